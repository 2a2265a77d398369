"""Loads every kernel from the cache, or compiles it, by running it on the smallest problem."""

import threading
from collections.abc import Callable

import numpy as np
from numba.core import event

from turnback_solver.assignment.assign import assign
from turnback_solver.baseline import all_stop_plan
from turnback_solver.corridor import Corridor, build_corridor
from turnback_solver.problem import Line, PassengerCosts, Problem, Section, Station, TrainType
from turnback_solver.search.visit import Visit

_lock = threading.Lock()
_warm = threading.Event()


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, on_compile: Callable[[], None] | None) -> None:
        self._on_compile = on_compile

    def on_start(self, _: object) -> None:
        on_compile, self._on_compile = self._on_compile, None
        if on_compile:
            on_compile()

    def on_end(self, _: object) -> None:
        pass


def warm_kernels(on_compile: Callable[[], None] | None) -> None:
    with _lock:
        if not _warm.is_set():
            with event.install_listener("numba:compile", _CompileListener(on_compile)):
                _run_kernels(_smallest_corridor())
            _warm.set()


def _run_kernels(corridor: Corridor) -> None:
    plan = all_stop_plan(corridor, train=0, frequency=1)
    assign(corridor, plan)
    Visit(plan, steps=1, crowding_weight=1.0, seed=0).run(corridor, np.zeros(1, np.bool_))


def _smallest_corridor() -> Corridor:
    return build_corridor(
        Problem(
            line=Line(
                stations=(Station(id="A"), Station(id="B")),
                sections=(Section(length_km=1, run_seconds=1),),
            ),
            train_types=(TrainType(id="train", capacity=1, cost_per_hour=1, cost_per_km=1),),
            passenger_costs=PassengerCosts(wait_per_hour=1, ride_per_hour=1, per_transfer=1),
        )
    )
