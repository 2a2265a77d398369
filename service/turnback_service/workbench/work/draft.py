"""The files of an import that is being prepared, the choices made, and what the importer said."""

import csv
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import tomli_w

from turnback_service.files.importing import contents
from turnback_service.files.importing.check import Check
from turnback_service.files.importing.contents import Contents
from turnback_service.files.importing.demand.aliases import ELSEWHERE, read_aliases, write_draft
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_service.library.arguments import refuse
from turnback_service.library.storing import load_problem, save_problem
from turnback_service.workbench.work import storage
from turnback_service.workbench.work.commands import Flags, Outcome, run_command
from turnback_service.workbench.work.import_options import (
    COMBINATIONS,
    OPTIONS,
    Choices,
    choices_in,
    flags_of,
)
from turnback_service.workbench.work.uploads import plain_name
from turnback_solver import Problem

_GUESSES, _NAMES = "guessed-names.csv", "matched-names.csv"
_OUTPUTS = {"output": "problem.json", "save-settings": "settings.toml"}
_FEED_OUTPUTS = {"scheme-output": "scheme.json", "schedule-output": "trips.json"}
_IN_A_SETTINGS_FILE = [
    flag.replace("-", "_")
    for flag in (
        *(*OPTIONS, *COMBINATIONS, *_OUTPUTS, *_FEED_OUTPUTS, "gtfs", "stations", "demand"),
        *("where", "period", "period-times", "column", "draft-aliases"),
    )
]
# What is chosen of one file means nothing for another.
_OF_THE_DEMAND = ("where", "period", "combine", "period-times", "sheet", "lookup", "hours")
_OF_THE_NETWORK = "route", "from", "to", "network", "network-route", "other-line", "sheet"
_OF_THE_LINE = (
    *("gtfs", "stations", "set", "aliases"),
    *(k for k, o in OPTIONS.items() if o.needs in ("gtfs", "stations")),
)


class Imported(NamedTuple):
    problem: Problem
    check: Check


