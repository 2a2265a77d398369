"""Solves the integrated model: one MILP for each skeleton that a simple bound leaves open."""

import math
from collections import deque

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.frequency_model.formulation.engine_process import Engines
from turnback_solver.frequency_model.formulation.engines import HIGHS, SCIP, Effort
from turnback_solver.frequency_model.formulation.routes import scheme_of
from turnback_solver.frequency_model.milp.frontier import Frontier, OpenNode
from turnback_solver.frequency_model.milp.skeletons import Family, Skeletons
from turnback_solver.frequency_model.milp.stops_model import StopsModel
from turnback_solver.frequency_model.search.run import Search
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.options import Backend
from turnback_solver.result import Phase, StopReason
from turnback_solver.runtime.threads import HaltedError, TaskPool

_ENGINES = {Backend.SCIP: SCIP, Backend.HIGHS: HIGHS}
_SEARCH_WORK_PER_STATION = 10_000
# A solver's bound is lowered by this share: ten times its tolerances.
_MARGIN = 1e-5
# Objectives are scaled to about this, so that absolute tolerances are negligible.
_OBJECTIVE_SIZE = 1000
# A skeleton that outlasts its nodes waits its turn for more, so that all bounds rise together.
_FIRST_NODES, _NODE_GROWTH, _MOST_NODES = 300, 8, 10**15


def run_milp(tracker: SchemeTracker, starts: list[SchemeArray]) -> StopReason:
    Search(tracker, starts).advance(_SEARCH_WORK_PER_STATION * len(tracker.railway.stations))
    tracker.phase = Phase.PROVING
    with (
        Engines(_ENGINES[tracker.options.backend]) as engines,
        TaskPool.parallel(tracker.options, tracker.interruption) as pool,
    ):
        _Decomposition(tracker, engines, pool).run()
    ending = StopReason.WORK_LIMIT if tracker.out_of_work else StopReason.CONVERGED
    return tracker.conclusion() or tracker.interruption() or ending


class _Decomposition:
    def __init__(self, tracker: SchemeTracker, engines: Engines, pool: TaskPool) -> None:
        self._tracker, self._engines, self._pool = tracker, engines, pool
        self._skeletons, self._frontier = Skeletons(tracker.railway, tracker.demand), Frontier()
        # In the order of the pool's tasks.
        self._running: deque[OpenNode] = deque()

    def run(self) -> None:
        tracker = self._tracker
        for family in self._skeletons.families():
            self._consider(family, 0)
        while True:
            running = (node.bound for node in self._running)
            tracker.raise_bound(min([self._frontier.bound, *running]))
            if tracker.conclusion() or tracker.interruption():
                return
            has_room = self._pool.has_room and not tracker.out_of_work
            if has_room and (node := self._frontier.take(tracker.wanted_bound)):
                self._expand(node)
            elif self._running:
                self._collect()
            else:
                return

    def _consider(self, family: Family, parent_bound: float) -> None:
        if self._tracker.interruption():
            raise HaltedError
        if narrowed := self._skeletons.narrowed(family):
            node = OpenNode(max(parent_bound, self._skeletons.bound(narrowed)), narrowed)
            self._frontier.add(node, self._tracker.wanted_bound)

    def _expand(self, node: OpenNode) -> None:
        self._tracker.work += 1
        wanted_bound = self._tracker.wanted_bound
        if node.family.low != node.family.high:
            for half in node.family.halves():
                self._consider(half, node.bound)
        elif node.attempts:
            self._running.append(node)
            self._pool.submit(self._solve, node, wanted_bound)
        else:
            bound = max(node.bound, self._skeletons.sharper_bound(node.family))
            self._frontier.add(OpenNode(bound, node.family, attempts=1), wanted_bound)

    def _collect(self) -> None:
        node = self._running.popleft()
        bound, scheme = self._pool.next_whole_result()
        priced = node.priced
        if scheme is not None:
            # The evaluator has the last word on this scheme, so the solver need not see it again.
            self._tracker.offer(scheme)
            priced += (scheme,)
        again = OpenNode(max(bound, node.bound), node.family, node.attempts + 1, priced)
        self._frontier.add(again, self._tracker.wanted_bound)

    def _solve(self, node: OpenNode, wanted_bound: float) -> tuple[float, SchemeArray | None]:
        """A bound on the skeleton's unpriced schemes, and the best of them found. On a worker."""
        tracker, halt = self._tracker, self._pool.halt
        unit = (wanted_bound if wanted_bound < math.inf else node.bound or 1) / _OBJECTIVE_SIZE
        skeleton = self._skeletons.scheme(node.family.kinds, node.family.low)
        stops = StopsModel(tracker.problem, tracker.railway, tracker.demand, skeleton, unit, halt)
        for scheme in node.priced:
            stops.exclude(scheme)
        effort = Effort(
            seed=tracker.options.seed + node.attempts,
            cutoff=wanted_bound / unit / (1 - _MARGIN),
            nodes=min(_FIRST_NODES * _NODE_GROWTH ** (node.attempts - 1), _MOST_NODES),
        )
        outcome = self._engines.run(stops.model.to_proto(stops.cost), effort, halt)
        found = None if outcome.solution is None else scheme_of(stops.routes, outcome.solution)
        if outcome.bound >= effort.cutoff:
            return wanted_bound, found
        return outcome.bound * unit * (1 - _MARGIN), found
