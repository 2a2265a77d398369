"""A plan's cycle together with other lines' trains: the *joint cycle*, which is what is priced.

Those trains run at even intervals that need not divide our cycle, so the joint cycle may be longer.
It then lasts a whole number of seconds.
"""

import math

from turnback_solver.arrays.railway import SECONDS_PER_HOUR, Railway
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray
from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.schemes.paths import share_track
from turnback_solver.schemes.slots import route_at
from turnback_solver.timetable_model.hour.cycle import Cycle, repeats_and_trips, trips_in
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.trips import (
    NONE,
    THROUGH,
    Trips,
    copy_trip,
    events_before,
    first_trips,
)
from turnback_solver.track import OUTBOUND

# Each of two routes' times may be rounded by up to a second.
_ROUNDING_SECONDS = 2


def joint_size(railway: Railway, scheme: SchemeArray, repeats: int) -> tuple[int, int]:
    """How often the joint cycle repeats in an hour, and its trips each way."""
    if through := railway.through["frequency"].tolist():
        repeats = math.gcd(repeats, *through, SECONDS_PER_HOUR)
    return repeats, int(scheme["frequency"].sum() + sum(through)) // repeats


@subroutine
def joint_repeats(railway: Railway, cycle: Cycle) -> int:
    repeats: int = cycle.summary[0].repeats
    for route in railway.through:
        repeats = math.gcd(math.gcd(repeats, route.frequency), SECONDS_PER_HOUR)
    return repeats


@inlined
def repeats_of(railway: Railway, cycle: Cycle, trip: Records) -> int:
    """How many trains an hour one of the cycle's trips stands for."""
    route = route_at(railway, cycle.scheme, trip.route)
    return int(route.frequency if trip.role == THROUGH else cycle.summary[0].repeats)


@subroutine
def lay_out_trips(model: PlanModel, cycle: Cycle, direction: int, room: Trips) -> Trips:
    """One direction's, at the times that are asked for: the cycle's trips, then their repeats."""
    own, repeats = trips_in(cycle, direction), joint_repeats(model.railway, cycle)
    for index in range(len(own)):
        room.records[index] = own[index]
        route = route_at(model.railway, cycle.scheme, own[index].route)
        _lay_out_trip(model, route, cycle.wishes[direction * len(own) + index], room, index)
    count = len(own)
    for index in range(len(own)):
        frequency = repeats_of(model.railway, cycle, own[index])
        for turn in range(1, frequency // repeats):
            seconds = turn * SECONDS_PER_HOUR // frequency
            copy_trip(room, index, float(seconds), room, count)
            trip = room.records[count]
            trip.repeated_trip, trip.repeat_seconds = index, seconds
            trip.earliest += seconds
            count += 1
    return first_trips(room, count, SECONDS_PER_HOUR / repeats)


@inlined
def _lay_out_trip(
    model: PlanModel, route: RouteRecord, wishes: Records, room: Trips, index: int
) -> None:
    trip, stations, ways = room.records[index], model.track.stations, model.track.ways
    trip.first = events_before(room, index)
    trip.last, time = trip.first + route.length, trip.earliest - stations[trip.origin].end_dwell
    start, step = (0, 1) if trip.direction == OUTBOUND else (route.length, -1)
    for position in range(route.length + 1):
        number, station = trip.first + position, route.path[start + step * position]
        event, limits, wish = room.events[number], stations[station], wishes[station]
        event.trip, event.station, event.way = index, station, NONE
        event.stops, event.waits = route.stops[station], wish.waits
        dwell = min(limits.least_dwell + wish.hold, limits.most_dwell) * event.stops
        room.times[2 * number] = time
        time += dwell if 0 < position < route.length else limits.end_dwell
        room.times[2 * number + 1] = time
        if position < route.length:
            following = route.path[start + step * (position + 1)]
            event.way = 2 * model.railway.links[station].section_to[following] + trip.direction
            time += min(ways[event.way].least_run + wish.supplement, ways[event.way].most_run)
    trip.leaves, trip.arrives = trip.earliest, room.times[2 * trip.last]


@subroutine
def may_interleave(railway: Railway, scheme: SchemeArray, headway: float) -> bool:
    """False if some train must come within a headway of a through train, whatever their times."""
    repeats = repeats_and_trips(scheme)[0] if len(railway.through) else 0
    for other in railway.through:
        if _meeting_seconds(repeats, other.frequency) + _ROUNDING_SECONDS < 2 * headway:
            for route in scheme:
                if route.frequency and share_track(railway, route, other):
                    return False
    return True


@inlined
def _meeting_seconds(frequency: int, other: int) -> float:
    """The gaps between two even series of trains differ by every multiple of this."""
    return SECONDS_PER_HOUR * math.gcd(frequency, other) / (frequency * other)
