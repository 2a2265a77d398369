"""The multipliers of train capacity: a toll on each route over each section, in each direction.

Passengers who ride direct pay the tolls on their way, and the bound takes off what full trains
would pay. They are for skeletons with fixed frequencies, and for lines whose trains fill.
"""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.compiled.arrays import Flags, Floats
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import WIDTH, Lanes, load, store, total
from turnback_solver.frequency_model.proof.node import Node
from turnback_solver.frequency_model.proof.pairs import by_far_station

# Of `Tolls.flags`: whether the caller wants tolls, and whether the present node has them.
WANTED, CHARGED = range(2)
# A toll's step, for an overload of a whole train, as a share of the cost of changing trains.
_STEP_RATIO = 1.0
# An emptier train than this lowers its toll no faster.
_MOST_SPARE = 0.3


class Tolls(NamedTuple):
    flags: Flags
    # [direction, route, section], and [direction, route, station]: summed up to there.
    by_section: Floats
    sums: Floats
    # [direction, route, station]: riders whose near end it is, less those whose far end it is.
    load_changes: Floats


def empty_tolls(routes: int, station_count: int) -> Tolls:
    tables = (by_far_station(2, routes, station_count) for _ in range(3))
    return Tolls(np.zeros(2, np.bool_), *tables)


@inlined
def way_count(tolls: Tolls) -> int:
    """The directions that must be priced apart."""
    return 2 if tolls.flags[CHARGED] else 1


@subroutine
def clear_tolls(tolls: Tolls) -> None:
    for direction in range(2):
        for route in range(tolls.by_section.shape[1]):
            for start in range(0, tolls.by_section.shape[2], WIDTH):
                store(tolls.by_section, (direction, route, start), 0.0)


@subroutine
def start_charging(node: Node, tolls: Tolls) -> float:
    """Fills `sums` and empties the trains. Gives what full trains would pay."""
    when_full = 0.0
    for direction in range(2):
        for route in range(len(node.routes)):
            paid = 0.0
            for station in range(tolls.sums.shape[2]):
                tolls.sums[direction, route, station] = paid
                tolls.load_changes[direction, route, station] = 0.0
                paid += tolls.by_section[direction, route, station]
            when_full += paid * (node.routes[route].room + 2 * CAPACITY_TOLERANCE)
    return when_full


@inlined
def toll_between(tolls: Tolls, direction: int, route: int, near: int, far: int) -> Lanes:
    return load(tolls.sums, (direction, route, far)) - tolls.sums[direction, route, near]


@inlined
def add_riders(
    tolls: Tolls, direction: int, route: int, near: int, far: int, riders: Lanes
) -> None:
    place = (direction, route, far)
    store(tolls.load_changes, place, load(tolls.load_changes, place) - riders)
    tolls.load_changes[direction, route, near] += total(riders)


@subroutine
def step_tolls(railway: Railway, node: Node, tolls: Tolls, size: float) -> None:
    """Raises those of overloaded trains, and lowers the rest. Through routes have none."""
    terms = railway.terms[0]
    for slot in range(len(node.routes) - len(railway.through)):
        route = node.routes[slot]
        step = _STEP_RATIO * size * (terms.transfer_cost + terms.wait_cost / route.high)
        for direction in range(2):
            changes, own = tolls.load_changes[direction, slot], tolls.by_section[direction, slot]
            # Many riders pay all the tolls that move, so those share one step.
            on_board, moving = 0.0, 0
            for section in range(route.first, route.last):
                on_board += changes[section]
                moving += own[section] > 0 or on_board > route.room
            on_board = 0.0
            for section in range(route.first, route.last if moving else 0):
                on_board += changes[section]
                overload = min(1.0, max(-_MOST_SPARE, on_board / route.room - 1))
                own[section] = max(0.0, own[section] + step / moving * overload)
