"""The time that the chosen rows of a long table cover. It is read from them, or asked for."""

import re
from collections.abc import Sequence
from pathlib import Path

from turnback_service.files.importing.demand.counts import DemandSource
from turnback_service.files.importing.demand.fields import (
    Field,
    Kind,
    could_number_periods,
    is_day,
    is_time,
)
from turnback_service.files.importing.demand.periods import evident_spans, stated_spans
from turnback_service.files.importing.demand.selection import Selection
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded, words_of
from turnback_service.files.importing.tables.moments import Span, hour_part, span_in
from turnback_service.files.importing.tables.numbers import is_number
from turnback_service.files.importing.wording import as_argument, named
from turnback_solver.service_api import quoted

_STARTS, _ENDS = re.compile("start|begin|from"), re.compile("end|until|^to|to$")
_LENGTH = re.compile(r"(min|minute|hour|day|week|month|year)(s|ly)?|annual")
# Any but a year. In the heading of the trips, it may well be a time or a length of time.
_NUMBER = re.compile(r"(?<!\d)(?!(19[6-9]\d|20[0-5]\d)(?!\d))\d")
_YEARS = re.compile(r"20[0-5]\d\W+20[0-5]\d")
_IF_A_DAY = ", or make periods of a day's total with --profile FILE"
# Under a title such as "Weekday", a few trips may well be an hour's. Many may be the whole day's.
_MOST_UNASKED_TRIPS = 10_000


def periods_of(selection: Selection, field: Field, source: DemandSource) -> dict[str, Span]:
    """For --by-period: the span of each of the field's values."""
    spans, values = _spans(selection, field, source), selection.values(field)
    spans |= stated_spans(source, selection.everything.values(field.column))
    if untimed := [value for value in values if value not in spans]:
        has_hours = any(each.source is field for each in selection.fields.all)
        raise UnusableInputError(
            f"{source.path}: the column {quoted(field.name)} does not say when these periods begin "
            f"and end: {named(untimed)}; give each its times, as in --period-times "
            + as_argument(f"{untimed[0]}=07:00-09:30")
            + ", or gather them into hours with --by-period hour" * has_hours
            + _if_hours(field, untimed)
        )
    return {value: spans[value] for value in values}


def hours_of(
    selection: Selection, source: DemandSource, heading: str, *, are_rates: bool
) -> float | None:
    """What to divide the chosen rows by. `None` if nothing in the table speaks of time.

    `heading` is that of the trips, and `are_rates` says that they are already trips an hour.
    """
    times = _time_fields(selection)
    if source.choice.period_times and not times:
        raise UnusableInputError(f"--period-times: {source.path} has no column of periods")
    if source.hours:
        return source.hours
    if not times:
        return 1 if are_rates else _hours_without_times(selection, source, heading)
    rows = selection.rows_asked(times[0].kind)
    averaged = rows.count([each.column for each in times if each in selection.averaged])
    if are_rates:
        return rows.count([(times[0].source or times[0]).column]) / averaged
    stated = stated_spans(source, selection.everything.values(times[0].column))
    chosen = [each.column for each in times if each in selection.filtered]
    # Counts at 07:00 and 10:00 need not be an hour's each, though taps at those times would be.
    for field in (
        f for f in times if not f.source or f in selection.used or source.choice.count_rows
    ):
        spans = _spans(selection, field, source) | (stated if field is times[0] else {})
        values = rows.values(field.column)
        # An hour is not whole if only one of its quarters is chosen.
        whole = selection.everything.keeping(field.column, set(values))
        if spans.keys() >= set(values) and whole.count(chosen) == rows.count(chosen):
            return sum(span.hours for span in {spans[value] for value in values}) / averaged
    first = times[0].source or times[0]
    values = selection.values(first)
    subject = f"{named(values)} in the column {quoted(selection.fields.heading(first))}"
    raise _question(source, subject, _if_hours(first, values))


