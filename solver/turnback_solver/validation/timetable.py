"""What makes the stored trips of an hour or a day malformed for a problem. Nothing is priced."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from turnback_solver.day_plan import DayAlternative
from turnback_solver.evaluation import Direction
from turnback_solver.faults import Fault
from turnback_solver.limits import MAX_SCHEDULE_SECONDS, SECONDS_TOLERANCE
from turnback_solver.performance import Performance
from turnback_solver.scheme import Route, Scheme, ThroughRoute
from turnback_solver.timetable import Timetable, Trip
from turnback_solver.track import INBOUND, OUTBOUND, Track, track_of
from turnback_solver.validation.parts import ProblemParts
from turnback_solver.validation.scheme import scheme_faults
from turnback_solver.validation.values import number_faults, quoted, under

# The run to a depot may end after the last time that a schedule can give.
_LATEST_SECONDS = 2 * MAX_SCHEDULE_SECONDS


def timetable_faults(timetable: Timetable, problem: ProblemParts) -> Iterator[Fault]:
    if timetable.rules != problem.timetable_rules:
        yield Fault("rules", "are not the problem's timetable_rules")
    faults = [*under("scheme", scheme_faults(timetable.scheme, problem))]
    faults = faults or [
        *_trips_faults(timetable, timetable.scheme.routes, problem, timetable.published)
    ]
    others = Counter(trip.route_index for trip in timetable.through_trips)
    wanted = {index: 2 * route.frequency for index, route in enumerate(problem.through_routes)}
    if timetable.trips and others != wanted and not timetable.published:
        faults.append(Fault("through_trips", "are not those of the problem's through_routes"))
    worked = sorted(leg.trip_index for duty in timetable.duties for leg in duty.legs)
    if worked != list(range(len(timetable.trips))):
        faults.append(Fault("duties", "must have each trip in exactly one leg"))
    for index, duty in enumerate(timetable.duties):
        faults += number_faults(f"duties[{index}].trains", duty.trains, least=1)
    if not (faults or timetable.published):
        faults += _haste([*_steps(timetable.trips, problem), *_turns(timetable, problem)])
    yield from faults
    yield from _performance_faults(timetable.performance, problem)
    yield from _overtake_faults("overtakes", timetable, timetable.trips)
    yield from _overtake_faults("through_overtakes", timetable, timetable.through_trips)


def day_faults(day: DayAlternative, problem: ProblemParts) -> Iterator[Fault]:
    faults = [*_band_faults(day, problem)]
    faults = faults or [
        *_trips_faults(day, day.routes, problem, not day.bands),
        *_block_faults(day, problem),
    ]
    if all(trip.empty for trip in day.trips):
        faults.append(Fault("trips", "has none that carries passengers"))
    faults += _performance_faults(day.performance, problem)
    places = {
        each
        for i in (*day.station_impacts, *day.journey_impacts)
        for each in (i.origin, i.destination or i.origin)
    }
    if not places <= track_of(problem.line).position.keys():
        faults.append(Fault("station_impacts", "name a station that is not on the line"))
    # Only today's trips have no bands, and they may be quicker than the line allows.
    yield from faults or _haste([*_steps(day.trips, problem)] if day.bands else [])


def _performance_faults(performance: Performance | None, problem: ProblemParts) -> Iterator[Fault]:
    if performance:
        places = filter(None, [performance.incident, *performance.turnbacks])
        is_known = {each.station for each in places} <= track_of(problem.line).position.keys()
        if not is_known or len(performance.sections) != 2 * len(problem.line.sections):
            yield Fault("performance", "is of another line")


def _band_faults(day: DayAlternative, problem: ProblemParts) -> Iterator[Fault]:
    for index, route in enumerate(day.routes):
        # Today's trips may have more routes than a scheme can, and more frequent ones.
        faults = scheme_faults(Scheme(routes=(replace(route, frequency=1),)), problem)
        yield from (Fault(f"routes[{index}]", each.message) for each in faults)
        yield from number_faults(f"routes[{index}].frequency", route.frequency)
    family, latest = {(each.stops, each.train_type) for each in day.routes}, 0.0
    for index, band in enumerate(day.bands):
        if not latest <= band.start_seconds <= band.end_seconds <= MAX_SCHEDULE_SECONDS:
            yield Fault(f"bands[{index}]", "is out of order")
        if not {(each.stops, each.train_type) for each in band.scheme.routes} <= family:
            yield Fault(f"bands[{index}]", "runs a route that is not one of the day's")
        yield from under(f"bands[{index}].scheme", scheme_faults(band.scheme, problem))
        latest = band.end_seconds


def _block_faults(day: DayAlternative, problem: ProblemParts) -> Iterator[Fault]:
    types, stations = {train.id for train in problem.train_types}, track_of(problem.line).position
    for number, block in enumerate(day.blocks, 1):
        if (
            block.number != number
            or block.train_type not in types
            or not {block.start_station, block.end_station} <= stations.keys()
            or not 0 <= block.start_seconds <= block.end_seconds <= _LATEST_SECONDS
        ):
            yield Fault(
                f"blocks[{number - 1}]", "has a number, train type, station or time that cannot be"
            )
    for index, trip in enumerate(day.trips):
        if trip.block not in range(1, len(day.blocks) + 1):
            yield Fault(f"trips[{index}]", "has no block")


def _trips_faults(
    service: Timetable | DayAlternative,
    routes: Sequence[Route],
    problem: ProblemParts,
    published: bool,
) -> Iterator[Fault]:
    track = track_of(problem.line)
    for field, own in (("trips", routes), ("through_trips", problem.through_routes)):
        for index, trip in enumerate(getattr(service, field)):
            yield from islice(
                under(
                    f"{field}[{index}]",
                    _trip_faults(trip, own, track, published and own is not routes),
                ),
                1,
            )


def _trip_faults(
    trip: Trip, routes: Sequence[Route | ThroughRoute], track: Track, any_stops: bool
) -> Iterator[Fault]:
    """Each check relies on those before it."""
    if trip.route_index not in range(len(routes)):
        yield Fault("route_index", "is that of no route")
    latest = 0.0
    for index, event in enumerate(trip.events):
        if event.station not in track.position:
            yield Fault(f"events[{index}].station", f"{quoted(event.station)} is not on the line")
        if not latest <= event.arrival_seconds <= event.departure_seconds <= _LATEST_SECONDS:
            yield Fault(f"events[{index}]", "has times that are out of order")
        latest = event.departure_seconds
    direction = OUTBOUND if trip.direction is Direction.OUTBOUND else INBOUND
    sections = list(pairwise(track.position[event.station] for event in trip.events))
    if not (
        sections
        and trip.direction
        and all(b in track.neighbours[direction][a] for a, b in sections)
    ):
        yield Fault("events", "do not follow the line's sections in the trip's direction")
    if not trip.empty:
        stops = tuple(event.station for event in trip.events if event.stops)
        if not (trip.events[0].stops and trip.events[-1].stops):
            yield Fault("events", "must begin and end with a stop")
        if (
            not any_stops
            and (stops if direction == OUTBOUND else stops[::-1]) != routes[trip.route_index].stops
        ):
            yield Fault("events", "do not make the stops of the trip's route")


def _overtake_faults(
    field: str, timetable: Timetable, overtaking: tuple[Trip, ...]
) -> Iterator[Fault]:
    lists = {"overtaking_trip_index": overtaking, "waiting_trip_index": timetable.trips}
    for index, overtake in enumerate(getattr(timetable, field)):
        for name, trips in lists.items():
            position = getattr(overtake, name)
            events = trips[position].events if position in range(len(trips)) else ()
            if overtake.station not in (event.station for event in events):
                yield Fault(f"{field}[{index}].{name}", "is no trip through that station")


# Where, what it does, in how many seconds, and how many the line needs.
_Duration = tuple[str, str, float, float]


def _haste(durations: list[_Duration]) -> Iterator[Fault]:
    """One slip in the times is enough to show that the line has changed."""
    for path, verb, taken, needed in durations:
        if taken < needed - SECONDS_TOLERANCE:
            yield Fault(path, f"{verb} in {taken:g} s, but on this line that takes {needed:g} s")
            return


def _steps(trips: Sequence[Trip], problem: ProblemParts) -> Iterator[_Duration]:
    track = track_of(problem.line)
    for number, trip in enumerate(trips):
        for index, (before, event) in enumerate(pairwise(trip.events), 1):
            path, at = f"trips[{number}].events[{index}]", track.position[event.station]
            section = track.section_between[track.position[before.station], at]
            running = track.run_seconds(section, trip.direction is Direction.INBOUND)
            yield path, "is reached", event.arrival_seconds - before.departure_seconds, running
            if event.stops and event is not trip.events[-1]:
                standing = event.departure_seconds - event.arrival_seconds
                yield path, "is served", standing, problem.line.stations[at].stop_seconds


def _turns(timetable: Timetable, problem: ProblemParts) -> Iterator[_Duration]:
    turnbacks = {station.id: station.turnback for station in problem.line.stations}
    for number, duty in enumerate(timetable.duties):
        for index, leg in enumerate(duty.legs):
            laps, following = divmod(index + 1, len(duty.legs))
            hours = duty.legs[following].hour + laps * duty.trains - leg.hour
            trip, then = (timetable.trips[each.trip_index] for each in (leg, duty.legs[following]))
            if (
                turnback := turnbacks[trip.events[-1].station]
            ) and trip.direction is not then.direction:
                turning = (
                    then.events[0].arrival_seconds
                    + 3600 * hours
                    - trip.events[-1].departure_seconds
                )
                yield f"duties[{number}].legs[{index}]", "turns", turning, turnback.seconds
