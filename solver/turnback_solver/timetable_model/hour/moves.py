"""Small random changes to a cycle's times and stops."""

import math

from turnback_solver.arrays.scheme import RouteRecord, SchemeArray
from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.draws import below, uniform
from turnback_solver.compiled.jit import subroutine, view
from turnback_solver.schemes.moves import change_stops
from turnback_solver.schemes.paths import section_at
from turnback_solver.schemes.pinning import impose_pins
from turnback_solver.schemes.rule_excess import rule_excess
from turnback_solver.schemes.slots import route_at, same_service
from turnback_solver.timetable_model.hour.cycle import Cycle, period_of, trips_in
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.hour.starts import lag_of, skipped_seconds
from turnback_solver.timetable_model.journeys.labels import BOTH_WAYS
from turnback_solver.timetable_model.links import MOST_SLACK_SECONDS, turn_seconds
from turnback_solver.timetable_model.trips import THROUGH

NO_CHANGE = -1
_TIGHT_TURN_SHARE = 0.06
# Of the changes in the direction that is nearer its limits, so many go to the other instead.
_SHARE_FOR_EXCESS = 0.7
# Where trains run late: the changes of time that give all trips a hold or supplements, and those
# that change the slack at turn-backs.
_SHARE_FOR_ALL_TRIPS, _SLACK_SHARE = 0.25, 0.2


@subroutine
def change_times(model: PlanModel, before: Cycle, cycle: Cycle, phase_share: float) -> int:
    """Gives the direction that it changed. That share of the changes move all inbound trips.

    `cycle` is a copy of `before`.
    """
    direction, period, choice = below(2), period_of(cycle), uniform()
    excess = cycle.summary[0].excess_by_way
    if excess[1 - direction] > excess[direction] and uniform() < _SHARE_FOR_EXCESS:
        direction = 1 - direction
    trips = _start_as_dispatched(cycle, direction)
    index = below(len(trips))
    trip, other = trips[index], trips[below(len(trips))]
    route = route_at(model.railway, cycle.scheme, trip.route)
    wishes, changed = cycle.wishes[direction * len(trips) + index], True
    for_all = model.delays.has_delays and uniform() < _SHARE_FOR_ALL_TRIPS
    if for_all:
        choice = 0.82 + 0.13 * uniform()
    if model.delays.has_delays and uniform() < _SLACK_SHARE:
        _change_slacks(model, cycle, trip)
        if uniform() < 0.5:
            return direction
    if uniform() < phase_share:
        cycle.summary[0].inbound_phase += _draw_seconds(period / 2)
    elif choice < _TIGHT_TURN_SHARE:
        changed = _tighten_turn(model.track.stations, cycle, trip)
    elif choice < 0.45 or (trip.role == THROUGH and choice >= 0.73):
        trip.earliest += _draw_seconds(period / len(trips))
    elif choice < 0.65:
        seconds = _draw_seconds(period / 2)
        for each in trips:
            if each.route == trip.route or (choice < 0.55 and each.route == other.route):
                each.earliest += seconds
    elif choice < 0.73:
        apart = (
            other.earliest
            - lag_of(model, cycle, other)
            - trip.earliest
            + lag_of(model, cycle, trip)
        )
        apart, changed = (
            float(round(apart - round(apart / period) * period)),
            trip.route != other.route,
        )
        trip.earliest += apart
        other.earliest -= apart
    elif choice < 0.91:
        changed = _change_hold(model.track.stations, route, trip, wishes, period / len(trips))
    elif choice < 0.95:
        changed = _change_supplements(model, route, direction, wishes)
    else:
        changed = _change_overtaking(model.track.stations, route, wishes)
    if for_all:
        trip.earliest = trip.leaves
        _share_changes(before.wishes[direction * len(trips) + index], wishes, cycle, direction)
    return direction if changed else NO_CHANGE


@subroutine
def change_stops_and_starts(model: PlanModel, before: Cycle, cycle: Cycle) -> int:
    """`cycle` is a copy of `before`. Its trips keep their times at one end, or in the middle."""
    railway, stations = model.railway, model.track.stations
    if not change_stops(railway, cycle.scheme) or impose_pins(railway, cycle.scheme):
        return NO_CHANGE
    if not keeps_scheme_rules(model, cycle.scheme):
        return NO_CHANGE
    for direction in range(2):
        share = below(3) / 2
        for trip in _start_as_dispatched(cycle, direction):
            if trip.role != THROUGH:
                gain = skipped_seconds(stations, cycle.scheme[trip.route])
                gain -= skipped_seconds(stations, before.scheme[trip.route])
                trip.earliest += round(share * gain)
    return BOTH_WAYS


@subroutine
def keeps_scheme_rules(model: PlanModel, scheme: SchemeArray) -> bool:
    """Equal routes cannot stand here, since merging them would change the cycle."""
    return find_twin(scheme) < 0 and rule_excess(model.railway, model.demand, scheme) == 0


