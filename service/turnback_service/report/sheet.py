"""A table whose numbers stay numbers, and know how to be shown."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeGuard

from turnback_service.report.subject import displayable
from turnback_service.report.text import rounded

_MONEY_FORMAT = "#,##0.00"
_LARGE_AMOUNT = 1000


@dataclass(frozen=True)
class Number:
    value: float
    text: str
    excel_format: str


Cell = str | Number | None
Row = Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    rows: Sequence[Row]

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Number) for row in self.rows)

    def parts(self, most_columns: int) -> Iterator["Sheet"]:
        """Narrower tables that each repeat the first column."""
        for start in range(1, len(self.headings), most_columns - 1):
            kept = slice(start, start + most_columns - 1)
            headings = [self.headings[0], *self.headings[kept]]
            yield replace(self, headings=headings, rows=[[row[0], *row[kept]] for row in self.rows])


def sheet(name: str, headings: Iterable[str], rows: Iterable[Row]) -> Sheet:
    """Makes text legible. If any amount of money is large, all are shown without decimals."""
    rows = list(rows)
    large = any(_is_amount(cell) and cell.value >= _LARGE_AMOUNT for row in rows for cell in row)

    def tidied(cell: Cell) -> Cell:
        if isinstance(cell, str):
            return displayable(cell)
        return whole(cell.value) if large and _is_amount(cell) else cell

    cleaned = [[tidied(cell) for cell in row] for row in rows]
    return Sheet(name, [displayable(heading) for heading in headings], cleaned)


def whole(value: float | None) -> Number | None:
    return _number(value, "z,.0f", "#,##0")


def tenths(value: float | None) -> Number | None:
    return _number(value, ",.1f", "#,##0.0")


def exact(value: float | None) -> Number | None:
    return _number(value, ",.10g", "General")


def share(value: float | None) -> Number | None:
    return _number(value, ".1%", "0.0%")


def gap(value: float | None) -> Number | None:
    return _number(value, ".2%", "0.00%")


def change(value: float | None, before: float | None) -> Number | None:
    if value is None or not before:
        return None
    return _number(value / before - 1, "+z.1%", "+0.0%;-0.0%;0.0%")


def amount(value: float | None) -> Number | None:
    return _number(value, "z,.2f", _MONEY_FORMAT)


def estimate(value: float | None) -> Number | None:
    """An amount that is shown no finer than it can be trusted."""
    return None if value is None else Number(value, rounded(value, 4), "#,##0")


def _is_amount(cell: Cell) -> TypeGuard[Number]:
    return isinstance(cell, Number) and cell.excel_format == _MONEY_FORMAT


def _number(value: float | None, text_format: str, excel_format: str) -> Number | None:
    return None if value is None else Number(value, format(value, text_format), excel_format)
