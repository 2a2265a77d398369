"""Demand, capacity and trains in service, through the day.

Passengers cross the busiest section later than they reach their platform, so demand and capacity
are both counted at the time of entering that section.
"""

from collections import Counter, defaultdict
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import DIRECTION_INBOUND, DIRECTION_OUTBOUND
from turnback_service.report.day.times import HOUR
from turnback_service.report.loads import capacity_of, every_trip
from turnback_service.report.subject import Subject
from turnback_solver.service_api import quickest_paths_on

Floats = NDArray[np.float64]

STEP_SECONDS = 900
DIRECTIONS = {DIRECTION_OUTBOUND: "Outbound", DIRECTION_INBOUND: "Inbound"}


def step_limits(subject: Subject) -> Floats:
    """They span whole hours, and hold every period and the trips of every alternative."""
    plan, periods = subject.result.day_plan, subject.problem.demand_periods
    blocks = [block for day in (plan.today, *plan.alternatives) for block in day.blocks]
    first = min([periods[0].start_seconds, *(block.start_seconds for block in blocks)])
    last = max([periods[-1].end_seconds, *(block.end_seconds for block in blocks)])
    return np.arange(first // HOUR * HOUR, -(-last // HOUR) * HOUR + 1, STEP_SECONDS, dtype=float)


def demand_per_hour(subject: Subject, direction: int, limits: Floats) -> Floats:
    """Each passenger reaches the section as soon as an all-stop train would take them there."""
    entry, beyond = subject.busiest_section[:: 1 if direction == DIRECTION_OUTBOUND else -1]
    paths, position = quickest_paths_on(subject.track), subject.track.position
    stops = np.array([each.stop_seconds for each in subject.problem.line.stations])
    lags, spans = paths.seconds[:, entry] + (stops[entry] - stops) / 2, []
    # [origin, destination]: whether the quickest path crosses the section.
    crosses, destinations = np.zeros(paths.seconds.shape, np.bool_), np.arange(len(stops))
    for origins in paths.farthest_first[::-1]:
        onward = paths.next_station[origins, destinations]
        crosses[origins, destinations] = crosses[onward, destinations] | (origins == entry) & (
            onward == beyond
        )
    for period in subject.problem.demand_periods:
        rates = np.zeros(len(lags))
        for flow in period.demand.flows:
            if crosses[origin := position[flow.origin], position[flow.destination]]:
                rates[origin] += flow.trips_per_hour
        spans.append([period.start_seconds + lags, period.end_seconds + lags, rates])
    starts, ends, rates = np.concatenate(spans, axis=1)
    return _mean_rates(starts, ends, rates, limits)


def capacity_per_hour(
    subject: Subject, day: DayAlternative, direction: int, limits: Floats
) -> Floats:
    """A train's places are spread over the gap since its route's last, to even out a cycle."""
    ends = [subject.problem.line.stations[at].id for at in subject.busiest_section]
    way = tuple(ends if direction == DIRECTION_OUTBOUND else ends[::-1])
    entering: dict[tuple[int, bool, float], list[float]] = defaultdict(list)
    for trip, through in every_trip(day):
        if trip.direction == direction and not trip.empty:
            route = trip.route_index, through, capacity_of(subject.problem, day, trip, through)
            entering[route] += [
                a.departure_seconds
                for a, b in pairwise(trip.events)
                if (a.station, b.station) == way
            ]
    total = np.zeros(len(limits) - 1)
    for (*_, places), own in entering.items():
        times = np.sort(own)
        before, after = np.diff(times, prepend=-np.inf), np.diff(times, append=np.inf)
        # A route's first train, and one after a break, take the gap that follows them.
        gaps = np.select([before <= HOUR, after <= HOUR], [before, after], STEP_SECONDS).clip(1)
        total += _mean_rates(times - gaps, times, places * HOUR / gaps, limits)
    return total


def trains_in_service(day: DayAlternative) -> tuple[list[float], list[int]]:
    """The times at which the number changes, and the number from each."""
    changes = Counter(block.start_seconds for block in day.blocks)
    changes.subtract(block.end_seconds for block in day.blocks)
    times = sorted(changes)
    return times, list(accumulate(changes[time] for time in times))


def most_in_service(day: DayAlternative, limits: Floats) -> list[int]:
    """At any one moment of each step."""
    times, counts = trains_in_service(day)
    since = np.array([0, *counts])
    firsts, lasts = np.searchsorted(times, limits[:-1], "right"), np.searchsorted(times, limits[1:])
    return [int(since[first : last + 1].max()) for first, last in zip(firsts, lasts, strict=True)]


def _mean_rates(starts: Floats, ends: Floats, rates: Floats, limits: Floats) -> Floats:
    """In each step, of rates that each hold from a start to an end."""
    elapsed = np.clip(limits[:, None], starts, ends) - starts
    return np.asarray(np.diff(elapsed @ rates) / np.diff(limits))
