"""A table's cells, whatever kind of file they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.wording import named

MAX_CELLS = 2_000_000

# A workbook's numbers come as numbers. Everything else is text, and a blank is "".
Cell = str | float


class Row(NamedTuple):
    """`number` is the one that a spreadsheet shows beside it."""

    number: int
    cells: Sequence[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        return text_of(self.cell(column))

    def texts(self) -> list[str]:
        return [self.text(column) for column in range(len(self.cells))]


@dataclass(frozen=True)
class Grid:
    """Holds no blank rows. `separator` is that of a CSV file."""

    path: Path
    rows: Sequence[Row] = ()
    separator: str | None = None
    # Where the format settles it.
    decimal_mark: str | None = None
    # Those of a workbook, if its first sheet was read for want of a choice.
    other_sheets: Sequence[str] = ()

    def sheet_hint(self, flag: str) -> str:
        """To end a complaint that the table is not here."""
        if not self.other_sheets:
            return ""
        return f". Only the first sheet was read; {flag} can choose {named(self.other_sheets)}"

    def place(self, row: Row, column: int | None = None) -> str:
        across = "" if column is None else f", column {_letters(column)}"
        return f"{self.path} row {row.number}{across}"

    def letters(self, column: int) -> str:
        """What to call a column that has no heading."""
        return _letters(column)


def filled_rows(
    path: Path,
    rows: Iterable[Sequence[Cell]],
    most_rows: int | None,
    most_cells: float,
) -> list[Row]:
    filled = []
    cell_count = 0
    for number, raw in enumerate(rows, start=1):
        cell_count += len(raw) or 1
        if cell_count > most_cells:
            raise UnusableInputError(
                f"{path}: has over {most_cells:,} cells; save only the part that concerns this line"
            )
        if raw.count("") == len(raw):
            continue
        cells = [trimmed(cell) if isinstance(cell, str) else cell for cell in raw]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            filled.append(Row(number, cells))
        if len(filled) == most_rows:
            break
    if not filled:
        raise UnusableInputError(f"{path}: is empty")
    return filled


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def trimmed(text: str) -> str:
    # Besides spaces: a zero-width space, a stray byte-order mark, and DOS's end of file.
    return " ".join(text.split()).strip("\u200b\ufeff\x1a")


def _letters(column: int) -> str:
    higher, last = divmod(column, 26)
    return (_letters(higher - 1) if higher else "") + chr(ord("A") + last)
