"""A line's times as the model has them: one for each section and direction, and one for a stop."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from statistics import median
from typing import NamedTuple

import numpy as np

from turnback_service.files.importing.gtfs.hops import Hop, timed_hops, usual_dwells
from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.links import MOST_STOP_SECONDS
from turnback_service.files.importing.gtfs.run_times import (
    Times,
    completed_times,
    folded_if_alike,
    mean_times,
)
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.line import STOP_SECONDS
from turnback_service.files.importing.reading import Reading

# A smaller saving is that of times that were never worked out.
_LEAST_STOP_SECONDS = 10
# In a fit to the whole day, a train of the hour counts as this many.
_WEIGHT_OF_HOUR = 8
# A fit that changes a section's time by more than this factor is not trusted.
_MOST_CHANGE = 2

# Those of each train.
Hops = Sequence[Sequence[Hop]]


class LineTimes(NamedTuple):
    """A section's time includes a stop. `stop` is `None` unless the feed gives it."""

    sections: Times
    stop: float | None


def line_times(
    hour: Sequence[Run],
    day: Sequence[Run],
    given_stop: float | None,
    lengths: Sequence[float],
    layout: Layout,
    reading: Reading,
) -> LineTimes:
    """A section that no train of the hour times is timed by the day's."""
    dwells = usual_dwells(day)
    of_hour, of_day = ([timed_hops(run, dwells) for run in runs] for runs in (hour, day))
    timed = mean_times(chain(*of_day)) | mean_times(chain(*of_hour))
    saved = _saved_at_a_stop(timed, of_hour, of_day, reading) if given_stop is None else None
    dwell = median(dwells[at] for at in range(len(layout.stations)))
    usual = (saved or max(STOP_SECONDS, dwell)) if given_stop is None else given_stop
    times = completed_times(timed, list(chain(*of_day)), usual, lengths, layout, reading)
    longest = max(len(run.sections) for run in day)
    has_local = any(len(run.calls) > len(run.sections) >= longest / 2 for run in hour)
    stop = saved
    if saved and not has_local and (fitted := _fitted_together(times, saved, of_hour, of_day)):
        times, stop = fitted
        reading.assume(
            "No train of the hour stops everywhere, so run times are fitted to those of all the "
            "day's trains, and of the hour's above all."
        )
    if stop:
        reading.assume(
            f"A stop costs {stop:g} s, with braking and starting (stop_seconds). That is "
            "fitted to what the feed's trains save by passing stations."
        )
    elif given_stop is None and dwell > STOP_SECONDS:
        stop = dwell
        reading.assume(f"A stop costs {stop:g} s, as the feed's trains stand (stop_seconds).")
    return LineTimes(folded_if_alike(times, precision_of(day), layout, reading), stop)


def precision_of(runs: Sequence[Run]) -> float:
    """The difference between two of the feed's times that may be only rounding, in seconds."""
    times = (call.departure or 0 for run in runs for call in run.calls)
    return 30 if any(time % 60 for time in times) else 60


def _saved_at_a_stop(timed: Times, hour: Hops, day: Hops, reading: Reading) -> float | None:
    """By the hour's trains, against the section times in use; or else by the day's."""
    saved, passed = _savings(hour, timed)
    if not passed:
        saved, passed = _savings(day, mean_times(chain(*day)))
    if not passed:
        return None
    if _LEAST_STOP_SECONDS <= (seconds := round(saved / passed)) <= MOST_STOP_SECONDS:
        return seconds
    reading.assume(f"Trains that pass a station save {seconds} s, which cannot be a stop's time.")
    return None


def _savings(trains: Hops, timed: Times) -> tuple[float, int]:
    """The time that trains gain by passing stations, and the number that they pass."""
    saved, passed = 0.0, 0
    for hop in chain(*trains):
        if hop.passed and all((section, hop.outbound) in timed for section in hop.sections):
            saved += sum(timed[section, hop.outbound] for section in hop.sections) - hop.seconds
            passed += hop.passed
    return saved, passed


def _fitted_together(times: Times, stop: float, hour: Hops, day: Hops) -> LineTimes | None:
    """Least squares over every hop and every whole run.

    Without it, each section would have the time of whichever express calls at both its ends, and
    their sum would be that of no train.
    """
    column = {key: index for index, key in enumerate(times)}
    samples: dict[tuple[tuple[int, ...], int], list[float]] = defaultdict(list)
    for trains, weight in ((day, 1), (hour, _WEIGHT_OF_HOUR - 1)):
        for hops in filter(None, trains):
            for part in (hops, *([hop] for hop in hops)):
                columns = tuple(column[at, hop.outbound] for hop in part for at in hop.sections)
                key = columns, sum(hop.passed for hop in part)
                samples[key] += [sum(hop.seconds for hop in part)] * weight
    before = np.array([*times.values(), stop], dtype=float)
    terms = np.zeros((len(samples), len(before)))
    for row, (columns, passed) in zip(terms, samples, strict=True):
        row[list(columns)], row[-1] = 1, -passed
    errors = np.array([np.mean(each) for each in samples.values()]) - terms @ before
    weights = np.sqrt([len(each) for each in samples.values()])
    # Solving for the change leaves alone whatever the trains do not determine.
    after = before + np.linalg.lstsq(terms * weights[:, None], errors * weights)[0]
    if np.any(after > _MOST_CHANGE * before) or np.any(before > _MOST_CHANGE * after):
        return None
    return LineTimes(dict(zip(times, after[:-1].round(1).tolist(), strict=True)), round(after[-1]))
