"""The least changes to a problem that let some scheme keep its rules."""

from collections.abc import Iterator

from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import SchemeArray, canonical, to_scheme
from turnback_solver.explanation import Cure
from turnback_solver.frequency_model.assignment.assign import assign_if_possible
from turnback_solver.frequency_model.formulation.engines import Outcome
from turnback_solver.frequency_model.formulation.linear import Linear, Values, total, value_of
from turnback_solver.frequency_model.formulation.routes import scheme_of
from turnback_solver.frequency_model.infeasibility.adjustable import (
    AdjustableField,
    changed,
    field_of,
)
from turnback_solver.frequency_model.infeasibility.trials import Trials
from turnback_solver.limits import MAX_ROUTES
from turnback_solver.rules import Rule
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.supply import supply_of

_MOST_CURES = 3
# One more route is nearly always enough, and each slows the solver.
_SPARE_SLOTS = 1
# Changing one more field counts as much as doubling a field.
_COST_OF_A_FIELD = 1


def find_cures(trials: Trials) -> Iterator[Cure]:
    """The least cure, then the least that leave alone the main change of each earlier one."""
    fixed: set[AdjustableField] = set()
    elastic = _ElasticModel(trials, passengers=False)
    while len(fixed) < _MOST_CURES:
        outcome = elastic.solve(fixed)
        if outcome.infeasible:
            return
        if outcome.solution is None:
            # Out of time. Without expresses there is far less to choose.
            if not elastic.forbid_expresses():
                return
            continue
        scheme, steps = elastic.easing(outcome.solution)
        if cure := _verified(trials, scheme, steps):
            yield cure
            fixed.add(max(steps, key=lambda field: steps[field] * field.step_share))
        elif trials.can_model_passengers and not elastic.has_passengers:
            elastic = _ElasticModel(trials, passengers=True)
        elif not elastic.forbid_expresses():
            return


class _ElasticModel:
    """The rules, each of which gives way at a price."""

    def __init__(self, trials: Trials, *, passengers: bool) -> None:
        problem, demand = trials.tracker.problem, trials.tracker.demand
        slots = min(problem.rules.max_routes + _SPARE_SLOTS, MAX_ROUTES)
        self._trials, self._loosened = trials, trials.loosened(slots, passengers=passengers)
        self.has_passengers, self._has_expresses = passengers, True
        self._excesses: list[Linear] = []
        # For each field, the steps that each of its requirements needs.
        self._needs: dict[AdjustableField, list[Linear]] = {}
        self._steps: dict[AdjustableField, Linear] = {}
        for limit, excess, adjustable in self._loosened.operator.requirements:
            field = field_of(problem, limit)
            if adjustable and field and field.steps:
                at = limit.place if limit.rule is Rule.SECTION_CAPACITY else 0
                if relief := field.relief(float(demand.section_flow[at])):
                    self._needs.setdefault(field, []).append(excess / relief)
                    excess -= relief * self._steps_of(field)
            self._excesses.append(excess)
        self._cost = total(map(self._price, self._steps))

    def forbid_expresses(self) -> bool:
        """Tells if that is new. Without them, room on each section carries the demand."""
        if not self._has_expresses:
            return False
        self._excesses += [total(route.skips) for route in self._loosened.operator.routes]
        self._has_expresses = False
        return True

    def solve(self, fixed: set[AdjustableField]) -> Outcome:
        excesses = [*self._excesses, *(self._steps[field] for field in fixed)]
        return self._trials.solve(self._loosened, excesses, self._cost)

    def easing(self, values: Values) -> tuple[SchemeArray, dict[AdjustableField, float]]:
        """A solution's scheme, and the steps by which it needs each field eased."""
        steps = {
            field: max(value_of(need, values) for need in needs)
            for field, needs in self._needs.items()
            if value_of(self._steps[field], values) > 0.5
        }
        scheme = canonical(scheme_of(self._loosened.operator.routes, values))
        return scheme, {field: count for field, count in steps.items() if count > 1e-4}

    def _steps_of(self, field: AdjustableField) -> Linear:
        if field not in self._steps:
            self._steps[field] = self._loosened.operator.model.whole(field.steps)
        return self._steps[field]

    def _price(self, field: AdjustableField) -> Linear:
        is_changed = self._loosened.operator.model.whole()
        self._excesses.append(self._steps[field] - field.steps * is_changed)
        return _COST_OF_A_FIELD * is_changed + field.step_share * self._steps[field]


def _verified(
    trials: Trials, scheme: SchemeArray, steps: dict[AdjustableField, float]
) -> Cure | None:
    """The cure, if the evaluator agrees that the scheme keeps every rule of the changed problem."""
    changes = [field.change(count) for field, count in steps.items()]
    problem = changed(trials.tracker.problem, changes)
    railway, demand = build_railway(problem), build_demand(problem)
    if not changes or broken_rules(problem, railway, demand, scheme, supply_of(railway, scheme)):
        return None
    has_express = (
        supply_of(railway, scheme).express.any() or railway.stations["skipped_by_through"].any()
    )
    if has_express and not assign_if_possible(
        railway, demand, scheme, lambda _: bool(trials.must_end())
    ):
        return None
    return Cure(changes=tuple(changes), scheme=to_scheme(problem, scheme))
