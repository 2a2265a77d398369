"""Changes to a problem that give a scheme a timetable. Each is offered only once one was found."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from turnback_solver.arrays.demand import no_demand
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.problem import Problem, varied
from turnback_solver.rules import TimetableRules
from turnback_solver.runtime.clock import Clock
from turnback_solver.schemes.wording import listed
from turnback_solver.timetable import TimetableCure
from turnback_solver.timetable_model.feasibility.search import decide
from turnback_solver.timetable_model.feasibility.traffic import Traffic
from turnback_solver.timetable_model.hour.assemble import priced_cycle
from turnback_solver.timetable_model.hour.cycle import Cycle
from turnback_solver.timetable_model.hour.model import build_plan_model

_TRIAL_SECONDS = 2
_CURE_SECONDS = 8


class _Relaxation(NamedTuple):
    """A rule that is eased in steps, of which `per_unit` make one of its own unit."""

    field: str
    wording: str
    furthest: float
    per_unit: int


_RELAXATIONS = (
    _Relaxation("min_headway_seconds", "lower the minimum headway from {:g} s to {:g} s", 1, 1),
    _Relaxation("max_interval_deviation", "let intervals vary by {1:.0%}, not {0:.0%}", 1, 20),
    _Relaxation("max_run_supplement", "let trains run {1:.0%} slower, not {0:.0%}", 1, 20),
    _Relaxation("max_hold_seconds", "raise the longest hold from {:g} s to {:g} s", 1800, 1),
)


def find_cures(
    problem: Problem, scheme: SchemeArray, conflict: Traffic, seed: int, clock: Clock
) -> Iterator[TimetableCure]:
    def trials() -> _Trials:
        return _Trials(problem, scheme, seed, clock.part(_CURE_SECONDS, 1 / 2))

    yield from trials().passing_tracks(conflict)
    for relaxation in _RELAXATIONS:
        yield from trials().relaxed(relaxation)


class _Trials:
    def __init__(self, problem: Problem, scheme: SchemeArray, seed: int, clock: Clock) -> None:
        self._problem, self._array, self._seed, self._clock = problem, scheme, seed, clock
        self._rules = problem.timetable_rules

    def relaxed(self, relaxation: _Relaxation) -> Iterator[TimetableCure]:
        """The least relaxation found by bisection."""
        current = getattr(self._rules, relaxation.field)

        def rules_at(steps: int) -> TimetableRules:
            return replace(self._rules, **{relaxation.field: steps / relaxation.per_unit})

        def works(steps: int) -> bool:
            return bool(self._cycle(varied(self._problem, timetable_rules=rules_at(steps))))

        failing, working = (
            round(current * relaxation.per_unit),
            round(relaxation.furthest * relaxation.per_unit),
        )
        if failing == working or not works(working):
            return
        while abs(working - failing) > 1 and not self._clock.is_over():
            middle = (working + failing) // 2
            failing, working = (failing, middle) if works(middle) else (middle, working)
        message = relaxation.wording.format(current, working / relaxation.per_unit)
        yield TimetableCure(message=message, rules=rules_at(working))

    def passing_tracks(self, conflict: Traffic) -> Iterator[TimetableCure]:
        # A train that is overtaken waits for two headways.
        hold = min(2 * math.ceil(self._rules.min_headway_seconds), 1800)
        rules = replace(self._rules, max_hold_seconds=max(self._rules.max_hold_seconds, hold))
        problem = varied(self._problem, timetable_rules=rules)
        if added := self._one_passing_track(problem, conflict) or self._many_passing_tracks(
            problem
        ):
            stations = [each for each in problem.line.stations if each.id in added]
            message = f"add a passing track at {listed([station.label for station in stations])}"
            if rules != self._rules:
                message += f", and raise the longest hold to {hold} s"
            yield TimetableCure(
                message=message,
                overtaking_stations=tuple(station.id for station in stations),
                rules=None if rules == self._rules else rules,
            )

    def _one_passing_track(self, problem: Problem, conflict: Traffic) -> set[str]:
        """Tries the conflict's stations, first those that a route skips, from its middle out."""
        skipped = {s for c in conflict.courses for at, s in enumerate(c.path) if not c.most[2 * at]}
        middle, give_up_at = (len(conflict.stations) - 1) / 2, self._clock.seconds_left / 2
        ranked = ((s not in skipped, abs(at - middle), s) for at, s in enumerate(conflict.stations))
        for station in (problem.line.stations[each[2]] for each in sorted(ranked)):
            if self._clock.seconds_left < give_up_at:
                break
            if not station.allows_overtaking and self._cycle(
                _with_passing_tracks(problem, {station.id})
            ):
                return {station.id}
        return set()

    def _many_passing_tracks(self, problem: Problem) -> set[str]:
        """From a passing track at every station, keeps those that seem to be needed."""
        added = {each.id for each in problem.line.stations if not each.allows_overtaking}
        if not (cycle := self._cycle(everywhere := _with_passing_tracks(problem, added))):
            return set()
        model = build_plan_model(everywhere, no_demand(everywhere))
        timetable = priced_cycle(everywhere, model, cycle).timetable
        added &= {each.station for each in (*timetable.overtakes, *timetable.through_overtakes)}
        for station in sorted(added):
            if self._cycle(_with_passing_tracks(problem, added - {station})):
                added.remove(station)
        return added

    def _cycle(self, problem: Problem) -> Cycle | None:
        if self._clock.is_over():
            return None
        return decide(problem, self._array, self._seed, self._clock.part(_TRIAL_SECONDS)).cycle


def _with_passing_tracks(problem: Problem, added: set[str]) -> Problem:
    stations = (
        replace(s, allows_overtaking=True) if s.id in added else s for s in problem.line.stations
    )
    return varied(problem, line=replace(problem.line, stations=tuple(stations)))
