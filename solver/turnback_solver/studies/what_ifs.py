"""A plan, and the further searches that it calls for, one after another within one time limit.

Those are for the best plan within today's trains, for the price of whole minutes, and for each
what-if. Whatever one search finds is tried in the problems of the others.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, permutations
from typing import Any

from turnback_solver.faults import InvalidInputError
from turnback_solver.limits import MIN_TIME_LIMIT_SECONDS
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.result import Phase, Progress, Result, StopReason, WhatIf
from turnback_solver.runtime.checkpoints import Checkpoints
from turnback_solver.runtime.tracker import Reporter
from turnback_solver.scenarios import Changed, passing, settings_in, with_settings
from turnback_solver.scheme import Scheme
from turnback_solver.stop import StopSignal
from turnback_solver.studies.day_plan import run_day_plan_study
from turnback_solver.studies.plan import run_plan_study, with_plan
from turnback_solver.studies.stage import AnyAlternative, Stage, within_today
from turnback_solver.study import DayPlanStudy, PlanStudy
from turnback_solver.timetable_model.alternatives import service_of, total_of
from turnback_solver.timetable_model.day.warm_up import warm_day
from turnback_solver.timetable_model.hour.warm_up import warm_planning
from turnback_solver.validation.scheme import scheme_faults

# Of the time that the base or a what-if gets.
_SIDE_SHARE = 0.6
# Kept back for trying one problem's plans in another, for an hour and a day; and at most in all.
_TRYING_SECONDS, _MOST_TRYING_SHARE = (0.5, 1.2), 0.25
_ANY_MINUTES = "plan_rules.whole_minutes=false"
_NONE_WITHIN_TODAY = "No plan was found that keeps the rules with today's trains and train-km."


class PlanStages:
    def __init__(
        self,
        problem: Problem,
        study: PlanStudy | DayPlanStudy,
        options: SolveOptions,
        on_progress: Callable[[Progress], None] | None,
        stop: StopSignal | None,
        checkpoints: Checkpoints | None,
    ) -> None:
        self._study, self._options, self._stop = study, options, stop
        self._on_progress, self._checkpoints = on_progress or (lambda _: None), checkpoints
        self._whole_day, self._sequence = isinstance(study, DayPlanStudy), count(1)
        self._base = Stage("", Changed(problem, {}, 1), 1, whole_day=self._whole_day)
        self._what_ifs = [self._stage(text, 1) for text in study.what_ifs]
        self._unrounded = [
            self._stage(_ANY_MINUTES, _SIDE_SHARE) for _ in range(problem.plan_rules.whole_minutes)
        ]
        self._stages = [self._base, *self._unrounded, *self._what_ifs]
        self._shares = sum(each.share for each in self._stages) + _SIDE_SHARE * bool(study.today)
        self._results: list[Result] = []
        self._notices: list[str] = []
        self._started = time.monotonic()
        if checkpoints and (latest := checkpoints.latest):
            plans = [
                latest.plan or latest.day_plan,
                *(w.plan or w.day_plan for w in latest.what_ifs),
            ]
            for stage, stored in zip([self._base, *self._what_ifs], plans, strict=False):
                stage.plan = stored

    def run(self) -> Result:
        (warm_day if self._whole_day else warm_planning)(Reporter(self._pass_on).compiling)
        self._started, base = time.monotonic(), self._base
        within = [each for each in base.plan.alternatives if each.within_today] if base.plan else []
        self._search(base, self._study)
        if self._study.today:
            self._search_within_today(within)
        for done, stage in enumerate(self._stages[1:], 1):
            for other in self._stages[: done * (not self._is_stopped)]:
                stage.take_from(other)
            if not self._is_stopped:
                self._search(stage, type(self._study)())
        for stage, other in permutations(self._stages, 2):
            if not self._is_stopped:
                stage.take_from(other)
        self._notices += self._price_of_whole_minutes()
        return self._result(compared=not self._is_stopped)

    def _stage(self, text: str, share: float) -> Stage:
        return Stage(
            text, with_settings(self._base.problem, text), share, whole_day=self._whole_day
        )

    @property
    def _is_stopped(self) -> bool:
        return bool(self._stop and self._stop.is_set())

    @property
    def _elapsed_seconds(self) -> float:
        return time.monotonic() - self._started

    def _search(self, stage: Stage, study: Any) -> None:
        limit, began = self._options.time_limit_seconds, self._elapsed_seconds
        pairs = len(self._stages) * (len(self._stages) - 1) + bool(self._study.today)
        trying = min(_MOST_TRYING_SHARE * limit, pairs * _TRYING_SECONDS[self._whole_day])
        seconds = (limit - trying - began) * stage.share / max(stage.share, self._shares)
        self._shares -= stage.share
        start = self._options.starting_scheme if stage is self._base else self._start_for(stage)
        options = replace(
            self._options,
            time_limit_seconds=max(MIN_TIME_LIMIT_SECONDS, seconds),
            starting_scheme=start,
        )
        earlier: Any = stage.plan
        earlier = earlier and replace(earlier, alternatives=tuple(stage.alternatives))

        def report(progress: Progress, found: Result | None = None) -> None:
            progress = replace(progress, elapsed_seconds=began + progress.elapsed_seconds)
            if stage is not self._base:
                cost = min(map(total_of, self._base.alternatives), default=None)
                step = progress.step if progress.phase is Phase.COMPILING else stage.name
                progress = replace(
                    progress, best_cost=cost, scheme=None, step=step, lower_bound=None, gap=None
                )
            if found and stage in (self._base, *self._what_ifs):
                stage.plan = found.plan or found.day_plan
                self._pass_on(progress, self._result(found))
            else:
                self._pass_on(progress)

        own = None
        if self._checkpoints and stage in (self._base, *self._what_ifs):
            own = Checkpoints(report, self._checkpoints.latest if stage is self._base else None)
        run: Any = run_day_plan_study if self._whole_day else run_plan_study
        result = run(
            stage.problem, study, options, own.send if own else report, self._stop, own, earlier
        )
        self._results.append(result)
        stage.plan = result.plan or result.day_plan
        stage.found = tuple(stage.alternatives)
        if self._checkpoints and self._shares > _SIDE_SHARE / 2 and self._base.alternatives:
            cost = min(map(total_of, self._base.alternatives))
            now = Progress(
                sequence=0,
                phase=Phase.SEARCHING,
                elapsed_seconds=self._elapsed_seconds,
                best_cost=cost,
            )
            self._pass_on(now, self._result(result))

    def _start_for(self, stage: Stage) -> Scheme | None:
        """Even if its timetable cannot run there."""
        if not self._base.alternatives:
            return None
        routes = self._base.alternatives[-1].scheme.routes
        scheme = Scheme(routes=tuple(passing(each, stage.changed.moved_to) for each in routes))
        return None if any(scheme_faults(scheme, stage.problem)) else scheme

    def _pass_on(self, progress: Progress, result: Result | None = None) -> None:
        progress = replace(
            progress, sequence=next(self._sequence), whole_day=self._whole_day or None
        )
        if result and self._checkpoints:
            self._checkpoints.store(progress, replace(result, stop_reason=StopReason.CANCELLED))
        else:
            self._on_progress(progress)

    def _search_within_today(self, found: list[AnyAlternative]) -> None:
        """`found` is from before the study was resumed."""
        base = self._base
        today = base.plan and base.plan.today
        if today and total_of(today) < math.inf and not self._is_stopped:
            changed = Changed(within_today(base.problem, today), {}, 1)
            stage = Stage("within today's trains", changed, _SIDE_SHARE, whole_day=self._whole_day)
            stage.take_from(base)
            self._search(stage, type(self._study)())
            if stage.choice and (new := base.retrier.retried(stage.choice, stage.problem)):
                found += [replace(new, within_today=True)] * (not service_of(new).violations)
            self._notices += [_NONE_WITHIN_TODAY] * (not found)
        if found:
            best = min(found, key=lambda each: each.cost.passenger_total)
            base.offer([*base.alternatives, replace(best, within_today=False)], [best])

    def _price_of_whole_minutes(self) -> Iterator[str]:
        for stage in (
            each for each in self._unrounded if each.alternatives and self._base.alternatives
        ):
            now, free = (total_of(each.alternatives[-1]) for each in (self._base, stage))
            share = f"{now / free - 1:.1%} more than" if now > 1.0005 * free else "no more than"
            yield f"The cheapest plan in whole minutes costs {share} one without that rule."

    def _result(self, latest: Result | None = None, *, compared: bool = False) -> Result:
        first = self._results[0] if self._results else latest
        assert first
        assert self._base.plan
        endings = [
            each.stop_reason
            for each in self._results
            if each.stop_reason is not StopReason.EXHAUSTED
        ]
        ending = StopReason.TIME_LIMIT if StopReason.TIME_LIMIT in endings else first.stop_reason
        return replace(
            with_plan(first, self._base.plan),
            stop_reason=StopReason.CANCELLED if self._is_stopped else ending,
            notices=(*first.notices, *self._notices),
            elapsed_seconds=self._elapsed_seconds if self._results[1:] else first.elapsed_seconds,
            work=sum(each.work for each in self._results) or first.work,
            what_ifs=tuple(self._what_if(each, compared=compared) for each in self._what_ifs),
        )

    def _what_if(self, stage: Stage, *, compared: bool) -> WhatIf:
        base, plan = self._base, stage.plan
        answer = WhatIf(name=stage.name, moved_passengers=self._moved_passengers(stage))
        same = self._tried_in(stage, base.cheapest) if compared else None
        if same:
            answer = replace(
                answer, base_cost=same.cost, base_violations=service_of(same).violations
            )
        if compared and plan and stage.cheapest:
            chosen = same if base.choice is base.cheapest else self._tried_in(stage, base.choice)
            plan = replace(plan, recommended_index=self._recommended_index(stage, chosen))
            answer = replace(answer, unused=tuple(self._unused(stage, stage.cheapest)))
        field: dict[str, Any] = {"day_plan" if self._whole_day else "plan": plan}
        return replace(answer, **field)

    def _tried_in(self, stage: Stage, of_base: AnyAlternative | None) -> AnyAlternative | None:
        return of_base and stage.retrier.retried(of_base, self._base.problem)

    def _recommended_index(self, stage: Stage, base_choice: AnyAlternative | None) -> int:
        """The base's choice is not given up for a simpler plan that costs more."""
        assert stage.choice
        totals, most = list(map(total_of, stage.alternatives)), total_of(stage.choice)
        if base_choice and not service_of(base_choice).violations:
            most = max(totals[-1], min(most, total_of(base_choice)))
        return next(index for index, total in enumerate(totals) if total <= most * (1 + 1e-9))

    def _unused(self, stage: Stage, chosen: AnyAlternative) -> Iterator[str]:
        """A setting that neither bars the base's plan, nor is needed for this one's."""

        def is_unchanged(plan: AnyAlternative, source: Stage, text: str) -> bool:
            with suppress(InvalidInputError):
                again = (self._stage(text, 0) if text else self._base).retrier.retried(
                    plan, source.problem
                )
                if again and not service_of(again).violations:
                    return math.isclose(total_of(again), total_of(plan), rel_tol=1e-9)
            return False

        settings, base = settings_in(stage.name), self._base
        for setting in settings:
            others = ";".join(each for each in settings if each != setting)
            is_harmless = not base.cheapest or is_unchanged(base.cheapest, base, setting)
            if is_harmless and is_unchanged(chosen, stage, others):
                yield setting

    def _moved_passengers(self, stage: Stage) -> float:
        problem, closed = self._base.problem, stage.changed.moved_to
        periods = (
            (p.demand, (p.end_seconds - p.start_seconds) / 3600) for p in problem.demand_periods
        )
        return stage.changed.demand_scale * sum(
            hours * flow.trips_per_hour
            for demand, hours in (periods if self._whole_day else [(problem.demand, 1)])
            for flow in demand.flows[: len(demand.flows) * bool(closed)]
            if flow.origin != flow.destination
            and (flow.origin in closed or flow.destination in closed)
        )
