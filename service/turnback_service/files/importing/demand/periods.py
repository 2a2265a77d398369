"""When each period of a table begins and ends."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from turnback_service.files.importing.demand.counts import DemandSource
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.moments import DAY, HOUR, Span, clock_seconds, span_in
from turnback_service.files.importing.wording import named
from turnback_solver.service_api import MAX_DEMAND_PERIODS, clock_time, quoted

# Times that lie closer together are those of single journeys, not the starts of periods.
_SHORTEST_PERIOD = DAY // MAX_DEMAND_PERIODS
_LATEST_LAST_TRAIN = 4 * HOUR
# Beyond it, numbers count something shorter than hours.
_LAST_HOUR = 29 * HOUR
_QUARTER = HOUR // 4
# 7.30 is a time, but 7.5 is not.
_BARE_NUMBER = re.compile(r"\d\d?([.,]\d)?")


def stated_span(flag: str, text: str) -> Span:
    if not (span := span_in(text)):
        raise UnusableInputError(
            f"{flag}: {quoted(text)} is not a span of the day; write it as 07:00-09:30"
        )
    return span


def stated_spans(source: DemandSource, values: Sequence[str]) -> dict[str, Span]:
    """By value, from --period-times."""
    spans: dict[str, Span] = {}
    for name, text in source.choice.period_times.items():
        span = stated_span("--period-times", text)
        if not (meant := [value for value in values if folded(value) == folded(name)]):
            raise UnusableInputError(
                f"--period-times: {source.path} has no period {quoted(name)}; "
                f"choose from {named(values)}"
            )
        spans |= dict.fromkeys(meant, span)
    return spans


def evident_spans(values: Sequence[str], *, numbers_are_hours: bool) -> dict[str, Span]:
    """By value, where the values themselves tell. A lone time is the start of its period."""
    spans = {value: span for value in values if (span := span_in(value))}
    starts = {value: start for value in values if (start := clock_seconds(value)) is not None}
    bare = [value for value in values if _BARE_NUMBER.fullmatch(value)]
    if bare and not (numbers_are_hours and all(starts.get(v, DAY * 2) <= _LAST_HOUR for v in bare)):
        return spans
    # 715 is a time, but 435 or 660 could as well be the minutes since midnight.
    if any(starts.get(v, 1) % _QUARTER for v in values if len(v) == 3 and v.isdecimal()):
        return spans
    steps = {after - before for before, after in pairwise(sorted(set(starts.values())))}
    if not (steps or numbers_are_hours):
        return spans
    step = HOUR if bare else min(steps, default=HOUR)
    if step > HOUR and (len(steps) > 1 or len(starts) < 3):
        return spans  # They could be hours with gaps between, or bands of several lengths.
    if step < _SHORTEST_PERIOD or any(each % step for each in steps):
        return spans
    return spans | {value: Span(start, start + step) for value, start in starts.items()}


def day_of(spans: Mapping[str, Span], path: Path, reading: Reading) -> dict[str, Span]:
    """The same in order and without overlaps, with the last trains' hours at the end."""
    names = {span: value for value, span in spans.items()}
    ordered = sorted(names)
    late = small_hours(ordered)
    if late:
        reading.assume(
            f"The periods before {clock_time(late[-1].end)} are the end of the day, "
            "so their times count on from 24:00 (see --period-times)."
        )
    moved = {span: span.later(1) for span in late}
    ordered.sort(key=lambda span: moved.get(span, span))
    for before, after in pairwise(ordered):
        if moved.get(after, after).start < moved.get(before, before).end:
            raise UnusableInputError(
                f"{path}: the period {quoted(names[after])}, from {clock_time(after.start)}, "
                f"overlaps {quoted(names[before])}, until {clock_time(before.end)}; leave one out "
                "with --where, or correct its times with --period-times"
            )
    day = {value: moved.get(span, span) for value, span in spans.items()}
    return dict(sorted(day.items(), key=lambda item: item[1]))


def small_hours(ordered: Sequence[Span]) -> Sequence[Span]:
    """Those that carry on from the evening, up to a break in the small hours."""
    reached = ordered[-1].end - DAY
    for index, span in enumerate(ordered):
        if span.start != reached:
            return ordered[:index] if reached <= _LATEST_LAST_TRAIN else ()
        reached = span.end
    return ()
