"""Spaces a cycle's trips among other lines' trains, on a rough cost that is quick to find.

Among those trains, the order of the trips settles most of the cost, and few orders overfill no
train. The rough cost is for trying thousands. Every trip keeps its phase along the whole line, and
passengers take the first train that goes straight to their destination.

A *group* is a set of routes, with the passengers who can take any of them and no other, and with
the limits on the gaps between their trains.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats, Ints, Records
from turnback_solver.compiled.draws import below, uniform
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import WIDTH, load, maximum, repeat, store, total
from turnback_solver.schemes.paths import section_at
from turnback_solver.schemes.slots import route_at, train_capacity
from turnback_solver.timetable_model.hour.cycle import Cycle, trips_in
from turnback_solver.timetable_model.hour.joint import joint_repeats, repeats_of
from turnback_solver.timetable_model.hour.model import PlanModel

_STEPS_PER_START, _JUMP_SHARE = 100, 0.75
# As shares of the cost of the first phases.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.1, 0.003
# A gap that misses its limit by so much weighs as a train with twice its most.
_SECONDS_PER_EXCESS = 300
# Any more share the last group, whose routes are then those of the first of them.
_MOST_GROUPS = 64
_GROUP = np.dtype(
    [
        # A bit for each route.
        ("routes", "i8"),
        # A second.
        ("passengers", "f8"),
        ("least_gap", "f8"),
        ("most_gap", "f8"),
        # While pricing: the phase of its last train, and the gap before the present one.
        ("latest", "f8"),
    ]
)
# One of the joint cycle, which repeats the cycle's trip of that number so much later.
_TRAIN = np.dtype(
    [("trip", "i8"), ("route", "i8"), ("kind", "i8"), ("later", "f8"), ("capacity", "f8")]
)


class Spacing(NamedTuple):
    """Working space."""

    groups: Records
    # [group, section]: its passengers a second. [section]: a train's load, and the time on board.
    flows: Floats
    loads: Floats
    seconds: Floats
    trains: Records
    # [train]
    phases: Floats
    order: Ints
    # [trip]: the present phases, and the best.
    starts: Floats


def empty_spacing(sections: int, trains: int) -> Spacing:
    width = math.ceil(sections / WIDTH) * WIDTH
    return Spacing(
        np.zeros(_MOST_GROUPS, _GROUP),
        np.zeros((_MOST_GROUPS, width)),
        np.zeros(width),
        np.zeros(width),
        np.zeros(trains, _TRAIN),
        np.zeros(trains),
        np.zeros(trains, np.int64),
        np.zeros((2, trains)),
    )


@subroutine
def space_trips(model: PlanModel, cycle: Cycle, direction: int, space: Spacing) -> None:
    """Anneals the phases of that direction's trips, which their `earliest` holds."""
    trips, period = (
        trips_in(cycle, direction),
        SECONDS_PER_HOUR / joint_repeats(model.railway, cycle),
    )
    groups = space.groups[: _list_groups(model, cycle, direction, space)]
    trains = space.trains[: _list_trains(model, cycle, direction, space)]
    now, trial, steps = space.starts[0], space.starts[1], _STEPS_PER_START * len(trips)
    for index in range(len(trips)):
        now[index] = trips[index].earliest
    least, weight, score = math.inf, 0.0, math.inf
    for step in range(steps):
        moved, other, choice = below(len(trips)), below(len(trips)), uniform()
        seconds = (
            period
            / 2
            * (2 * uniform() - 1)
            * (1.0 if uniform() < _JUMP_SHARE else 0.3 * uniform() ** 2)
        )
        for index in range(len(trips)):
            is_moved = index == moved or (choice < 0.2 and trips[index].route == trips[moved].route)
            is_moved |= 0.2 <= choice < 0.35 and index == other
            trial[index] = now[index] + seconds * is_moved
        if choice > 0.9:
            trial[moved], trial[other] = now[other], now[moved]
        cost, excess = _rough_cost(model, groups, trains, trial, period, space)
        weight = weight or cost + 1e-9
        temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** (
            step / steps
        )
        if cost / weight + excess <= score - temperature * math.log(1 - uniform()):
            now, trial, score = trial, now, cost / weight + excess
            for index in range(len(trips) if score < least else 0):
                trips[index].earliest = now[index]
            least = min(least, score)


