"""Finds a table's row of headings, and what each column holds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Grid, Row
from turnback_service.files.importing.tables.margins import MAX_TITLE_ROWS
from turnback_service.files.importing.wording import named
from turnback_solver.service_api import quoted

# From a folded heading to the role of its column, if it has one.
RoleOf = Callable[[str], str | None]


@dataclass(frozen=True)
class Header:
    """By role: each column's position, and its folded heading after any renaming."""

    row: Row
    columns: Mapping[str, int]
    headings: Mapping[str, str]

    def unread(self) -> list[str]:
        used = self.columns.values()
        return [text for at, text in enumerate(self.row.texts()) if text and at not in used]


def likeliest_header(grid: Grid, role_of: RoleOf, reading: Reading) -> Header:
    """The row near the top that names the most roles."""
    row = max(grid.rows[:MAX_TITLE_ROWS], key=lambda row: len(_roles(row, role_of, reading)))
    roles = _roles(row, role_of, reading)
    for role, matches in roles.items():
        if len(matches) > 1:
            raise UnusableInputError(
                f"{grid.place(row)}: the {role} could be any of {named(map(row.text, matches))}; "
                f"choose one, as in --column {_example(matches, row)}"
            )
    chosen = {role: next(iter(found.items())) for role, found in roles.items()}
    columns = {role: column for role, (column, _) in chosen.items()}
    return Header(row, columns, {role: heading for role, (_, heading) in chosen.items()})


def check_renamings(grid: Grid, header: Header, role_of: RoleOf, reading: Reading) -> None:
    present = set(map(folded, header.row.texts()))
    for standard_name, file_heading in reading.columns.items():
        if role_of(folded(standard_name)) and folded(file_heading) not in present:
            raise UnusableInputError(
                f"{grid.place(header.row)}: has no column {quoted(file_heading)}; "
                f"choose from {named(filter(None, header.row.texts()))}"
            )


def check_width(grid: Grid, header: Row, row: Row) -> None:
    """A cell beyond the headings means that the others may have slipped sideways."""
    if grid.separator and len(row.cells) > len(header.cells):
        last = max(at for at, text in enumerate(row.texts()) if text)
        raise UnusableInputError(
            f"{grid.place(row, last)}: {quoted(row.text(last))} lies under no heading; "
            f"add one, or put quotation marks around any cell that holds {quoted(grid.separator)}"
        )


def _roles(row: Row, role_of: RoleOf, reading: Reading) -> dict[str, dict[int, str]]:
    renamed = {
        folded(file_heading): folded(standard_name)
        for standard_name, file_heading in reading.columns.items()
        if role_of(folded(standard_name))
    }
    recognised: dict[str, dict[int, str]] = {}
    chosen: dict[str, dict[int, str]] = {}
    for column, text in enumerate(map(folded, row.texts())):
        heading = renamed.get(text, text)
        if role := role_of(heading):
            (chosen if text in renamed else recognised).setdefault(role, {})[column] = heading
    return recognised | chosen


def _example(matches: Mapping[int, str], row: Row) -> str:
    column, heading = next(iter(matches.items()))
    return f"{heading}={quoted(row.text(column))}"
