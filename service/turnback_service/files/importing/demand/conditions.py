"""Which of a column's values the user means: one, a list, or a range A..B."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from turnback_service.files.importing.demand.fields import Field, Kind, meaning
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.tables import moments
from turnback_service.files.importing.wording import named
from turnback_solver.service_api import quoted

# From a value to its place in some order, if it has one.
_Rank = Callable[[str], Any]


def chosen_values(field: Field, wanted: str, values: Sequence[str], subject: str) -> set[str]:
    """`subject` begins a complaint. Every item of a list must be found, since it may be a slip."""
    # A value may itself hold commas.
    is_one = any(value.casefold() == wanted.casefold() for value in values)
    chosen = set()
    if field.kind is Kind.DAY and any(map(moments.dates_in, values)):
        # The cells may have shown Excel's numbers for these dates.
        wanted = re.sub(
            r"\b\d{5}\b", lambda n: moments.date_part(moments.from_serial(n[0])), wanted
        )
    for item in [wanted] if is_one else map(str.strip, wanted.split(",")):
        if not (found := _matches(field, item, values, subject)):
            raise UnusableInputError(
                f"{subject} has no {quoted(item)}; choose from {named(values)}"
            )
        chosen |= found
    return chosen


def in_order(values: Sequence[str]) -> list[str]:
    """Numbers by size. Anything else stays in the order of the file."""
    return sorted(values, key=float) if all(map(_is_number, values)) else list(values)


def _matches(field: Field, item: str, values: Sequence[str], subject: str) -> set[str]:
    first, dots, last = (each.strip() for each in item.partition(".."))
    if dots and item not in values:
        return _within(field, first, last, values, subject)
    same = {value for value in values if meaning(value) == meaning(item)}
    # An hour also takes in its quarters, and a weekday its dates.
    if dots or not item or (same and field.kind is not Kind.TIME):
        return same
    return same | _within(field, item, None, values, subject)


def _within(
    field: Field, first: str, last: str | None, values: Sequence[str], subject: str
) -> set[str]:
    """An empty end is open. Without `last`, it is the values that rank as `first` does."""
    is_range, last = last is not None, first if last is None else last
    ends = [end for end in (first, last) if end]
    if not ends or not (order := _order(field, ends, values, subject)):
        if is_range:
            raise UnusableInputError(
                f"{subject} has no order for the range {quoted(f'{first}..{last}')}; "
                "list the values with commas"
            )
        return set()
    rank_of_end, rank = order
    low, high = (rank_of_end(end) if end else None for end in (first, last))
    ranks = {value: place for value in values if (place := rank(value)) is not None}
    if low is not None and high is not None and low > high:
        # Hours and weekdays go round, as in 22..2 or Fri..Mon.
        goes_round = field.kind is Kind.TIME or rank_of_end is moments.weekday_in
        return {value for value, at in ranks.items() if goes_round and not high < at < low}
    return {
        value
        for value, at in ranks.items()
        if (low is None or low <= at) and (high is None or at <= high)
    }


def _order(
    field: Field, ends: Sequence[str], values: Sequence[str], subject: str
) -> tuple[_Rank, _Rank] | None:
    """How to rank the user's ends of a range, and how the column's values."""
    are_weekdays = all(moments.weekday_in(end) is not None for end in ends)
    are_dates = all(map(moments.dates_in, ends))
    if (are_weekdays or are_dates) and any(map(moments.dates_in, values)):
        dates = moments.dates_of(values)
        given = moments.dates_of(ends) or moments.dates_of([*values, *ends])
        if dates is None or given is None:
            raise UnusableInputError(
                f"{subject} has dates such as {quoted(values[0])}, which could have the day or the "
                "month first; list them as they are written, with commas"
            )
        if are_dates:
            return given.get, dates.get
        return moments.weekday_in, {text: date.weekday() for text, date in dates.items()}.get
    if are_weekdays:
        return moments.weekday_in, moments.weekday_in
    if field.kind is Kind.TIME and all(moments.clock_seconds(end) is not None for end in ends):
        if all(end.isdigit() and len(end) <= 2 for end in ends):
            return int, _starting_hour
        return moments.clock_seconds, _start
    if all(map(_is_number, ends)):
        return float, lambda value: float(value) if _is_number(value) else None
    if all(re.fullmatch(r"\d{4}-\d\d", end) for end in ends):  # Months.
        return str, lambda value: value[:7]
    return None


def _start(value: str) -> int | None:
    span = moments.span_in(value)
    return span.start if span else moments.clock_seconds(value)


def _starting_hour(value: str) -> int | None:
    return None if (start := _start(value)) is None else start // moments.HOUR


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d+(\.\d+)?", text, re.ASCII))
