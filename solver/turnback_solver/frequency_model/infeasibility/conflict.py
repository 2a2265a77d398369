"""Shrinks the rules of an infeasible problem to a few that still conflict."""

from turnback_solver.frequency_model.formulation.requirements import Limit
from turnback_solver.frequency_model.infeasibility.trials import Loosened, Trials
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.limits import MAX_ROUTES
from turnback_solver.rules import Rule
from turnback_solver.schemes.rules.definitions import DEFINITIONS

CARRIED = Limit(Rule.DEMAND_NOT_CARRIED)
ROUTE_COUNT = Limit(Rule.ROUTE_COUNT, "max_routes")


class Conflict:
    """A limit leaves only on proof that the rest conflict, so `shrink` may be cut short."""

    def __init__(self, tracker: SchemeTracker) -> None:
        self._tracker = tracker
        # Until `shrink` has listed the limits, all that is known is that they conflict.
        self.limits: list[Limit] = []

    def shrink(self, trials: Trials) -> None:
        slots = self._tracker.problem.rules.max_routes
        loosened = trials.loosened(slots, passengers=False)
        self.limits = [*self._limits_of(loosened), ROUTE_COUNT, CARRIED]
        if not self._drop(trials, loosened, [CARRIED]):
            if not trials.can_model_passengers:
                return
            loosened = trials.loosened(slots, passengers=True)
        groups: dict[tuple[Rule, str], list[Limit]] = {}
        for limit in self.limits:
            if limit not in (ROUTE_COUNT, CARRIED):
                groups.setdefault((limit.rule, limit.field), []).append(limit)
        needed = [group for group in groups.values() if not self._drop(trials, loosened, group)]
        for group in needed:
            self._drop_parts(trials, loosened, group)
        self._drop(
            trials, trials.loosened(MAX_ROUTES, passengers=loosened.passengers), [ROUTE_COUNT]
        )

    def _limits_of(self, loosened: Loosened) -> list[Limit]:
        """In the order of dropping, which keeps the busiest places until last."""
        demand = self._tracker.demand

        def order(limit: Limit) -> tuple[int, float]:
            load = 0.0
            if limit.rule is Rule.STATION_SERVICE:
                load = float(demand.largest_flow[limit.place])
            elif limit.rule in (Rule.SECTION_CAPACITY, Rule.SECTION_FREQUENCY):
                load = float(demand.section_flow[limit.place])
            return list(DEFINITIONS).index(limit.rule), load

        limits = dict.fromkeys(each.limit for each in loosened.operator.requirements)
        return sorted((limit for limit in limits if limit != ROUTE_COUNT), key=order)

    def _drop_parts(self, trials: Trials, loosened: Loosened, group: list[Limit]) -> None:
        """Drops what it can of a group that cannot go whole."""
        if len(group) > 1:
            # One place is usually enough, and most often the busiest.
            if self._drop(trials, loosened, group[:-1]):
                return
            first, second = group[: len(group) // 2], group[len(group) // 2 :]
            for part in (first, second):
                if not self._drop(trials, loosened, part):
                    self._drop_parts(trials, loosened, part)

    def _drop(self, trials: Trials, loosened: Loosened, dropped: list[Limit]) -> bool:
        kept = set(self.limits).difference(dropped)
        excesses = [each.excess for each in loosened.operator.requirements if each.limit in kept]
        if proven := trials.solve(loosened, excesses).infeasible:
            self.limits = [limit for limit in self.limits if limit in kept]
        return proven
