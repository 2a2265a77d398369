"""`turnback example`, for those who have the package without its repository."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from turnback_service.cli.shared.exits import CommandError, ExitCode, exit_on_error
from turnback_service.files.examples import examples_folder


def example(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="Such as tiny.json or harbour-stations.csv.")
    ] = "airport-line.json",
) -> None:
    """Print an example file, to solve or to edit."""
    with exit_on_error():
        files = _examples()
        if name not in files:
            complaint = f"there is no example {name!r}; choose from {', '.join(files)}"
            raise CommandError(ExitCode.BAD_INPUT, complaint)
        sys.stdout.buffer.write(files[name].read_bytes())
        sys.stdout.flush()


def _examples() -> dict[str, Path]:
    files = sorted(examples_folder().iterdir())
    return {file.name: file for file in files if file.suffix in (".csv", ".json")}
