"""The generated lines that can be opened with one click."""

import shutil
from pathlib import Path
from typing import NamedTuple

from turnback_service.files.examples import examples_folder
from turnback_service.workbench.work.import_options import Choices
from turnback_service.workbench.work.workspace import Workspace


class Example(NamedTuple):
    description: str
    # A problem and today's service; or, with `choices`, a line and its demand to import.
    files: tuple[str, ...]
    choices: Choices | None = None


EXAMPLES = {
    "Airport line": Example(
        "19 stations, with today's service", ("airport-line.json", "airport-today.json")
    ),
    "Forked line": Example("15 stations, with branches at both ends", ("forked-line.json",)),
    "Harbour line": Example(
        "Two spreadsheets, to import",
        ("harbour-stations.csv", "harbour-demand.csv"),
        {"set name": "Harbour line (generated)"},
    ),
    "Valley line": Example(
        "A feed and a day's counts, to import",
        ("valley-feed", "valley-counts.csv"),
        {
            "combine hour": "by-period",
            "set name": "Valley line (generated)",
            "set stop_seconds": "40",
            "set turnbacks": "Canal Junction",
            "set rules.min_route_frequency": "3",
            "set rules.min_section_frequency": "4",
        },
    ),
}


def open_example(workspace: Workspace, example: Example) -> None:
    paths = [examples_folder() / name for name in example.files]
    if example.choices is None:
        workspace.open_files(paths)
        return
    workspace.draft.clear()
    with workspace.scratch() as folder:
        for key, path in zip(("line", "demand"), paths, strict=True):
            if path.is_dir():
                copy = shutil.make_archive(str(Path(folder, path.name)), "zip", path)
            else:
                copy = shutil.copy(path, folder)
            workspace.draft.add(key, Path(copy))
    workspace.draft.choose(example.choices)
    workspace.draft.read()