def check_titles(titles: Sequence[str], trips: float, source: DemandSource) -> None:
    """For a table that is about to be taken for one hour's."""
    spans = {text: span for text in titles if (span := _span_named(text))}
    if any(span.hours == 1 for span in spans.values()) or any(map(_says_hour, titles)):
        return
    for text in titles:
        if text in spans or (trips > _MOST_UNASKED_TRIPS and _names_a_time(text)):
            raise _question(source, f"the trips of {quoted(text)}", _IF_A_DAY)


def _span_named(text: str) -> Span | None:
    return span_in(text) if is_time(text) and not _YEARS.search(text) else None


def _says_hour(text: str) -> bool:
    words = set(words_of(text))
    is_part = _NUMBER.search(text) or words & {"half", "quarter"}
    return bool(words & {"hour", "hourly"}) and not is_part


def _names_a_time(text: str) -> bool:
    return any(_LENGTH.fullmatch(w) or is_day(w) or is_time(w) for w in words_of(text))


def _time_fields(selection: Selection) -> list[Field]:
    """Those that the user named come first. Failing any, numbers that could be periods."""
    every = list(dict.fromkeys([*selection.used, *selection.fields.all]))
    return [each for each in every if each.kind is Kind.TIME] or [
        each
        for each in selection.used
        if each.kind is Kind.OTHER
        and each in selection.fields.all
        and _could_be_times(selection, each)
    ]


def _could_be_times(selection: Selection, field: Field) -> bool:
    values = selection.values(field)
    are_several_numbers = len(values) > 1 and all(map(is_number, values))
    return are_several_numbers or could_number_periods(selection.everything.values(field.column))


def _hours_without_times(selection: Selection, source: DemandSource, heading: str) -> float | None:
    if span := _span_named(heading):
        return span.hours
    if isinstance(source.profile, Path):
        return None
    if _says_hour(heading):
        return 1
    if _names_a_time(heading) or _NUMBER.search(heading):
        raise _question(source, f"the trips under {quoted(heading)}", _IF_A_DAY)
    for field in selection.fields.all:
        values = selection.values(field)
        if field.kind is Kind.DAY and is_day(values[0]):
            raise _question(source, f"the trips of {named(values)}", _IF_A_DAY)
    return None


def _question(source: DemandSource, subject: str, more: str) -> UnusableInputError:
    return UnusableInputError(
        f"{source.path}: does not say how long a time is covered by {subject}; "
        f"give its length, as in --hours 3{more}"
    )


def _if_hours(field: Field, values: list[str]) -> str:
    if field.says_hours or not all(each.isdecimal() and int(each) < 30 for each in values):
        return ""
    return f"; if these are hours of the day, give --column hour={as_argument(field.name)}"


def _spans(selection: Selection, field: Field, source: DemandSource) -> dict[str, Span]:
    """By value, where the table tells."""
    values = selection.everything.values(field.column)
    spans = evident_spans(values, numbers_are_hours=field.says_hours)
    if field.source and not source.choice.count_rows:
        # An hour lasts from the first to the last of the periods that begin in it.
        parts: dict[str, list[Span]] = {}
        for time, span in _spans(selection, field.source, source).items():
            parts.setdefault(hour_part(time), []).append(span)
        spans |= {hour: Span(min(each).start, max(each).end) for hour, each in parts.items()}
    every, heading = selection.fields.all, selection.fields.heading
    ends = (f for f in every if f.kind is Kind.TIME and _ENDS.search(folded(heading(f))))
    end = next((each for each in ends if not each.source and each is not field), None)
    if end and not field.source and _STARTS.search(folded(heading(field))):
        pairs = [each.texts for each in selection.everything.groups([field.column, end.column])]
        if len(pairs) == len(values) and not source.choice.count_rows:
            spans |= {start: both for start, to in pairs if (both := span_in(f"{start}-{to}"))}
    return spans
