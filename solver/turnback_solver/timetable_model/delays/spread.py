"""How late each trip runs: after one train is held, or on average with everyday overruns."""

import math

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Flags, Floats
from turnback_solver.compiled.lanes import WIDTH
from turnback_solver.faults import Fault, InvalidInputError
from turnback_solver.lateness import Hold, LateTrip
from turnback_solver.timetable_model.delays.propagation import overruns_of
from turnback_solver.timetable_model.delays.runs import RESULT_SEED, Runs
from turnback_solver.timetable_model.pricing import LinkedTrips
from turnback_solver.timetable_model.trips import NONE

_RUNS, _FOLLOWED_SECONDS, _LEAST_LATE_SECONDS = 256, 4 * SECONDS_PER_HOUR, 1


def after_hold(links: LinkedTrips, hold: Hold) -> list[LateTrip]:
    """Those that are late when nothing else overruns. An hour's run on into the next hours."""
    model, (records, events, times, period) = links.model, links.trips
    station, onward = (model.track.position[each] for each in (hold.station, hold.next_station))
    here = (events["station"] == station) & (np.roll(events["station"], -1) == onward)
    here &= events["way"] != NONE
    if not here.any():
        raise InvalidInputError([Fault("hold", "names a way that no train takes")])
    apart = times[1::2] - hold.departure_seconds
    if period:
        apart = (apart + period / 2) % period - period / 2
    event = int(np.where(here, abs(apart), np.inf).argmin())
    # An hour's timetable first runs until the held trip has had time to begin.
    before = math.ceil(times.max() / period) if period else 0
    runs = Runs(links, None, (0, (before + 1) * period + _FOLLOWED_SECONDS))
    held = int(np.flatnonzero(runs.positions == before * len(times) + 2 * event + 1)[0])
    # An overrun first uses up whatever the stop has to spare.
    least = model.limits.stations["half_stop"][station] * (1 + (event not in records["first"]))
    spare = max(0, times[2 * event + 1] - times[2 * event] - least)
    runs.overruns[before, event] = hold.seconds + spare
    lateness = runs.lateness()[:, 0]
    latest = np.maximum.reduceat(lateness, 2 * runs.trips.records["first"])
    earlier = runs.trips.times[held] - hold.departure_seconds - apart[event]
    return _listed(links, runs, lateness, latest >= _LEAST_LATE_SECONDS, earlier)


def on_average(links: LinkedTrips) -> list[LateTrip]:
    """Of an hour's timetable, the trips of the last hour that a result measures."""
    runs, draw = Runs(links), np.random.default_rng(RESULT_SEED)
    conditions, total = links.model.problem.conditions, np.zeros(len(runs.trips.times))
    for _ in range(_RUNS // WIDTH * conditions.has_delays):
        runs.overruns[:] = overruns_of(conditions, draw.random(runs.overruns.shape))
        total += runs.lateness().sum(axis=1)
    leaves, period = runs.trips.records["leaves"], links.trips.period
    start = runs.end - period if period else 0
    return _listed(links, runs, total / _RUNS, (start <= leaves) & (leaves < runs.end), start)


def _listed(
    links: LinkedTrips, runs: Runs, lateness: Floats, wanted: Flags, earlier_seconds: float
) -> list[LateTrip]:
    ids = [each.id for each in links.model.problem.line.stations]
    records, events, times, _ = runs.trips
    return [
        LateTrip(
            [ids[each] for each in events["station"][first : last + 1]],
            (times[2 * first : 2 * last + 2] - earlier_seconds).tolist(),
            lateness[2 * first : 2 * last + 2].tolist(),
        )
        for first, last in records[["first", "last"]][wanted].tolist()
    ]
