"""One run of CP-SAT on a timetable model."""

from concurrent.futures import ThreadPoolExecutor, wait
from enum import Enum, auto
from typing import NamedTuple

from ortools.sat.python import cp_model

from turnback_solver.timetabling.clock import Clock
from turnback_solver.timetabling.model import TimetableModel
from turnback_solver.timetabling.track import Times

_POLL_SECONDS = 0.01
_SEEDS = 2**31 - 1


class Strategy(Enum):
    """None is best on every line. Local search is the quickest on full ones, but proves nothing."""

    LOCAL_SEARCH = auto()
    TREE = auto()
    TREE_WITH_LP = auto()


class Verdict(NamedTuple):
    times: Times | None = None
    # With times, that none are better; without, that there are none.
    proven: bool = False

    @property
    def impossible(self) -> bool:
        return self.proven and self.times is None


def attempt(timetable: TimetableModel, strategy: Strategy, seed: int, clock: Clock) -> Verdict:
    if clock.is_over():
        return Verdict()
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers, parameters.random_seed = 1, seed % _SEEDS
    parameters.catch_sigint_signal = False
    # On long chains of differences these take far longer than the search itself.
    parameters.cp_model_presolve = False
    parameters.cp_model_probing_level = parameters.symmetry_level = 0
    parameters.use_ls_only = strategy is Strategy.LOCAL_SEARCH
    parameters.linearization_level = int(strategy is Strategy.TREE_WITH_LP)
    with ThreadPoolExecutor(1, "turnback") as thread:
        solving = thread.submit(solver.solve, timetable.model)
        try:
            while not (wait([solving], _POLL_SECONDS).done or clock.is_over()):
                pass
        finally:
            # Asked again and again, since it does not hear before it has begun.
            while not solving.done():
                solver.stop_search()
                wait([solving], _POLL_SECONDS)
    status = solving.result()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(timetable.model.validate())
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    proven = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return Verdict(timetable.times(solver) if found else None, proven)
