"""The importer's options as fields, filled with what the files hold."""

from asyncio import to_thread
from collections.abc import Awaitable, Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from nicegui import events, ui

from turnback_service.files.importing.contents import Contents
from turnback_service.files.importing.names import folded
from turnback_service.workbench.widgets.drop_zone import drop_zone
from turnback_service.workbench.widgets.parts import box, field, icon_button, text
from turnback_service.workbench.work.import_options import (
    COMBINATIONS,
    COMBINE,
    OPTIONS,
    Option,
    option_of,
)
from turnback_service.workbench.work.workspace import Workspace

_OF_A_FEED = "route", "date", "hour", "network"
_COLUMNS = {
    "stations": ("station", "km", "run_s"),
    "demand": ("origin", "destination", "trips", "hour"),
}
# These change what the files are seen to hold.
_RESHAPING = "sheet", "stations-sheet", "encoding", "timezone", "column"
_ABOUT_ROWS = {"where", "period", *COMBINATIONS}
_MOST_VALUES, _MOST_PERIODS = 500, 48


class ImportForm:
    """Each field is shown once: beside the importer's question if it is asked about."""

    def __init__(
        self,
        workspace: Workspace,
        line: Contents,
        demand: Contents,
        asked: list[str],
        on_change: Callable[[bool], Awaitable[None]],
    ) -> None:
        self._workspace, self._draft = workspace, workspace.draft
        self._line, self._demand, self._on_change = line, demand, on_change
        self._asks_of_rows = bool(demand.columns and _ABOUT_ROWS.intersection(asked))
        self._asked = [key for key in asked if self._applies(key)]
        if "period-times" in asked:
            self._asked += self._period_times()
        self._shown = set(self._asked)

    def of_the_line(self) -> None:
        several = {"gtfs": self._line.feeds[1:], "stations-sheet": self._line.sheets}
        self._fields([*(key for key in several if several[key]), *_OF_A_FEED])

    def of_the_demand(self) -> None:
        self._fields(["sheet"] * bool(self._demand.sheets))
        if not self._asks_of_rows:
            self._rows()
        times = [key for key in self._draft.choices if key.startswith("period-times ")]
        self._fields([*times, "hours"])

    def of_the_rest(self) -> None:
        choices = self._draft.choices
        columns = [f"column {n}" for file in _COLUMNS if file in choices for n in _COLUMNS[file]]
        with ui.expansion("More options"):
            self._fields([*OPTIONS, *columns, *(key for key in choices if key != "gtfs")])

    def of_the_questions(self, *, without: Iterable[str] = ()) -> None:
        if self._asks_of_rows:
            self._rows()
        with box("halves"):
            for key in self._asked:
                if key not in without:
                    self._field(key)

    def _applies(self, key: str) -> bool:
        if key in OPTIONS:
            return OPTIONS[key].needs in ("", *self._draft.choices)
        if key == "gtfs":
            return len(self._line.feeds) > 1
        return key.startswith(("column ", "set ", "period-times ")) or (
            key == "period" and key in self._draft.choices
        )

    def _fields(self, keys: Iterable[str]) -> None:
        if wanted := [k for k in dict.fromkeys(keys) if self._applies(k) and k not in self._shown]:
            self._shown.update(wanted)
            with box("halves"):
                for key in wanted:
                    self._field(key)

    def _field(self, key: str) -> None:
        option, value = option_of(key), self._draft.choices.get(key)
        made: Any
        if option.kind in ("file", "files"):
            self._file(key, option)
            return
        if option.kind == "switch":
            made = ui.checkbox(option.label, value=bool(value)).props("dense").classes("wide")
        elif option.kind in ("one", "several"):
            values = option.values or self._values(key)
            made = _select(option.label, values, value, several=option.kind == "several")
            field(made, option.hint).classes("wide" * (option.kind == "several"))
        else:
            made = field(ui.input(option.label, value=value or ""), option.hint)
            made.props("debounce=600" * (key in _RESHAPING))
        if option.kind == "date":
            made.props["type"] = "date"
            if days := self._line.days:
                made.props.update(min=str(days[0]), max=str(days[1]))
                made.props["hint"] = f"{days[0]} to {days[1]}"
        self._follow(key, made)

    def _follow(self, key: str, element: Any) -> None:
        async def changed(event: events.ValueChangeEventArguments[Any]) -> None:
            self._draft.choose({key: event.value})
            await self._on_change(key.partition(" ")[0] in _RESHAPING)

        element.on_value_change(changed)

    def _file(self, key: str, option: Option) -> None:
        async def take(paths: list[Path]) -> None:
            for path in paths:
                await to_thread(self._draft.add, key, path)
            await self._on_change(True)

        async def remove() -> None:
            self._draft.choose({key: None})
            await self._on_change(True)

        value, several = self._draft.choices.get(key), option.kind == "files"
        remark = ", ".join(value) if value and several else value or option.hint
        with box("across wide"):
            with box("grow"):
                scratch = self._workspace.scratch
                drop_zone(option.label, remark, scratch, take, filled=bool(value), several=several)
            if value:
                icon_button("close", f"Remove {option.label}", remove)

    def _values(self, key: str) -> Mapping[str, str]:
        line, demand = self._line, self._demand
        if key in ("route", "network-route"):
            return {
                id_: id_
                if name in ("", id_)
                else name
                if folded(name) == folded(id_)
                else f"{name} ({id_})"
                for id_, name in line.routes.items()
            }
        names = {
            "gtfs": [str(each.relative_to(self._draft.files)) for each in line.feeds],
            "from": sorted(line.stations),
            "to": sorted(line.stations),
            "stations-sheet": line.sheets,
            "sheet": demand.sheets,
        }.get(key, [*line.headings, *demand.headings])
        return {each: each for each in names}

    def _rows(self) -> None:
        """For each column that varies: which of its values to read, and how to combine them."""
        choices = self._draft.choices
        varying = {name: each for name, each in self._demand.columns.items() if len(each) > 1}
        chosen = [key.partition(" ")[2] for key in choices if key.startswith(("where ", COMBINE))]
        if names := [*dict.fromkeys([*varying, *(each for each in chosen if each != "columns")])]:
            text("Rows to read", "note")
        with box("halves"):
            for name in names:
                where, combine = f"where {name}", f"{COMBINE} {name}"
                values = {each: each for each in varying.get(name, [])[:_MOST_VALUES]}
                rows = field(_select(name, values, choices.get(where), several=True))
                rows.props["placeholder"] = "" if choices.get(where) else "All, or A..B and Enter"
                how = _select(f"Combine {name}", COMBINATIONS, choices.get(combine), typed=False)
                self._follow(where, rows)
                self._follow(combine, field(how))

    def _period_times(self) -> list[str]:
        choices, columns = self._draft.choices, self._demand.columns
        names = list(columns) if choices.get(f"{COMBINE} columns") else []
        for column, values in columns.items():
            if choices.get(f"{COMBINE} {column}") == "by-period":
                names = choices.get(f"where {column}") or values
        return [f"period-times {each}" for each in names[:_MOST_PERIODS]]


def _select(
    label: str, values: Mapping[str, str], value: Any, *, several: bool = False, typed: bool = True
) -> ui.select:
    """What the files do not seem to hold may be typed: the importer has the last word."""
    chosen = (value or []) if several else [value] * bool(value)
    made = ui.select(
        {**{each: each for each in chosen if each not in values}, **values},
        label=label,
        value=value or ([] if several else None),
        multiple=several,
        clearable=True,
        with_input=typed,
        new_value_mode="add-unique" if typed else None,
        key_generator=lambda typed_text: typed_text,
    )
    return made.props("use-chips" * several)