class Draft:
    def __init__(self, folder: Path) -> None:
        self.files, self.outputs = folder / "files", folder / "outputs"
        self._folder, self._lock = folder, Lock()
        notes = storage.read_notes(folder / "notes.json")
        self.choices: Choices = notes.get("choices", {})
        self.outcome = Outcome(*notes["outcome"]) if notes.get("outcome") else None
        self._choices_read: Choices = notes.get("choices_read", {})
        self._contents: dict[str, tuple[object, Contents]] = {}

    @property
    def line_file(self) -> str:
        return str(self.choices.get("gtfs") or self.choices.get("stations") or "")

    @property
    def is_current(self) -> bool:
        """Whether the outcome is that of the choices as they now are."""
        return self.choices == self._choices_read

    @property
    def asks_for_names(self) -> bool:
        return bool(self.outcome and any(_GUESSES in line for line in self.outcome.lines))

    def choose(self, changes: Choices) -> None:
        self.choices = {key: value for key, value in (self.choices | changes).items() if value}
        self._save()

    def clear(self) -> None:
        with self._lock:
            shutil.rmtree(self._folder, ignore_errors=True)
            self.choices, self.outcome, self._contents = {}, None, {}

    def add(self, key: str, upload: Path) -> None:
        """Moves a file in. `key` is its option, or "line" for a feed or a table of stations."""
        with self._lock:
            if key == "line":
                key = "gtfs" if contents.is_feed(upload) else "stations"
            changes = _from_settings(upload) if key == "settings" else {}
            if key in ("demand", "gtfs", "stations") and self._replaces(key):
                stale = _OF_THE_DEMAND if key == "demand" else _OF_THE_LINE
                changes = {k: None for k in self.choices if k in stale or k.split()[0] in stale}
            storage.make_folder(self.files)
            name = self._free_name(plain_name(upload.name), key)
            shutil.move(upload, self.files / name)
            self.outcome, self._contents = None, {}
            value = [*self.choices.get(key, ()), name] if key == "other-line" else name
            self.choose(changes | {key: value})

    def match_names(self, corrections: dict[str, str]) -> None:
        """Takes the guesses too, unless they were made for other lines than are now chosen."""
        guesses = self.guesses()
        if self._network_has_changed:
            given = (
                read_aliases(self.files / name, Reading())
                if (name := self.choices.get("aliases"))
                else {}
            )
            guesses = {label: each for label, each in guesses.items() if folded(label) in given}
        self._write_names(
            {label: each or ELSEWHERE for label, each in guesses.items()} | corrections
        )

    def guesses(self) -> dict[str, str]:
        """Each name that was matched or is unknown, with its station or a blank."""
        return _names_in(self.outputs / _GUESSES)

    def contents(self) -> tuple[Contents, Contents]:
        """Of the line's file and the demand's."""
        with self._lock:
            get = self.choices.get
            columns = {
                k.partition(" ")[2]: v for k, v in self.choices.items() if k.startswith("column ")
            }
            reading = Reading(encoding=get("encoding"), timezone=get("timezone"), columns=columns)
            read: Any = partial(contents.station_contents, sheet=get("stations-sheet"))
            read = contents.feed_contents if get("gtfs") else read
            line = self._held("line", self.line_file.partition("/")[0], read, reading)
            read = partial(contents.demand_contents, sheet=get("sheet"), stations=line.stations)
            return line, self._held("demand", get("demand", ""), read, reading)

    def read(self) -> None:
        with self._lock:
            if self._network_has_changed and self.choices.get("aliases") == _NAMES:
                # What was on no line may now be on one.
                names = _names_in(self.files / _NAMES).items()
                self._write_names({label: each for label, each in names if each != ELSEWHERE})
            choices = self.choices
            shutil.rmtree(self.outputs, ignore_errors=True)
            storage.make_folder(self.outputs)
            self.outcome = run_command(self.files, ["import"], self._flags())
            if self.outcome.succeeded:
                self._forget_guesses()
            self._choices_read = choices
            self._save()

    def imported(self) -> Imported | None:
        if not (self.outcome and self.outcome.succeeded):
            return None
        lines = self.outcome.lines
        # The check is the last list that the importer prints.
        heading = max(
            at for at, line in enumerate(lines) if not line.startswith(("- ", "Warning: "))
        )
        findings, warnings = (
            tuple(line.removeprefix(mark) for line in lines[heading:] if line.startswith(mark))
            for mark in ("- ", "Warning: ")
        )
        return Imported(load_problem(self.outputs / "problem.json"), Check(findings, warnings))

    @property
    def _network_has_changed(self) -> bool:
        return any(self.choices.get(key) != self._choices_read.get(key) for key in _OF_THE_NETWORK)

    def _write_names(self, stations: dict[str, str]) -> None:
        (self.files / _NAMES).unlink(missing_ok=True)
        write_draft(self.files / _NAMES, stations)
        self.choose({"aliases": _NAMES if stations else None})

    def _flags(self) -> Flags:
        outputs = _OUTPUTS | (_FEED_OUTPUTS if "gtfs" in self.choices else {})
        outputs |= {"draft-aliases": _GUESSES} if "demand" in self.choices else {}
        # A settings file may come before its files do.
        usable = {
            key: value
            for key, value in self.choices.items()
            if key not in OPTIONS or OPTIONS[key].needs in ("", *self.choices)
        }
        return {**flags_of(usable), **{flag: f"../outputs/{n}" for flag, n in outputs.items()}}

    def _forget_guesses(self) -> None:
        """The planner did not ask for their file, so the problem should not speak of it."""
        problem = load_problem(path := self.outputs / "problem.json")
        kept = tuple(each for each in problem.assumptions if _GUESSES not in each)
        save_problem(replace(problem, assumptions=kept), path)

    def _held(self, role: str, name: str, read: Any, reading: Reading) -> Contents:
        asked = name, getattr(read, "keywords", None), replace(reading, assumptions=[])
        if self._contents.get(role, (None,))[0] != asked:
            self._contents[role] = (
                asked,
                read(self.files / name, reading=reading) if name else Contents(),
            )
        return self._contents[role][1]

    def _replaces(self, key: str) -> bool:
        return "demand" in self.choices if key == "demand" else bool(self.line_file)

    def _free_name(self, name: str, key: str) -> str:
        own = ("gtfs", "stations") if key in ("gtfs", "stations") else (key,)
        taken = [value for other, value in self.choices.items() if other not in own]
        while name in (
            *taken,
            *self.choices.get("other-line", ()),
            "flat",
            _NAMES * (key != "aliases"),
        ):
            name = f"_{name}"
        return name

    def _save(self) -> None:
        notes = {
            "choices": self.choices,
            "outcome": self.outcome,
            "choices_read": self._choices_read,
        }
        storage.write_notes(self._folder / "notes.json", notes)


def _names_in(path: Path) -> dict[str, str]:
    if not path.exists():
        return {}
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return {row[0]: row[1] for row in list(csv.reader(file))[1:] if row[1:]}


def _from_settings(path: Path) -> Choices:
    """Its options, which are taken out of it: the form shows them, and none may name a file."""
    try:
        settings = Settings(path, {}, Reading(), _IN_A_SETTINGS_FILE)
    except UnusableInputError as error:
        refuse("", str(error).replace(str(path), path.name))
    path.write_text(tomli_w.dumps(settings.nested()), encoding="utf-8")
    return choices_in(settings.options)
