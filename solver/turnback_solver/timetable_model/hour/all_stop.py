"""The plans with one all-stop route, on a line without branches, which are few enough to try."""

import random
from collections.abc import Callable, Iterator

import numpy as np

from turnback_solver.compiled.draws import seed_thread
from turnback_solver.frequency_model.estimate import empty_scratch
from turnback_solver.schemes.kinds import all_stop_scheme
from turnback_solver.timetable_model.hour.annealer import Annealer, draws_for
from turnback_solver.timetable_model.hour.cycle import Cycle, ScoredCycle, cycle_like
from turnback_solver.timetable_model.hour.joint import joint_size
from turnback_solver.timetable_model.hour.layouts import estimated_cost, suits_a_plan
from turnback_solver.timetable_model.hour.model import PlanModel

# For the starts of through routes: steps for each, and the most steps times trips that are priced.
_STEPS_PER_THROUGH_ROUTE, _MOST_TRIP_STEPS = 400, 16_000
_STEPS_FOR_SLACK = 60
# Those steps cannot be interrupted, and each prices every pair of stations. Past this many
# stations, it takes fewer.
_MOST_STATIONS_FOR_ALL_STEPS = 50


def all_stop_cycles(
    model: PlanModel, blank: Cycle, must_end: Callable[[], bool]
) -> Iterator[ScoredCycle]:
    """Those that keep the scheme's rules, priced exactly, the likely cheapest first."""
    railway, terms = model.railway, model.railway.terms[0]
    scratch, estimates = empty_scratch(railway, len(blank.scheme)), []
    for train in range(len(railway.trains)):
        for frequency in range(terms["min_route_frequency"], terms["max_route_frequency"] + 1):
            if must_end():
                return
            scheme = blank.scheme.copy()
            scheme[0] = all_stop_scheme(railway, train, frequency)[0]
            if suits_a_plan(model, scheme):
                estimates.append((estimated_cost(model, scheme, scratch), scheme))
    share = min(1.0, _MOST_STATIONS_FOR_ALL_STEPS / len(railway.stations)) ** 2
    seed_thread(0)
    annealer = Annealer(model, blank, random.Random(0), np.zeros(1, np.bool_), fixed_scheme=True)
    for _, scheme in sorted(estimates, key=lambda each: each[0]):
        if must_end():
            return
        cycle = cycle_like(blank._replace(scheme=scheme))
        steps = (
            _STEPS_PER_THROUGH_ROUTE * len(railway.through)
            + _STEPS_FOR_SLACK * model.delays.has_delays
        )
        trips = joint_size(railway, scheme, int(scheme["frequency"][0]))[1]
        steps = min(steps, int(share * _MOST_TRIP_STEPS) // trips)
        if quick := annealer.run(cycle, steps, 1e-2, draws_for(model, cycle)):
            yield from annealer.priced_exactly(quick)
