"""Runs CP-SAT on one direction's traffic, to find its times or prove that there are none."""

from contextlib import suppress
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

from ortools.sat.python import cp_model

from turnback_solver.runtime.clock import Clock, OutOfTimeError
from turnback_solver.runtime.threads import TaskPool
from turnback_solver.timetable_model.feasibility.capacity import find_overload
from turnback_solver.timetable_model.feasibility.model import PeriodicModel, row_count
from turnback_solver.timetable_model.feasibility.traffic import Times, Traffic

# Keeps a model's memory, and the time to build it, in bounds.
MOST_ROWS = 500_000
_TREE_SECONDS = 0.1
# Local search mostly succeeds soon or never, so it restarts, with a little more time each time.
_LOCAL_SECONDS, _LOCAL_GROWTH = 0.6, 1.15
_SEEDS = 2**31 - 1


class Outcome(NamedTuple):
    times: Times | None = None
    is_impossible: bool = False


class _Strategy(Enum):
    """None is best on every line. Local search is the quickest on full ones, but proves nothing."""

    LOCAL_SEARCH = auto()
    TREE = auto()
    # Settles the order of the trains before any time.
    ORDERS_FIRST = auto()


def find_times(traffic: Traffic, seed: int, clock: Clock) -> Outcome:
    with suppress(OutOfTimeError):
        if find_overload(traffic, clock):
            return Outcome(is_impossible=True)
        if row_count(traffic, uniform=True) <= MOST_ROWS:
            outcome = _search(traffic, seed, clock)
            # The model has no train go on from one route's circuit to another's.
            seams = [each.path[0] for each in traffic.courses if each.is_circuit]
            return outcome if len(seams) == len(set(seams)) else Outcome(outcome.times)
    return Outcome()


def _search(traffic: Traffic, seed: int, clock: Clock) -> Outcome:
    """The uniform model has a head start. Then the full one, which can prove, runs beside it."""
    uniform = PeriodicModel(traffic, uniform=True, clock=clock)
    first = _attempt(uniform, _Strategy.TREE, seed, clock.part(_TREE_SECONDS))
    if first.times:
        return first

    def local_search(seed: int, clock: Clock) -> Times | None:
        return None if first.is_impossible else _local_search(uniform, seed, clock)

    if times := local_search(seed, clock.part(_LOCAL_SECONDS, 1 / 4)):
        return Outcome(times)
    if row_count(traffic, uniform=False) > MOST_ROWS:
        return Outcome(local_search(seed + 1, clock))
    full = PeriodicModel(traffic, uniform=False, clock=clock)
    full.branch_on_orders()
    with TaskPool(clock.is_over) as exact:
        _start(exact, full, _Strategy.ORDERS_FIRST, seed)
        if times := local_search(seed + 1, clock.until(lambda: exact.has_result)):
            return Outcome(times)
        outcome: Outcome = exact.next_result()
    return outcome


def _local_search(uniform: PeriodicModel, seed: int, clock: Clock) -> Times | None:
    restarts, outcome = count(), Outcome()
    while not (any(outcome) or clock.is_over()):
        restart = next(restarts)
        turn = clock.part(_LOCAL_SECONDS * _LOCAL_GROWTH**restart)
        outcome = _attempt(uniform, _Strategy.LOCAL_SEARCH, seed + restart, turn)
    return outcome.times


def _attempt(periodic: PeriodicModel, strategy: _Strategy, seed: int, clock: Clock) -> Outcome:
    with TaskPool(clock.is_over) as pool:
        _start(pool, periodic, strategy, seed)
        outcome: Outcome = pool.next_result()
    return outcome


def _start(pool: TaskPool, periodic: PeriodicModel, strategy: _Strategy, seed: int) -> None:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers, parameters.random_seed = 1, seed % _SEEDS
    parameters.catch_sigint_signal = False
    # On long chains of differences these take far longer than the search itself.
    parameters.cp_model_presolve = False
    parameters.cp_model_probing_level = parameters.symmetry_level = (
        parameters.linearization_level
    ) = 0
    parameters.use_ls_only = strategy is _Strategy.LOCAL_SEARCH
    if strategy is _Strategy.ORDERS_FIRST:
        parameters.search_branching = cp_model.FIXED_SEARCH
    pool.halt.on_set(solver.stop_search)
    pool.submit(_solve, solver, periodic)


def _solve(solver: cp_model.CpSolver, periodic: PeriodicModel) -> Outcome:
    status = solver.solve(periodic.model)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(periodic.model.validate())
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Outcome(periodic.times(solver) if found else None, status == cp_model.INFEASIBLE)
