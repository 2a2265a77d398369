"""Gives a long period, or a day's total, the shape that it has through the day."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from turnback_service.files.importing.demand.counts import FLAT, DemandSource
from turnback_service.files.importing.demand.periods import day_of, evident_spans
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables import moments
from turnback_service.files.importing.tables.grid import Row
from turnback_service.files.importing.tables.margins import is_total, without_footnotes
from turnback_service.files.importing.tables.moments import HOUR, Span
from turnback_service.files.importing.tables.numbers import Numbers
from turnback_service.files.importing.tables.opening import open_grid
from turnback_service.files.importing.wording import listed, times_of
from turnback_solver.service_api import quoted

_LONGEST_EVEN_PERIOD = 90 * 60

# Spans that do not overlap, each with its weight.
Profile = Mapping[Span, float]


def shapes_of(
    spans: Sequence[Span | None],
    source: DemandSource,
    departures: Sequence[float],
    reading: Reading,
) -> list[Profile]:
    """For each period, its parts and their shares of its trips. `None` is a day's total."""
    long = [span for span in spans if span and span.end - span.start > _LONGEST_EVEN_PERIOD]
    names = listed(map(times_of, long)) or "the day"
    profile: Profile = {}
    if isinstance(source.profile, Path):
        profile = _read_profile(source.profile, reading)
        if not long and None not in spans:
            raise UnusableInputError("--profile: no period is over 90 minutes long; leave it out")
        reading.assume(f"The trips of {names} follow the weights in {source.profile.name}.")
    elif long and source.profile == FLAT:
        reading.assume(f"The trips of {names} are spread evenly, so they have no peak.")
    elif long and departures:
        profile = _trains_by_hour(departures)
        reading.assume(
            f"The trips of {names} follow the feed's trains by the hour (see --profile)."
        )
    elif long:
        raise UnusableInputError(
            f"{source.path}: spreading the trips of {names} evenly would hide their peak; give a "
            "table of times and weights, such as gate entries, with --profile FILE, or give "
            "--profile flat"
        )
    return [
        _shares(profile) if span is None else _parts(span, profile if span in long else {}, source)
        for span in spans
    ]


def _parts(span: Span, profile: Profile, source: DemandSource) -> Profile:
    weights = {
        part: weight * part.hours / each.hours
        for each, weight in profile.items()
        for days in (-1, 0, 1)
        if (part := span.overlap(each.later(days)))
        and not (days and any(map(part.overlap, profile)))
    }
    is_covered = 2 * sum(part.hours for part in weights) >= span.hours and any(weights.values())
    if profile and isinstance(source.profile, Path) and not is_covered:
        raise UnusableInputError(
            f"{source.profile}: has no weights for most of {times_of(span)}; add them, or leave "
            "that period out with --where"
        )
    return _shares(weights) or {span: 1}


def _shares(weights: Profile) -> Profile:
    total = sum(weights.values())
    return {span: weight / total for span, weight in sorted(weights.items()) if weight}


def _trains_by_hour(departures: Sequence[float]) -> Profile:
    running = Span.around(departures)
    trains = Counter(int(each // HOUR) * HOUR for each in departures)
    return {
        part: count * part.hours
        for start, count in trains.items()
        if (part := running.overlap(Span(start, start + HOUR)))
    }


def _read_profile(path: Path, reading: Reading) -> Profile:
    grid = open_grid(path, None, reading)
    rows = [row for row in without_footnotes(grid.rows, grid, reading) if not is_total(row.text(0))]
    start = next((at for at, row in enumerate(rows) if _is_timed(row)), None)
    if start is None:
        raise UnusableInputError(
            f"{path}: needs two columns, a time such as 7, 07:15 or 07:00-08:00, and then a weight"
        )
    rows = rows[start:]
    numbers = Numbers(grid, (row.cell(1) for row in rows), reading)
    spans = evident_spans([row.text(0) for row in rows], numbers_are_hours=True)
    weights: dict[str, float] = defaultdict(float)
    for row in rows:
        if len(row.cells) > 2:
            raise UnusableInputError(
                f"{grid.place(row, 2)}: a profile has only a time and a weight; delete the rest"
            )
        if row.text(0) not in spans:
            raise UnusableInputError(
                f"{grid.place(row, 0)}: {quoted(row.text(0))} does not say when it begins and "
                "ends; write it as 07:00-08:00"
            )
        weights[row.text(0)] += numbers.optional(row, 1) or 0
    if not any(weights.values()):
        raise UnusableInputError(f"{path}: has no weight above 0")
    profile: dict[Span, float] = defaultdict(float)
    for text, span in day_of(spans, path, reading).items():
        profile[span] += weights[text]
    return profile


def _is_timed(row: Row) -> bool:
    is_time = moments.span_in(row.text(0)) or moments.clock_seconds(row.text(0)) is not None
    return bool(is_time) and len(row.cells) > 1
