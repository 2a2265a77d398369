"""Runs the command line's importer and exporter, so that their checks and words are the same."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

# By flag. A list repeats its flag, True gives the flag alone, and an empty value leaves it out.
Flags = Mapping[str, str | bool | list[str] | None]


class Outcome(NamedTuple):
    succeeded: bool
    lines: list[str]


def run_command(folder: Path, words: list[str], flags: Flags) -> Outcome:
    # Without -P, an upload named like a Python module would be imported from the folder.
    done = subprocess.run(
        [sys.executable, "-P", "-m", "turnback_service", *words, *_arguments(flags)],
        cwd=folder,
        env={**os.environ, "PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    lines = [each for each in done.stderr.splitlines() if each.strip()]
    # A command's usage says nothing to someone who never typed it.
    lines = [each for each in lines if not each.startswith(("Usage: ", "Try '"))]
    return Outcome(done.returncode == 0, lines)


def _arguments(flags: Flags) -> Iterator[str]:
    for flag, value in flags.items():
        if value is True:
            yield f"--{flag}"
        elif value:
            yield from (
                f"--{flag}={each}" for each in ([value] if isinstance(value, str) else value)
            )
