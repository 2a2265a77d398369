"""One of the problems that a study plans, and the best plan that it has so far from any source."""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Any

from turnback_solver.day_plan import DayAlternative, DayPlan
from turnback_solver.plan import Alternative, AlternativeKind, OmittedKind, Plan
from turnback_solver.problem import Problem, varied
from turnback_solver.scenarios import Changed
from turnback_solver.timetable_model.alternatives import (
    recommended_index,
    service_of,
    steps_that_save,
    total_of,
    with_impacts,
)
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.retrying import Retrier

# An alternative of an hour or of a day, as the study is.
AnyAlternative = Any
_OUTDONE = "None was found that costs less than a simpler plan."
# Of what one more train-km would save today's passengers. It only guides the search of a day.
_KM_PRICE_SHARE = 0.7


class Stage:
    def __init__(self, name: str, changed: Changed, share: float, *, whole_day: bool) -> None:
        self.name, self.changed, self.share = name, changed, share
        self.problem, self._whole_day = changed.problem, whole_day
        self.plan: Plan | DayPlan | None = None
        # What its own search gave.
        self.found: tuple[AnyAlternative, ...] = ()
        self._tried: dict[int, AnyAlternative] = {}

    @cached_property
    def retrier(self) -> Retrier:
        return Retrier(self.problem, self.changed.moved_to, whole_day=self._whole_day)

    @property
    def alternatives(self) -> list[AnyAlternative]:
        """Those that are chosen by their cost."""
        return (
            [each for each in self.plan.alternatives if not each.within_today] if self.plan else []
        )

    @property
    def choice(self) -> AnyAlternative | None:
        """The one to recommend by its cost."""
        index = recommended_index(self.problem, self.alternatives)
        return None if index is None else self.alternatives[index]

    @property
    def cheapest(self) -> AnyAlternative | None:
        return next(reversed(self.alternatives), None)

    def take_from(self, other: "Stage") -> None:
        """Tries each plan that the other has found."""
        kept = self.alternatives
        for old in (each for each in reversed(other.found) if id(each) not in self._tried):
            self._tried[id(old)] = old
            rivals = [total_of(each) for each in kept if each.kind.value <= old.kind.value]
            new = self.retrier.retried(old, other.problem, min(rivals, default=math.inf))
            if new and not service_of(new).violations:
                kept.append(new)
        if len(kept) > len(self.alternatives):
            within = (
                [each for each in self.plan.alternatives if each.within_today] if self.plan else []
            )
            self.offer(kept, within)

    def offer(self, by_cost: list[AnyAlternative], within_today: list[AnyAlternative]) -> None:
        plan: Any = self.plan or self._blank()
        steps = steps_that_save(by_cost, lambda each: (each.kind, total_of(each)))
        reasons, offered = (
            {each.kind: each.reason for each in plan.omitted},
            {each.kind for each in steps},
        )
        self.plan = replace(
            plan,
            alternatives=with_impacts(self.retrier.model, steps + within_today, plan.today),
            recommended_index=recommended_index(self.problem, steps + within_today),
            omitted=tuple(
                OmittedKind(kind=kind, reason=reasons.get(kind, _OUTDONE))
                for kind in AlternativeKind
                if kind not in offered
            ),
            explanation=None if steps or within_today else plan.explanation,
        )

    def _blank(self) -> Plan | DayPlan:
        if isinstance(model := self.retrier.model, DayModel):
            return DayPlan(
                rules=self.problem.plan_rules, busiest_section_index=model.busiest_section
            )
        return Plan(rules=self.problem.plan_rules)


def within_today(problem: Problem, today: Alternative | DayAlternative) -> Problem:
    """Trains cost next to nothing there, but only today's, and today's train-km, can be had."""
    service, cost, fleets = service_of(today), today.cost, Counter[str]()
    assert service.figures
    assert cost
    km, km_price = service.figures.train_km or 0, 0.0
    if isinstance(service, DayAlternative):
        fleets.update({block.train: block.train_type for block in service.blocks}.values())
        km_price = ((cost.passenger_waiting or 0) + (cost.passenger_crowding or 0)) / (km or 1)
    else:
        fleets.update(duty.train_type for duty in service.duties for _ in range(duty.trains))
    trains = (
        replace(
            each,
            cost_per_hour=0,
            cost_per_day=0,
            cost_per_km=_KM_PRICE_SHARE * km_price,
            fleet_size=min(
                fleets[each.id], service.figures.trains_needed, *_given(each.fleet_size)
            ),
        )
        for each in problem.train_types
    )
    rules = replace(
        problem.plan_rules, max_train_km=min([km, *_given(problem.plan_rules.max_train_km)])
    )
    return varied(problem, train_types=tuple(trains), plan_rules=rules)


def _given(limit: Any) -> list[Any]:
    return [] if limit is None else [limit]
