"""The versions of a problem that a sweep solves."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand, build_demand, hourly_demand, trips_of
from turnback_solver.arrays.railway import Railway, build_railway
from turnback_solver.limits import MAX_NUMBER
from turnback_solver.problem import Problem, varied
from turnback_solver.study import SweepStudy
from turnback_solver.track import track_of

# The paper's Table 4.
_USUAL_LEVELS = (0.5, 0.8, 1, 1.2)


class Variant:
    """Its `demand` stands in for its problem's, as a long line's flows are slow to build anew."""

    def __init__(self, name: str, problem: Problem, demand: Callable[[], HourlyDemand]) -> None:
        self.name, self.problem, self._demand = name, problem, demand

    @cached_property
    def demand(self) -> HourlyDemand:
        return self._demand()

    @cached_property
    def railway(self) -> Railway:
        return build_railway(self.problem)

    @cached_property
    def key(self) -> Hashable:
        """Equal for variants of one problem that differ in name alone."""
        return self.demand.blocks.tobytes(), self.problem.train_types, self.problem.passenger_costs


def scenarios_of(problem: Problem, demand: HourlyDemand, study: SweepStudy) -> Iterator[Variant]:
    nothing_asked = not (study.demand_levels or study.demands or study.fleet_sizes)
    for level in _USUAL_LEVELS if nothing_asked else study.demand_levels:
        yield Variant(
            f"{100 * level:.6g}% demand", problem, partial(_at_level, problem, demand, level)
        )
    for number, named in enumerate(study.demands, 1):
        variant = varied(problem, demand=named.demand)
        yield Variant(named.name or f"Demand {number}", variant, partial(build_demand, variant))
    for size in study.fleet_sizes:
        trains = (replace(problem.train_types[0], fleet_size=size),)
        yield Variant(f"Fleet of {size}", varied(problem, train_types=trains), lambda: demand)


def weighted(problem: Problem, demand: HourlyDemand, weight: float) -> Variant:
    costs = problem.passenger_costs
    names = ("wait_per_hour", "ride_per_hour", "per_transfer")
    changed = {name: min(getattr(costs, name) * weight, MAX_NUMBER) for name in names}
    variant = varied(problem, passenger_costs=replace(costs, **changed))
    return Variant(f"Passengers weighted {weight:g}", variant, lambda: demand)


def _at_level(problem: Problem, demand: HourlyDemand, level: float) -> HourlyDemand:
    return hourly_demand(track_of(problem.line), np.minimum(level * trips_of(demand), MAX_NUMBER))
