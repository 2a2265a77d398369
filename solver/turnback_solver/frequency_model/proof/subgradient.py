"""Raises a node's Lagrangian bound by subgradient steps, for as long as they pay."""

import math
from typing import NamedTuple

from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Flags, Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.frequency_model.proof.frequency_search import FrequencySearch
from turnback_solver.frequency_model.proof.lagrangian import Lagrangian, last_far, open_between
from turnback_solver.frequency_model.proof.node import Node
from turnback_solver.frequency_model.proof.open_stops import cost_of_open_stops
from turnback_solver.frequency_model.proof.pair_subproblem import solve_pair_subproblems
from turnback_solver.frequency_model.proof.pairs import Pairs
from turnback_solver.frequency_model.proof.reference_cost import (
    NO_TRAIN,
    Reference,
    least_reference_cost,
)
from turnback_solver.frequency_model.proof.skip_multipliers import sum_skip_multipliers
from turnback_solver.frequency_model.proof.station_subproblem import solve_station_subproblems
from turnback_solver.frequency_model.proof.step import step_of
from turnback_solver.frequency_model.proof.tolls import CHARGED, start_charging, step_tolls

# The size of a step. After the first, it goes by the shortfall, as a share of the open stops' cost.
_FIRST_SIZE = 0.03
_LEAST_SIZE = 0.02
_MOST_SIZE = 0.2
_SIZE_PER_SHORTFALL = 2.0
_SIZE_DECAY = 0.93
_FLEET_STEP_RATIO = 8.0
_MOST_ROUNDS = 100
# The first steps often lose ground, so this many and this share of the patience are not judged.
_UNJUDGED_ROUNDS = 2
_UNJUDGED_SHARE = 0.16
# Even part of the way to the second goal may spare the node a later round.
_NEXT_TARGET_SHARE = 0.15
# Of the latest gain, in the running mean that is the pace.
_LATEST_WEIGHT = 0.3
# This many of a round's innermost steps take about as long as one step of the search.
_OPERATIONS_PER_WORK = 700


class Goals(NamedTuple):
    """The ascent gives up on a goal that is more than `patience` rounds away at its pace."""

    needed: float
    # Taken if it comes cheaply.
    wanted_next: float
    patience: float


@subroutine
def ascend(
    railway: Railway,
    pairs: Pairs,
    node: Node,
    lagrangian: Lagrangian,
    reference: Reference,
    search: FrequencySearch,
    reference_cost: float,
    goals: Goals,
    halt: Flags,
) -> tuple[float, float, int]:
    """The best and the last bound on the node's total cost, and the work that they took."""
    fleet, mean_stop_cost, weight = reference.fleet[0], 0.0, 0.0
    for station in range(len(node.stops)):
        mean_stop_cost += pairs.places[station].stop_cost / len(node.stops)
        weight += 1.0 / pairs.inverse_station_weights[station]
    size, best, pace, tolls = _FIRST_SIZE, -math.inf, 0.0, lagrangian.tolls
    for rounds in range(1, _MOST_ROUNDS + 1):
        step = step_of(size, mean_stop_cost, rounds == 1)
        if rounds > 1 and fleet.train != NO_TRAIN:
            reference_cost = least_reference_cost(pairs, node, reference, search)
        sum_skip_multipliers(pairs, node, lagrangian)
        bound, freed = solve_station_subproblems(
            railway, pairs, node, lagrangian, fleet, step.width
        )
        if tolls.flags[CHARGED]:
            bound -= start_charging(node, tolls)
        bound += solve_pair_subproblems(railway.terms[0], pairs, node, lagrangian, step)
        bound += reference_cost
        if fleet.train != NO_TRAIN:
            _step_fleet_price(fleet, freed, _FLEET_STEP_RATIO * step.end * weight)
        if tolls.flags[CHARGED]:
            step_tolls(railway, node, tolls, size)
        if rounds == 1:
            shortfall = (goals.needed - bound) / (cost_of_open_stops(pairs, node) + 1e-300)
            size = min(_MOST_SIZE, max(_LEAST_SIZE, _SIZE_PER_SHORTFALL * shortfall))
        else:
            pace += _LATEST_WEIGHT * (max(0.0, bound - best) - pace)
        best = max(best, bound)
        reached = best >= goals.needed
        lack = _NEXT_TARGET_SHARE * (goals.wanted_next - best) if reached else goals.needed - best
        judged = reached or rounds >= _UNJUDGED_ROUNDS + goals.patience * _UNJUDGED_SHARE
        if lack <= 0 or halt[0] or (judged and pace * goals.patience < lack):
            break
        size *= _SIZE_DECAY
    return best, bound, rounds * _work_per_round(node, lagrangian)


@inlined
def _step_fleet_price(fleet: Records, freed: float, step: float) -> None:
    """Raises the price while the subproblems need more trains than there are, and the reverse."""
    excess = min(1.0, max(-1.0, (fleet.excess - freed) / fleet.skippable))
    fleet.price = max(0.0, fleet.price + step * excess / max(1.0, fleet.skippable))


@inlined
def _work_per_round(node: Node, lagrangian: Lagrangian) -> int:
    count, operations = len(node.stops), 0
    for block in range(len(lagrangian.reach)):
        far_patterns = _listed(lagrangian, count + block)
        for near in range(last_far(lagrangian, block)):
            operations += (_listed(lagrangian, near) + 4) * (far_patterns + 4)
            for route in range(len(node.routes)):
                operations += 4 * len(open_between(lagrangian, near, block, route))
    return 1 + operations // _OPERATIONS_PER_WORK


@inlined
def _listed(lagrangian: Lagrangian, place: int) -> int:
    count = 0
    while lagrangian.patterns[place, count]:
        count += 1
    return count
