"""Runs the annealing kernel for one task, with that task's working space and settings."""

import math
import random
from dataclasses import replace

from turnback_solver.compiled.arrays import Flags
from turnback_solver.schemes.kinds import has_branches, kind_of
from turnback_solver.timetable_model.hour.annealing import Cooling, anneal_cycle, score_of
from turnback_solver.timetable_model.hour.cycle import Cycle, ScoredCycle, cycle_like, start_count
from turnback_solver.timetable_model.hour.joint import joint_size
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.hour.scoring import Accuracy, Workspace, workspace
from turnback_solver.timetable_model.links import MOST_SLACK_SECONDS

_DRAWS_PER_TRIP = 4
# In steps. Among other lines' trains, some draws are also spaced.
_WORK_PER_DRAW, _WORK_PER_DRAW_AMONG_OTHERS = 2, 9
_REPAIR_STEPS, _PHASE_STEPS = 150, 24
_COLD = 5e-5
# What a step on both directions together counts for, beside one on the quick cost.
WORK_PER_TWO_WAY_STEP = 6


def work_of(steps: int, trips: int, accuracy: Accuracy) -> int:
    """A unit is a step on the quick cost, in a cycle of a few trips."""
    return steps * max(4, trips) // 4 * (WORK_PER_TWO_WAY_STEP if accuracy else 1)


def free_times(model: PlanModel, starts: int) -> int:
    """How many times there are to choose. Where trains run late, slack counts as one."""
    return starts - 1 + model.delays.has_delays


def may_skip(model: PlanModel, fixed_scheme: bool) -> bool:
    return bool(model.railway.terms[0]["max_express_routes"] >= 1) and not fixed_scheme


def draws_for(model: PlanModel, cycle: Cycle) -> int:
    return _DRAWS_PER_TRIP * start_count(model.railway, cycle.scheme) - 3


class Annealer:
    def __init__(
        self, model: PlanModel, like: Cycle, draw: random.Random, halt: Flags, *, fixed_scheme: bool
    ) -> None:
        self._model, self._halt = model, halt
        self.work = 0
        self._spares = cycle_like(like), cycle_like(like)
        self._quick = workspace(model, 1, len(like.trips) // 2, Accuracy.QUICK)
        # That of the latest run.
        self.space: Workspace = self._quick
        self.may_skip = may_skip(model, fixed_scheme)
        self._stop_share = draw.uniform(0.3, 0.6) * self.may_skip
        self._excess_penalty = 10 ** draw.uniform(-1.3, 0.5)
        # A plan that is short of trains can have none.
        share = max(0.0, draw.uniform(-0.3, 2.2)) if model.delays.has_delays else 0.0
        self._first_slack = min(MOST_SLACK_SECONDS, share * model.delays.usual_slack)

    def run(
        self,
        cycle: Cycle,
        steps: int,
        heat: float,
        draws: int = 0,
        accuracy: Accuracy = Accuracy.QUICK,
        phase_share: float = 0.1,
    ) -> ScoredCycle | None:
        """From the best of some `draws` of times, or else from its own.

        `heat` is the first temperature, as a share of what the line costs for each station.
        """
        model, own = self._model, math.gcd(*cycle.scheme["frequency"].tolist())
        repeats = own if draws else int(cycle.summary[0]["repeats"])
        repeats, trips = joint_size(model.railway, cycle.scheme, repeats)
        if not accuracy and trips > len(self._quick.tables[0].records):
            self._quick = workspace(model, repeats, trips, accuracy)
        self.space = workspace(model, repeats, trips, accuracy) if accuracy else self._quick
        shares = (
            self._stop_share * (phase_share < 1),
            phase_share * (bool(accuracy) or model.delays.has_delays),
        )
        cooling = Cooling(
            steps, heat, min(heat, _COLD), *shares, self._excess_penalty, self._first_slack
        )
        per_draw = _WORK_PER_DRAW_AMONG_OTHERS if len(model.railway.through) else _WORK_PER_DRAW
        self.work += work_of(per_draw * draws + steps + 1, trips, accuracy)
        if not anneal_cycle(model, cycle, draws, cooling, *self._spares, self.space, self._halt):
            return None
        return ScoredCycle(cycle, score_of(cycle.summary[0]), kind_of(model.railway, cycle.scheme))

    def rescored(self, cycle: Cycle, accuracy: Accuracy) -> ScoredCycle | None:
        return self.run(cycle_like(cycle), 0, _COLD, 0, accuracy)

    def priced_exactly(self, rough: ScoredCycle) -> list[ScoredCycle]:
        """Rounding to whole seconds can overfill a train, which a few steps mostly mend."""
        cycle = cycle_like(rough.cycle)
        if has_branches(self._model.railway):
            # The quick cost does not see the changes from branch to branch, which the phase times.
            self.run(cycle, _PHASE_STEPS, _COLD, 0, Accuracy.TWO_WAY, phase_share=1.0)
        exact = self.rescored(cycle, Accuracy.EXACT)
        if exact and rough.keeps_limits and not exact.keeps_limits:
            exact = self.run(exact.cycle, _REPAIR_STEPS, _COLD, 0, Accuracy.EXACT)
        quick = exact and self.rescored(exact.cycle, Accuracy.QUICK)
        return [replace(exact, quick_score=(quick or exact).score)] if exact else []
