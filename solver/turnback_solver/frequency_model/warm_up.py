"""Loads every kernel from the cache, or compiles it, by running it on the smallest problem."""

from dataclasses import replace

import numpy as np

from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.costs import PassengerCosts, TrainType
from turnback_solver.frequency_model.assignment.normal_equations import solve_smallest_system
from turnback_solver.frequency_model.evaluator import evaluate_scheme
from turnback_solver.frequency_model.proof.batch import Batch
from turnback_solver.frequency_model.proof.pairs import build_pairs
from turnback_solver.frequency_model.proof.skeletons import SkeletonSpace
from turnback_solver.frequency_model.proof.targets import Targets
from turnback_solver.frequency_model.proof.zones.ascent import zone_bounds
from turnback_solver.frequency_model.search.task import SearchTask
from turnback_solver.line import Line, Section, Station
from turnback_solver.problem import Problem
from turnback_solver.rules import Rules
from turnback_solver.runtime.warming import WarmUp, compiling_with_help, help_parent
from turnback_solver.schemes.kinds import all_stop_scheme

SMALLEST = Problem(
    line=Line(
        stations=(Station(id="A"), Station(id="B")), sections=(Section(length_km=1, run_seconds=1),)
    ),
    train_types=(TrainType(id="train", capacity=1, cost_per_hour=1, cost_per_km=1),),
    passenger_costs=PassengerCosts(wait_per_hour=1, ride_per_hour=1, per_transfer=1),
)
_NO_HALT = np.zeros(1, np.bool_)


def _run_kernels() -> None:
    with compiling_with_help(__name__):
        _run_search_kernels()
    _run_proof_kernel()


warm_kernels = WarmUp("the model of frequencies", _run_kernels)


def _run_search_kernels() -> None:
    railway, demand = build_railway(SMALLEST), build_demand(SMALLEST)
    scheme = all_stop_scheme(railway, train=0, frequency=1)
    evaluate_scheme(SMALLEST, railway, demand, scheme)
    solve_smallest_system()
    SearchTask(scheme, steps=1, overload_weight=1.0, seed=0).run(railway, demand, _NO_HALT)
    # This half compiles sooner than the proof's.
    next(zone_bounds(build_railway(replace(SMALLEST, rules=Rules(max_routes=1))), demand))


def _run_proof_kernel() -> None:
    railway, no_skeletons = build_railway(SMALLEST), np.zeros((0, 5, 1), np.int16)
    demand = build_demand(SMALLEST)
    batch = Batch(
        SMALLEST, railway, demand, build_pairs(railway, demand), no_skeletons, np.zeros(0)
    )
    batch.run(Targets(0, 0, 0), 0, _NO_HALT)
    next(SkeletonSpace(railway, demand).layouts())


if __name__ == "__main__":
    help_parent(_run_proof_kernel)
