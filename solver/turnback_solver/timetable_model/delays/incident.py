"""One long delay on a railway that otherwise keeps time."""

import math

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.evaluation import Direction
from turnback_solver.performance import Incident
from turnback_solver.runtime.threads import Halt
from turnback_solver.timetable_model.delays.runs import Runs, longest_journey_seconds
from turnback_solver.timetable_model.pricing import PricedTrips
from turnback_solver.timetable_model.trips import NONE

_HOLD_SECONDS, _LATE_SECONDS, _LONGEST_RECOVERY_SECONDS = 300.0, 60, 4 * SECONDS_PER_HOUR


def incident_of(priced: PricedTrips, halt: Halt | None) -> Incident | None:
    """The station and direction depend on the demand alone, so that alternatives compare."""
    model, (records, events, times, period) = priced.model, priced.trips
    starting = ((model.demand.ends - model.demand.starts) @ model.boarding_rates).reshape(-1, 2)
    station = int(starting.sum(axis=1).argmax())
    direction = int(starting[station].argmax())
    here = (events["station"] == station) & (events["way"] != NONE) & (events["stops"] > 0)
    here &= records["direction"][events["trip"]] == direction
    if not (starting.any() and here.any()):
        return None
    # Of trains that are equally full but for rounding, the first.
    event = int(np.where(here, priced.journeys.on_board.round(3), -1).argmax())
    # An hour's timetable first runs until everyone on board can have turned up.
    before = math.ceil(longest_journey_seconds(model) / period) if period else 0
    runs = Runs(priced, halt, (0, (before + 1) * period + _LONGEST_RECOVERY_SECONDS))
    held = int(np.flatnonzero(runs.positions == before * len(times) + 2 * event + 1)[0])
    dwell = times[2 * event + 1] - times[2 * event]
    least = model.limits.stations["half_stop"][station] * (1 + (event not in records["first"]))
    runs.overruns[before, event] = _HOLD_SECONDS + max(0, dwell - least)
    lateness, planned = runs.lateness()[:, 0], runs.trips.times
    late = lateness > _LATE_SECONDS
    recovery = float((planned + lateness)[late].max() - planned[held])
    return Incident(
        station=model.problem.line.stations[station].id,
        direction=tuple(Direction)[direction],
        departure_seconds=float(times[2 * event + 1] % (period or math.inf)),
        hold_seconds=_HOLD_SECONDS,
        cost=max(0.0, runs.added_cost(lateness)),
        late_trips=len(np.unique(runs.trips.events["trip"].repeat(2)[late])),
        recovery_seconds=round(recovery) if recovery <= _LONGEST_RECOVERY_SECONDS else None,
    )