@subroutine
def find_twin(scheme: SchemeArray) -> int:
    """The slot of a route that equals an earlier one, or -1."""
    for slot in range(len(scheme)):
        for other in range(slot if scheme[slot].frequency else 0):
            if scheme[other].frequency and same_service(scheme[slot], scheme[other]):
                return slot
    return -1


@view
def _start_as_dispatched(cycle: Cycle, direction: int) -> Records:
    """Or a small change to a start that other trains have put off would do nothing."""
    trips = trips_in(cycle, direction)
    for trip in trips:
        trip.earliest = trip.leaves
    return trips


@subroutine
def _draw_seconds(most: float) -> float:
    """Either way, and as often small as large."""
    return float(round(max(1.0, most) ** uniform()) * (2 * below(2) - 1))


@subroutine
def _tighten_turn(stations: Records, cycle: Cycle, trip: Records) -> bool:
    """Moves it, or its whole route, so that it just follows or precedes a trip the other way.

    Only such times save a train, and a random shift seldom finds them.
    """
    others, period = trips_in(cycle, 1 - trip.direction), period_of(cycle)
    other, follows = others[below(len(others))], uniform() < 0.5
    first, second = (other, trip) if follows else (trip, other)
    if first.destination != second.origin or trip.role == THROUGH or other.role == THROUGH:
        return False
    place, phase = stations[first.destination], cycle.summary[0].inbound_phase
    lack = first.arrives + 2 * place.half_stop + turn_seconds(place, first, period) - second.leaves
    lack += phase * (first.direction - second.direction)
    lack = math.ceil(lack - round(lack / period) * period)
    whole_route, own = uniform() < 0.5, trip.leaves
    for each in trips_in(cycle, trip.direction):
        if each.route == trip.route and (whole_route or each.leaves == own):
            each.earliest += lack if follows else -lack
    return bool(lack)


@subroutine
def _change_slacks(model: PlanModel, cycle: Cycle, chosen: Records) -> None:
    """Where that trip ends, or everywhere. More than there is brings in another train."""
    seconds, everywhere = _draw_seconds(3 * model.delays.usual_slack), uniform() < 0.3
    for trip in cycle.trips:
        if everywhere or trip.destination == chosen.destination:
            trip.least_slack = min(max(0.0, trip.least_slack + seconds), MOST_SLACK_SECONDS)


@subroutine
def _share_changes(old: Records, new: Records, cycle: Cycle, direction: int) -> None:
    """Every trip of ours that way is asked for what has changed in one trip's wishes."""
    trips = trips_in(cycle, direction)
    for station in range(len(new)):
        hold, supplement = new[station].hold, new[station].supplement
        if hold != old[station].hold or supplement != old[station].supplement:
            for index in range(len(trips)):
                if trips[index].role != THROUGH:
                    wish = cycle.wishes[direction * len(trips) + index, station]
                    wish.hold, wish.supplement = hold, supplement


@subroutine
def _change_hold(
    stations: Records, route: RouteRecord, trip: Records, wishes: Records, most: float
) -> bool:
    """Half of the time it changes a hold that the trip has, since most of those should go."""
    station, seen = route.path[1 + below(route.length - 1)], 0
    for position in range(1, route.length if uniform() < 0.5 else 0):
        seen += wishes[route.path[position]].hold > 0
        if wishes[route.path[position]].hold and below(seen) == 0:
            station = route.path[position]
    if station == route.last or not (route.stops[station] or wishes[station].hold):
        return False
    old, longest = (
        float(wishes[station].hold),
        stations[station].most_dwell - stations[station].least_dwell,
    )
    seconds = _draw_seconds(most) if old else abs(_draw_seconds(most))
    new = 0.0 if old and uniform() < 0.3 else max(0.0, min(longest, old + seconds))
    wishes[station].hold = new
    if uniform() < 0.5:
        trip.earliest -= new - old
    return new != old


@subroutine
def _change_supplements(
    model: PlanModel, route: RouteRecord, direction: int, wishes: Records
) -> bool:
    """Gives a stretch one share of the most that is allowed. Or takes its holds away too."""
    start, end = below(route.length), below(route.length)
    share, changed = max(0.0, 2 * uniform() - 1), False
    for position in range(min(start, end), max(start, end) + 1):
        way = model.track.ways[2 * section_at(model.railway, route, position) + direction]
        wish, seconds = (
            wishes[route.path[position + direction]],
            round(share * (way.most_run - way.least_run)),
        )
        changed |= wish.supplement != seconds or (wish.hold > 0 and not share)
        wish.supplement, wish.hold = seconds, wish.hold * (share > 0)
    return changed


@subroutine
def _change_overtaking(stations: Records, route: RouteRecord, wishes: Records) -> bool:
    chosen = seen = 0
    for position in range(1, route.length):
        station = route.path[position]
        if stations[station].has_passing_track and route.stops[station]:
            seen += 1
            chosen = station if below(seen) == 0 else chosen
    if seen:
        wishes[chosen].waits = (wishes[chosen].waits + 1 + below(2)) % 3
    return seen > 0
