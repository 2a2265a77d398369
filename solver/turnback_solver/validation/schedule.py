"""What makes a schedule malformed. One that only breaks rules is priced."""

from collections.abc import Iterator
from itertools import islice

from turnback_solver.demand import clock_time
from turnback_solver.faults import Fault
from turnback_solver.limits import LONGEST_HOUR_SECONDS, MAX_SCHEDULE_SECONDS, MAX_SCHEDULED_TRIPS
from turnback_solver.schedule import Schedule, ScheduledTrip
from turnback_solver.track import Track, track_of
from turnback_solver.validation.parts import ProblemParts
from turnback_solver.validation.values import Speller, number_faults, quoted, text_faults, under


def schedule_faults(schedule: Schedule, problem: ProblemParts | None) -> Iterator[Fault]:
    if len(schedule.trips) > MAX_SCHEDULED_TRIPS:
        count = len(schedule.trips)
        yield Fault("trips", f"has {count:,} entries; the limit is {MAX_SCHEDULED_TRIPS:,}")
        return
    if not any(map(_is_in_service, schedule.trips)):
        yield Fault("trips", "needs at least one trip that carries passengers")
    yield from number_faults(
        "hour_start_seconds", schedule.hour_start_seconds, most=MAX_SCHEDULE_SECONDS
    )
    track = track_of(problem.line) if problem else None
    types = {train.id for train in problem.train_types} if problem else set()
    speller = Speller(track.position if track else ())
    for index, trip in enumerate(schedule.trips):
        faults = [
            *text_faults("id", trip.id),
            *text_faults("block", trip.block),
            *islice(_time_faults(trip), 1),
        ]
        if len(trip.stops) < 2:
            faults.append(Fault("stops", f"needs at least 2, but has {len(trip.stops)}"))
        if problem and trip.through_route_index not in (None, *range(len(problem.through_routes))):
            faults.append(Fault("through_route_index", "is that of no through route"))
        if track:
            faults += islice(_station_faults(trip, track, speller), 1)
            if trip.train_type and trip.train_type not in types:
                message = f"{quoted(trip.train_type)} is not one of the problem's train types"
                faults.append(Fault("train_type", message))
        yield from under(f"trips[{index}]", faults)


def hour_faults(schedule: Schedule, problem: ProblemParts | None) -> Iterator[Fault]:
    yield from (faults := list(schedule_faults(schedule, problem)))
    if faults:
        return
    leaving = [t.stops[0].departure_seconds for t in schedule.one_hour().trips if _is_in_service(t)]
    if not leaving:
        yield Fault("hour_start_seconds", "begins an hour in which no trip leaves")
    elif max(leaving) - min(leaving) > LONGEST_HOUR_SECONDS:
        span = f"leave from {clock_time(min(leaving))} to {clock_time(max(leaving))}"
        yield Fault("trips", f"{span}; name one hour in hour_start_seconds, or use --day")


def _is_in_service(trip: ScheduledTrip) -> bool:
    return not trip.empty and trip.through_route_index is None


def _time_faults(trip: ScheduledTrip) -> Iterator[Fault]:
    latest = 0.0
    for index, stop in enumerate(trip.stops):
        for name in ("arrival_seconds", "departure_seconds"):
            path, seconds = f"stops[{index}].{name}", getattr(stop, name)
            yield from number_faults(path, seconds, most=MAX_SCHEDULE_SECONDS)
            if seconds < latest:
                times = f"{clock_time(seconds)}, earlier than the {clock_time(latest)} before it"
                yield Fault(path, f"is {times}; for the small hours, count on past 86,400")
            latest = seconds


def _station_faults(trip: ScheduledTrip, track: Track, speller: Speller) -> Iterator[Fault]:
    for index, stop in enumerate(trip.stops):
        if stop.station not in track.position:
            message = f"{quoted(stop.station)} is not on the line{speller.hint(stop.station)}"
            yield Fault(f"stops[{index}].station", message)
            return
    stops = [stop.station for stop in trip.stops]
    if len(stops) > 1 and not track.path_either_way(stops)[1]:
        index = next(
            n for n in range(1, len(stops)) if not track.path_either_way(stops[: n + 1])[1]
        )
        message = f"{quoted(stops[index])} is not beyond the stop before it; a trip runs one way"
        yield Fault(f"stops[{index}].station", message)
