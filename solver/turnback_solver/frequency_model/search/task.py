"""One piece of the search's work, which any thread can do and which depends on its seed alone."""

import random
from dataclasses import dataclass

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray, empty_scheme
from turnback_solver.compiled.arrays import Flags
from turnback_solver.compiled.draws import seed_thread
from turnback_solver.frequency_model.estimate import empty_scratch
from turnback_solver.frequency_model.search.annealing import (
    QUICK_REPAIRS,
    Cooling,
    anneal,
    perturb_and_repair,
)

_FULL_REPAIRS = 3000
_STEPS_PER_NEIGHBOUR = 80
_MOST_NEIGHBOURS = 64
_NEIGHBOUR_TUNING_STEPS = 16


@dataclass(frozen=True)
class Candidate:
    """A scheme that keeps the rules, though it may not carry the demand."""

    scheme: SchemeArray
    uncapacitated_cost: float
    overload_estimate: float
    # The true overload cost over its estimate, as last measured on this scheme or an ancestor.
    overload_weight: float

    @property
    def score(self) -> float:
        return self.uncapacitated_cost + self.overload_weight * self.overload_estimate


@dataclass(frozen=True)
class SearchTask:
    """Repairs a scheme if it breaks rules, anneals it, and perturbs it into neighbours."""

    scheme: SchemeArray
    steps: int
    overload_weight: float
    seed: int

    @property
    def neighbours(self) -> int:
        return min(_MOST_NEIGHBOURS, 2 + self.steps // _STEPS_PER_NEIGHBOUR)

    @property
    def work(self) -> int:
        return self.steps + self.neighbours * _NEIGHBOUR_TUNING_STEPS

    def run(self, railway: Railway, demand: HourlyDemand, halt: Flags) -> list[Candidate]:
        """The annealed scheme and then its neighbours, or nothing if it could not be repaired."""
        count, slots = len(railway.stations), len(self.scheme)
        scratch, current, trial = (
            empty_scratch(railway, slots),
            empty_scheme(slots),
            empty_scheme(slots),
        )
        draw = random.Random(self.seed)
        seed_thread(draw.getrandbits(32))
        # The estimate is rough, so tasks err to both sides of it.
        weight = self.overload_weight * draw.lognormvariate(-0.2, 0.8)

        def annealed(
            scheme: SchemeArray, steps: int, hot: float, cold: float, share: float
        ) -> Candidate:
            cooling = Cooling(steps, hot, cold, share, weight)
            costs = anneal(railway, demand, scheme, cooling, current, trial, scratch, halt)
            return Candidate(scheme, *costs, self.overload_weight)

        scheme = self.scheme.copy()
        mutations = 0 if scheme["frequency"].any() else 1 + draw.randrange(2 * slots)
        # Under tight rules the annealing cannot change frequencies by itself.
        frequency_changes = draw.choice((0, 0, 0, 0, 1, 2, 3))
        if not perturb_and_repair(
            railway,
            demand,
            scheme,
            mutations,
            frequency_changes,
            _FULL_REPAIRS,
            trial,
            current,
            halt,
        ):
            return []
        # A stop is worth some hundredths of its station's share of the cost.
        per_station = (
            min(annealed(scheme, 0, 1.0, 1.0, 0.0).uncapacitated_cost, 1e30) / count + 1e-30
        )
        hot, cold = per_station * 10 ** draw.uniform(-3, -1.3), per_station * 3e-4
        found = [annealed(scheme, self.steps, hot, cold, min(0.4, 3 / count))]
        for _ in range(self.neighbours):
            neighbour = scheme.copy()
            mutations = draw.choice((1, 1, 1, 2, 2, 3))
            if not halt[0] and perturb_and_repair(
                railway, demand, neighbour, mutations, 0, QUICK_REPAIRS, trial, current, halt
            ):
                found.append(annealed(neighbour, _NEIGHBOUR_TUNING_STEPS, cold, cold, 1.0))
        return found
