"""A cost for one direction of a cycle that is quick enough for trying thousands of orders.

Every trip keeps its phase along the whole line, and passengers take the first train that goes
straight to their destination. Those who must change are left out.

A *group* is a set of routes. It has the passengers who can take any of them and no other, and the
limits on the gaps between their trains.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats, Ints, Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import WIDTH, load, maximum, repeat, store, total
from turnback_solver.compiled.sorting import sort_by
from turnback_solver.schemes.paths import section_at
from turnback_solver.schemes.slots import route_at, train_capacity
from turnback_solver.timetable_model.hour.cycle import Cycle, trips_in
from turnback_solver.timetable_model.hour.joint import joint_repeats, repeats_of
from turnback_solver.timetable_model.hour.model import PlanModel

# A gap that misses its limit by so much weighs as a train with twice the load that it may have.
_SECONDS_PER_EXCESS = 300
# Any more are taken for the last.
_MOST_GROUPS = 64
_GROUP = np.dtype(
    [
        # A bit for each route.
        ("routes", "i8"),
        ("passengers_a_second", "f8"),
        ("least_gap", "f8"),
        ("most_gap", "f8"),
        # While pricing: the phase of its train before the present one.
        ("latest", "f8"),
    ]
)
# One of the joint cycle, which repeats the cycle's trip of that number so much later.
_TRAIN = np.dtype(
    [("trip", "i8"), ("later", "f8"), ("route", "i8"), ("kind", "i8"), ("most_load", "f8")]
)


class RoughSpace(NamedTuple):
    groups: Records
    # [group, section]: its passengers a second. [section]: a train's load, and the time on board.
    flows: Floats
    loads: Floats
    seconds: Floats
    trains: Records
    # [train]
    phases: Floats
    order: Ints
    sorting: Ints
    # For the caller: two lists of phases by trip.
    trials: Floats


def empty_rough_space(sections: int, trains: int) -> RoughSpace:
    width = math.ceil(sections / WIDTH) * WIDTH
    return RoughSpace(
        np.zeros(_MOST_GROUPS, _GROUP),
        np.zeros((_MOST_GROUPS, width)),
        np.zeros(width),
        np.zeros(width),
        np.zeros(trains, _TRAIN),
        np.zeros(trains),
        np.zeros(trains, np.int64),
        np.zeros(2 * trains + 1, np.int64),
        np.zeros((2, trains)),
    )


@inlined
def rough_cost(
    model: PlanModel, groups: int, trains: int, starts: Floats, period: float, space: RoughSpace
) -> tuple[float, float]:
    """Of waiting and crowding; and the excess over the limits on loads and gaps.

    It is for the groups and trains that were listed, given the phase of each trip.
    """
    phases, order = space.phases, space.order[:trains]
    for number in order:
        phase = starts[space.trains[number].trip] + space.trains[number].later
        phases[number] = phase - math.floor(phase / period) * period
    sort_by(phases, order, space.sorting)
    for group in space.groups[:groups]:
        last = trains - 1
        while not group.routes >> space.trains[order[last]].route & 1:
            last -= 1
        group.latest = phases[order[last]] - period
    waiting, missed, crowding, overload = 0.0, 0.0, repeat(0.0), repeat(0.0)
    for number in order:
        train, loads = space.trains[number], space.loads
        for index in range(groups):
            group = space.groups[index]
            if group.routes >> train.route & 1:
                gap, group.latest = phases[number] - group.latest, phases[number]
                waiting += group.passengers_a_second * gap * gap / 2
                missed += max(0.0, group.least_gap - gap, gap - group.most_gap)
                for section in range(0, len(loads) if group.passengers_a_second else 0, WIDTH):
                    more = load(space.flows, (index, section)) * gap
                    store(loads, section, load(loads, section) + more)
        seating, fullest = model.seating[train.kind], repeat(0.0)
        for section in range(0, len(loads), WIDTH):
            on_board = load(loads, section)
            standing = maximum(0.0, on_board - seating.seats)
            crowding += on_board * standing * load(space.seconds, section) * seating.price
            fullest = maximum(fullest, on_board * (1 / train.most_load) - 1)
            store(loads, section, 0.0)
        overload += fullest
    cost = waiting * model.prices.wait_second + total(crowding)
    return cost, missed / _SECONDS_PER_EXCESS + total(overload)


@inlined
def list_trains(model: PlanModel, cycle: Cycle, direction: int, space: RoughSpace) -> int:
    trips, count = trips_in(cycle, direction), 0
    for index in range(len(trips)):
        trip = trips[index]
        repeats = repeats_of(model.railway, cycle, trip)
        for turn in range(repeats // joint_repeats(model.railway, cycle)):
            train, space.order[count] = space.trains[count], count
            train.trip, train.later = index, turn * SECONDS_PER_HOUR / repeats
            train.route, train.kind = trip.route, trip.train
            train.most_load = train_capacity(model.railway, trip) * model.limits.load_factor
            count += 1
    return count


@inlined
def list_groups(model: PlanModel, cycle: Cycle, direction: int, space: RoughSpace) -> int:
    railway, track, count = model.railway, model.track, 0
    routes = len(cycle.scheme) + len(railway.through)
    for number in range(routes):
        route = route_at(railway, cycle.scheme, number)
        if route.frequency and number < len(cycle.scheme):
            index, count = _group_of(1 << number, count, space)
            group, limits = space.groups[index], track.intervals[route.frequency]
            group.least_gap, group.most_gap = max(group.least_gap, limits[0]), limits[1]
        for start in range(route.length if route.frequency else 0):
            section, near, sharing = section_at(railway, route, start), route.path[start], 0
            for other in range(routes):
                each = route_at(railway, cycle.scheme, other)
                sharing |= (each.frequency * each.covers[section] > 0) << other
            index, count = _group_of(sharing, count, space)
            group, dwell = space.groups[index], track.stations[near].least_dwell
            group.least_gap = max(group.least_gap, track.headway, dwell)
            space.seconds[section] = track.ways[2 * section + direction].least_run + dwell
            for end in range(start + 1, route.length + 1):
                far, direct = route.path[end], 0
                for other in range(routes):
                    each = route_at(railway, cycle.scheme, other)
                    direct |= (each.frequency * each.stops[near] * each.stops[far] > 0) << other
                # A pair of stations is counted with the first route that serves it.
                if direct & -direct == 1 << number:
                    origin, destination = (far, near) if direction else (near, far)
                    trips = model.demand.blocks[destination // WIDTH, origin, destination % WIDTH]
                    rate = trips / SECONDS_PER_HOUR
                    index, count = _group_of(direct, count, space)
                    space.groups[index].passengers_a_second += rate
                    for position in range(start, end):
                        space.flows[index, section_at(railway, route, position)] += rate
    return count


@subroutine
def _group_of(routes: int, count: int, space: RoughSpace) -> tuple[int, int]:
    """Its number, and how many groups there then are."""
    for index in range(count):
        if space.groups[index].routes == routes or index == _MOST_GROUPS - 1:
            return index, count
    group = space.groups[count]
    group.routes, group.passengers_a_second = routes, 0.0
    group.least_gap, group.most_gap = 0.0, math.inf
    for section in range(len(space.loads)):
        space.flows[count, section] = 0.0
    return count, count + 1