@inlined
def _rough_cost(
    model: PlanModel,
    groups: Records,
    trains: Records,
    starts: Floats,
    period: float,
    space: Spacing,
) -> tuple[float, float]:
    """Of waiting and crowding; and the excess over the limits on loads and gaps."""
    phases, order = space.phases, space.order
    for position in range(len(trains)):
        # The last order is nearly right, so an insertion sort is the quickest.
        number = order[position]
        phase = starts[trains[number].trip] + trains[number].later
        phases[number] = phase = phase - math.floor(phase / period) * period
        before = position
        while before and phases[order[before - 1]] > phase:
            order[before] = order[before - 1]
            before -= 1
        order[before] = number
    for group in groups:
        last = len(trains) - 1
        while not group.routes >> trains[order[last]].route & 1:
            last -= 1
        group.latest = phases[order[last]] - period
    waiting, excess, crowding, overload = 0.0, 0.0, repeat(0.0), repeat(0.0)
    for number in order[: len(trains)]:
        train = trains[number]
        for section in range(0, len(space.loads), WIDTH):
            store(space.loads, section, 0.0)
        for index in range(len(groups)):
            group = groups[index]
            if group.routes >> train.route & 1:
                gap, group.latest = phases[number] - group.latest, phases[number]
                waiting += group.passengers * gap * gap / 2
                excess += (
                    max(0.0, group.least_gap - gap, gap - group.most_gap) / _SECONDS_PER_EXCESS
                )
                for section in range(0, len(space.loads) if group.passengers else 0, WIDTH):
                    store(
                        space.loads,
                        section,
                        load(space.loads, section) + load(space.flows, (index, section)) * gap,
                    )
        seating, most = model.seating[train.kind], train.capacity * model.limits.load_factor
        fullest = repeat(0.0)
        for section in range(0, len(space.loads), WIDTH):
            on_board = load(space.loads, section)
            standing = maximum(0.0, on_board - seating.seats)
            crowding += on_board * standing * load(space.seconds, section) * seating.price
            fullest = maximum(fullest, on_board * (1 / most) - 1)
        overload += fullest
    return waiting * model.prices.wait_second + total(crowding), excess + total(overload)


@inlined
def _list_trains(model: PlanModel, cycle: Cycle, direction: int, space: Spacing) -> int:
    trips, count = trips_in(cycle, direction), 0
    for index in range(len(trips)):
        trip = trips[index]
        repeats = repeats_of(model.railway, cycle, trip)
        for turn in range(repeats // joint_repeats(model.railway, cycle)):
            train, space.order[count] = space.trains[count], count
            train.trip, train.route, train.kind = index, trip.route, trip.train
            train.later = turn * SECONDS_PER_HOUR / repeats
            train.capacity = train_capacity(model.railway, trip)
            count += 1
    return count


@inlined
def _list_groups(model: PlanModel, cycle: Cycle, direction: int, space: Spacing) -> int:
    railway, track, count = model.railway, model.track, 0
    for number in range(len(cycle.scheme) + len(railway.through)):
        route = route_at(railway, cycle.scheme, number)
        if not route.frequency:
            continue
        if number < len(cycle.scheme):
            index, count = _group_of(1 << number, count, space)
            group, limits = space.groups[index], track.intervals[route.frequency]
            group.least_gap, group.most_gap = max(group.least_gap, limits[0]), limits[1]
        for start in range(route.length):
            section, near = section_at(railway, route, start), route.path[start]
            sharing = 0
            for other in range(len(cycle.scheme) + len(railway.through)):
                each = route_at(railway, cycle.scheme, other)
                sharing |= (each.frequency > 0 and each.covers[section] > 0) << other
            index, count = _group_of(sharing, count, space)
            dwell = track.stations[near].least_dwell
            space.groups[index].least_gap = max(space.groups[index].least_gap, track.headway, dwell)
            space.seconds[section] = track.ways[2 * section + direction].least_run + dwell
            for end in range(start + 1, route.length + 1):
                far, direct = route.path[end], 0
                for other in range(len(cycle.scheme) + len(railway.through)):
                    each = route_at(railway, cycle.scheme, other)
                    direct |= (each.frequency * each.stops[near] * each.stops[far] > 0) << other
                # Each pair is counted with the first route that serves it.
                if direct & -direct == 1 << number:
                    origin, destination = (far, near) if direction else (near, far)
                    rate = model.demand.blocks[destination // WIDTH, origin, destination % WIDTH]
                    index, count = _group_of(direct, count, space)
                    space.groups[index].passengers += rate / SECONDS_PER_HOUR
                    for position in range(start, end):
                        space.flows[index, section_at(railway, route, position)] += (
                            rate / SECONDS_PER_HOUR
                        )
    return count


@subroutine
def _group_of(routes: int, count: int, space: Spacing) -> tuple[int, int]:
    """Its number, and how many groups there then are."""
    for index in range(count):
        if space.groups[index].routes == routes or index == _MOST_GROUPS - 1:
            return index, count
    group = space.groups[count]
    group.routes, group.passengers, group.least_gap, group.most_gap = routes, 0.0, 0.0, math.inf
    for section in range(len(space.loads)):
        space.flows[count, section] = 0.0
    return count, count + 1
