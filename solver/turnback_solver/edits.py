"""A result's trips as a schedule, and the edits that a planner makes to one."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NoReturn

from turnback_solver.day_plan import DayAlternative
from turnback_solver.faults import Fault, InvalidInputError
from turnback_solver.problem import Problem
from turnback_solver.schedule import Schedule, ScheduledStop, ScheduledTrip
from turnback_solver.timetable import Timetable, Trip
from turnback_solver.track import track_of
from turnback_solver.validation.values import Speller, quoted

_HOUR = 3600


def schedule_of(service: Timetable | DayAlternative) -> Schedule:
    """A trip's id is its number in the report's tables, and another line's begins with T."""
    following: dict[int, int] = {}
    if isinstance(service, Timetable):
        types = [service.scheme.routes[trip.route_index].train_type for trip in service.trips]
        for duty in service.duties:
            legs = [leg.trip_index + 1 for leg in duty.legs]
            following |= pairwise(legs + legs[: not duty.leaves_service])
    else:
        by_block: dict[int | None, str] = {each.number: each.train_type for each in service.blocks}
        types = [by_block.get(trip.block, "") for trip in service.trips]
    own = (
        ScheduledTrip(
            id=str(number),
            stops=_stops(trip),
            passing_seconds=_passes(trip),
            train_type=train_type,
            empty=bool(trip.empty),
            block=str(trip.block or ""),
            next_trip=str(following.get(number, "")),
        )
        for number, (trip, train_type) in enumerate(zip(service.trips, types, strict=True), 1)
    )
    others = (
        ScheduledTrip(
            id=f"T{number}",
            stops=_stops(trip),
            passing_seconds=_passes(trip),
            through_route_index=trip.route_index,
        )
        for number, trip in enumerate(service.through_trips, 1)
    )
    return Schedule(trips=(*own, *others))


def _stops(trip: Trip) -> tuple[ScheduledStop, ...]:
    return tuple(
        ScheduledStop(
            station=e.station,
            arrival_seconds=e.arrival_seconds,
            departure_seconds=e.departure_seconds,
        )
        for e in trip.events
        if e.stops or trip.empty
    )


def _passes(trip: Trip) -> tuple[float, ...]:
    return tuple(e.departure_seconds for e in trip.events if not (e.stops or trip.empty))


def shift_trip(schedule: Schedule, trip: str | int, seconds: float) -> Schedule:
    """The schedule with that trip so much later, or earlier if `seconds` is negative."""
    old = _named(schedule, trip)
    return _with(schedule, old, _shifted(schedule, old, seconds))


def add_trip(schedule: Schedule, like: str | int, seconds: float) -> Schedule:
    """The schedule with a copy of that trip so much later. Its id is the next whole number."""
    old = _named(schedule, like)
    number = 1 + max((int(each.id) for each in schedule.trips if each.id.isdecimal()), default=0)
    new = replace(_shifted(schedule, old, seconds), id=str(number), block="", next_trip="")
    return replace(schedule, trips=(*schedule.trips, new))


def remove_trip(schedule: Schedule, trip: str | int) -> Schedule:
    """The schedule without that trip."""
    return _with(schedule, _named(schedule, trip))


def skip_stop(problem: Problem, schedule: Schedule, trip: str | int, station: str) -> Schedule:
    """The schedule with that trip passing a station, and so sooner from there on.

    Skipping its first or last stop shortens the trip.
    """
    old, station = _named(schedule, trip), _station_id(problem, station)
    at = next((index for index, stop in enumerate(old.stops) if stop.station == station), None)
    if at is None or len(old.stops) < 3:
        _refuse("station", f"is not one of three or more stops of trip {quoted(old.id)}")
    line = problem.line
    saved = line.stations[track_of(line).position[station]].stop_seconds * (at > 0)
    later = _later(old.stops[at + 1 :], -saved)
    time, is_inner = old.stops[at].arrival_seconds, 0 < at < len(old.stops) - 1
    passes = [each - saved * (each > time) for each in old.passing_seconds]
    new = replace(
        old,
        stops=(*old.stops[:at], *later),
        passing_seconds=tuple(sorted([*passes, time]) * is_inner),
    )
    return _with(schedule, old, new)


def add_stop(problem: Problem, schedule: Schedule, trip: str | int, station: str) -> Schedule:
    """The schedule with that trip stopping at a station that it passed, and so later from there."""
    old, track = _named(schedule, trip), track_of(problem.line)
    position = track.position[_station_id(problem, station)]
    direction, path = track.path_either_way([stop.station for stop in old.stops])
    stops = [path.index(track.position[stop.station]) for stop in old.stops[:-1]] + [len(path) - 1]
    if position not in path or path.index(position) in stops:
        _refuse("station", f"is not one that trip {quoted(old.id)} passes")
    place = path.index(position)
    at = sum(each < place for each in stops)
    runs = [track.run_seconds(each, direction) for each in track.sections_along(path)]
    share = sum(runs[stops[at - 1] : place]) / (sum(runs[stops[at - 1] : stops[at]]) or 1)
    leaves, new = old.stops[at - 1].departure_seconds, problem.line.stations[position]
    arrival = leaves + round(share * (old.stops[at].arrival_seconds - leaves))
    passes = list(old.passing_seconds)
    if len(passes) == len(path) - len(stops):
        arrival = passes.pop(place - at)
    stop = ScheduledStop(
        station=new.id, arrival_seconds=arrival, departure_seconds=arrival + new.stop_seconds
    )
    later = _later(old.stops[at:], new.stop_seconds)
    passing = tuple(each + new.stop_seconds * (each > arrival) for each in passes)
    return _with(
        schedule, old, replace(old, stops=(*old.stops[:at], stop, *later), passing_seconds=passing)
    )


def _shifted(schedule: Schedule, trip: ScheduledTrip, seconds: float) -> ScheduledTrip:
    """In an hour's timetable, which repeats, it stays within the hour."""
    start = trip.stops[0].arrival_seconds
    if all(each.stops[0].arrival_seconds < _HOUR and not each.block for each in schedule.trips):
        seconds = (start + seconds) % _HOUR - start
    passes = tuple(each + seconds for each in trip.passing_seconds)
    return replace(trip, stops=_later(trip.stops, seconds), passing_seconds=passes)


def _later(stops: Iterable[ScheduledStop], seconds: float) -> tuple[ScheduledStop, ...]:
    return tuple(
        replace(
            s,
            arrival_seconds=s.arrival_seconds + seconds,
            departure_seconds=s.departure_seconds + seconds,
        )
        for s in stops
    )


def _with(schedule: Schedule, old: ScheduledTrip, *new: ScheduledTrip) -> Schedule:
    at = schedule.trips.index(old)
    return replace(schedule, trips=(*schedule.trips[:at], *new, *schedule.trips[at + 1 :]))


def _named(schedule: Schedule, trip: str | int) -> ScheduledTrip:
    for number, each in enumerate(schedule.trips, 1):
        if (each.id or str(number)) == str(trip):
            return each
    return _refuse("trip", f"{quoted(str(trip))} is the id of no trip")


def _station_id(problem: Problem, station: str) -> str:
    ids = {
        name: each.id
        for field in ("label", "id")
        for each in problem.line.stations
        for name in [getattr(each, field)]
    }
    if station not in ids:
        _refuse("station", f"{quoted(station)} is not on the line{Speller(ids).hint(station)}")
    return ids[station]


def _refuse(path: str, message: str) -> NoReturn:
    raise InvalidInputError([Fault(path, message)])
