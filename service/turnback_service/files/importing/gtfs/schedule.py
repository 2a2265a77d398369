"""Trips on the line, with the times that the feed gives them."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.network.routing import hop_seconds
from turnback_solver import Line, ScheduledStop, ScheduledTrip
from turnback_solver.service_api import MAX_TEXT_LENGTH

# Leaves room to tell apart the runs of one trip.
_LONGEST_ID = MAX_TEXT_LENGTH - 10


def scheduled_trips(
    own: Sequence[Run], through: Sequence[Sequence[Run]], line: Line
) -> tuple[ScheduledTrip, ...]:
    """`through` has the trains of each of the problem's through routes."""
    runs: list[tuple[Run, int | None]] = [(run, None) for run in own]
    runs += [(run, index) for index, each in enumerate(through) for run in each]
    runs.sort(key=lambda each: each[0].start)
    return tuple(
        ScheduledTrip(
            id=id_,
            stops=_stops(run, line),
            empty=run.train.empty,
            train_type=run.train.train_type if index is None else "",
            block=run.train.block[-MAX_TEXT_LENGTH:],
            through_route_index=index,
        )
        for id_, (run, index) in zip(_ids([run for run, _ in runs]), runs, strict=True)
    )


def _ids(runs: Sequence[Run]) -> list[str]:
    """A trip that is repeated, or goes out and back, is numbered: A01#1, A01#2."""
    names = [run.train.trip[:_LONGEST_ID] for run in runs]
    totals, seen = Counter(names), Counter[str]()
    ids = []
    for name in names:
        id_ = name
        while totals[name] > 1 and id_ in totals:
            seen[name] += 1
            id_ = f"{name}#{seen[name]}"
        ids.append(id_)
    return ids


def _stops(run: Run, line: Line) -> tuple[ScheduledStop, ...]:
    estimates = _estimates(run, line) if any(c.departure is None for c in run.calls) else []
    stops = []
    for index, call in enumerate(run.calls):
        if call.arrival is None or call.departure is None:
            arrival = departure = estimates[index]
        else:
            arrival, departure = call.arrival, call.departure
        stops.append(
            ScheduledStop(
                station=call.stop,
                # A trip that is repeated from 00:00 would stand at its platform the day before.
                arrival_seconds=max(run.train.start + arrival, 0),
                departure_seconds=max(run.train.start + departure, 0),
            )
        )
    return tuple(stops)


def _estimates(run: Run, line: Line) -> list[float]:
    """Between timed calls by distance. Before the first and after the last, at the line's times."""
    lengths = (line.sections[section].length_km for section in run.sections)
    posts = list(accumulate(lengths, initial=0.0))
    seconds = hop_seconds(line, inbound=not run.outbound)
    clock = list(accumulate((seconds[section] for section in run.sections), initial=0.0))
    km, usual = ([each[mark] for mark in run.marks] for each in (posts, clock))
    timed = {
        index: (call.arrival, call.departure)
        for index, call in enumerate(run.calls)
        if call.arrival is not None and call.departure is not None
    } or {0: (0, 0)}
    estimates = []
    for index in range(len(run.calls)):
        before = max((at for at in timed if at < index), default=None)
        after = min((at for at in timed if at > index), default=None)
        if before is not None and after is not None:
            times = timed[before][1], timed[after][0]
            time = float(np.interp(km[index], (km[before], km[after]), times))
        elif before is not None:
            time = timed[before][1] + usual[index] - usual[before]
        else:
            after = index if after is None else after
            time = timed[after][0] - usual[after] + usual[index]
        estimates.append(float(round(time)))
    return estimates
