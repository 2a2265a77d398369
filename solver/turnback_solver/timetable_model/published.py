"""Trips that are given with their times, for an hour or a day: a railway's, or an edited plan's."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import empty_scheme, path_of, set_stops
from turnback_solver.compiled.arrays import Flags, Floats
from turnback_solver.evaluation import Violation
from turnback_solver.rules import Rule
from turnback_solver.runtime.threads import Halt
from turnback_solver.schedule import Schedule, ScheduledTrip
from turnback_solver.timetable_model.delays.estimate import usual_slack
from turnback_solver.timetable_model.links import LEAST_REST_SECONDS, MOST_SLACK_SECONDS
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.timetable_model.performance import SimulatedTrips, searched_delays
from turnback_solver.timetable_model.pricing import (
    LinkedTrips,
    linked,
)
from turnback_solver.timetable_model.routes import RouteTable
from turnback_solver.timetable_model.track_limits import all_stop_times
from turnback_solver.timetable_model.trips import (
    EMPTY,
    REGULAR,
    THROUGH,
    Trips,
    joined,
    one_trip,
    selected,
)
from turnback_solver.timetable_model.violations import headway_violations, trip_label, violations_of
from turnback_solver.track import INBOUND, OUTBOUND

# Feeds give times to the minute.
_ROUNDING_SECONDS = 60
_JUST_MISSED_SECONDS = 300
_NOTABLE_TIME_DIFFERENCE = 0.02
# At turn-backs, as multiples of the usual slack.
_SLACKS_TRIED = 0, 0.5, 1, 2, 4
_EVEN_THROUGH = (
    "The given trips do not include other lines' trains, so those are taken to run at even "
    "intervals. A plan chooses their times, so part of any difference in cost comes from that."
)


def published_trips(
    model: TimetableModel, routes: RouteTable, schedule: Schedule, halt: Halt | None = None
) -> Trips:
    """In the schedule's order, at its times."""
    trips = halt.checked(schedule.trips) if halt else schedule.trips
    return joined([_trip_of(model, routes, each) for each in trips])


def cheapest_links(
    model: TimetableModel,
    trips: Trips,
    pairs: list[tuple[int, int]],
    complete: Callable[[LinkedTrips], LinkedTrips],
    halt: Halt | None = None,
) -> LinkedTrips:
    """Each pair of trips shares a train. Without any, trains may have slack as a plan's do."""
    records, choices = trips.records, list[Floats | float]()
    if pairs:
        before, after = records[np.transpose(pairs)]
        place = model.limits.stations[before["destination"]]
        slack = after["leaves"] - before["arrives"] - 2 * place["half_stop"] - place["turn"]
        if trips.period:
            # A train that just misses its next trip takes the first that it can.
            slack = (slack + _JUST_MISSED_SECONDS) % trips.period - _JUST_MISSED_SECONDS
        choices.append(own := np.full(len(records), 0.0 if trips.period else MOST_SLACK_SECONDS))
        own[[each for each, _ in pairs]] = slack.clip(0, LEAST_REST_SECONDS)
    else:
        shares = _SLACKS_TRIED if model.problem.conditions.has_delays else (0,)
        choices += (
            min(MOST_SLACK_SECONDS, round(each * usual_slack(model.problem))) for each in shares
        )
    found = {}
    for slacks in choices:
        (trips := joined([trips])).records["least_slack"] = slacks
        links = complete(linked(model, trips))
        found[links.trips.records["next"].tobytes()] = links

    def rank(links: LinkedTrips) -> tuple[float, float]:
        cost = links.operator_costs.sum() + links.fleet_cost * (not links.trips.period)
        lacking = (links.fleets - model.railway.trains["fleet_size"]).clip(0).sum()
        return lacking, cost + searched_delays(links, 0, halt)[0]

    return min(found.values(), key=rank) if len(found) > 1 else links


def published_violations(trips: SimulatedTrips, *, guessed_through: bool) -> list[Violation]:
    """Where the times of other lines' trains are a guess, those are in no conflict."""
    known = np.flatnonzero(trips.own | (not guessed_through))
    alone = linked(trips.model, selected(trips.trips, known, period=trips.trips.period))
    broken = [each for each in violations_of(trips) if each.rule is not Rule.HEADWAY]
    return [*broken, *headway_violations(alone), *_haste(trips), *_turning_places(trips)]


def published_notices(trips: LinkedTrips, *, guessed_through: bool) -> list[str]:
    return [*_pace_notice(trips), *[_EVEN_THROUGH] * guessed_through]


def _trip_of(model: TimetableModel, table: RouteTable, scheduled: ScheduledTrip) -> Trips:
    """Between stops, it passes each station in proportion to the line's run times."""
    track, ids = model.track, [stop.station for stop in scheduled.stops]
    direction, path = track.path_either_way(ids)
    stops = np.isin(path, [track.position[each] for each in ids])
    given = np.ravel([(each.arrival_seconds, each.departure_seconds) for each in scheduled.stops])
    runs = model.limits.ways["least_run"][2 * np.array(track.sections_along(path)) + direction]
    # A hair apart, so that a station's arrival and departure are distinct points.
    along = np.stack([np.append(0, runs + 1e-6), np.full(len(path), 1e-7)], axis=1).cumsum()
    times = np.interp(along, along[stops.repeat(2)], given).round(3)
    times[stops.repeat(2)] = given
    if len(scheduled.passing_seconds) == (~stops).sum():
        exact = times.copy()
        exact[~stops.repeat(2)] = np.repeat(scheduled.passing_seconds, 2)
        times = exact if (np.diff(exact) >= 0).all() else times
    trip = one_trip(track, path, direction, stops & (not scheduled.empty), times)
    if (index := scheduled.through_route_index) is not None:
        trip.records[["train", "role"]] = model.railway.through["train"][index], THROUGH
        return trip
    types, route = [train.id for train in model.problem.train_types], empty_scheme(1)[0]
    set_stops(route, track, ids if direction == OUTBOUND else ids[::-1])
    route["train"] = trip.records["train"] = types.index(scheduled.train_type or types[0])
    trip.records[["route", "role"]] = (
        (0, EMPTY) if scheduled.empty else (table.index_of(route), REGULAR)
    )
    return trip


def even_through_trips(
    model: TimetableModel, opens: float, closes: float, *, to_the_end: bool
) -> Iterator[Trips]:
    """For a schedule that lacks them: those that leave, or else run, between these times."""
    through, limits = model.railway.through, model.limits
    in_step = all_stop_times(model.track, limits, model.track.order[0])
    for (index, route), direction in product(enumerate(through), (OUTBOUND, INBOUND)):
        path = path_of(route)[:: 1 if direction == OUTBOUND else -1].tolist()
        stops, interval = route["stops"][path] > 0, SECONDS_PER_HOUR / route["frequency"]
        runs = limits.ways["least_run"][2 * np.array(model.track.sections_along(path)) + direction]
        times = np.stack(
            [np.append(0, runs), stops * limits.stations["least_dwell"][path]], axis=1
        ).cumsum()
        trip = one_trip(model.track, path, direction, stops, times)
        trip.records[["train", "role"]] = route["train"], THROUGH
        # The routes take turns.
        phase = index * interval / len(through) + in_step[direction, path[0]] - times[1]
        starts = np.arange(
            opens + (phase - opens) % interval, closes - to_the_end * times[-1], interval
        )
        yield selected(trip, np.zeros(len(starts), np.int64), starts.round())


def with_whole_stops(model: TimetableModel, published: Trips) -> Trips:
    """A feed may give a stop less time than `stop_seconds`, which includes braking and starting.

    Such a stop is stretched, so that passengers keep their published times.
    """
    trips = joined([published])
    (arrivals, departures), records = trips.times.reshape(-1, 2).T, trips.records
    first, last, half_stops = (
        records["first"],
        records["last"],
        model.limits.stations["half_stop"][trips.events["station"]],
    )
    records["leaves"] = np.maximum(departures, arrivals + half_stops)[first]
    records["arrives"] = np.minimum(arrivals, departures - half_stops)[last]
    lacking = trips.events["stops"] * np.maximum(0, half_stops - (departures - arrivals) / 2)
    arrivals -= lacking
    departures += lacking
    departures[first], arrivals[last] = records["leaves"], records["arrives"]
    return trips


def in_service(day: LinkedTrips) -> Flags:
    """[trip]: whether it is one of the line's own that passengers may take."""
    return np.asarray(day.trips.records["role"] == REGULAR)


def _scheduled_and_least_seconds(day: LinkedTrips) -> tuple[Floats, Floats]:
    """[trip]: from end to end; 0 for an empty one."""
    (records, events, *_), half_stops = day.trips, day.model.limits.stations["half_stop"]
    steps = np.append(day.model.limits.ways["run"], 0)[events["way"]]
    steps += 2 * events["stops"] * half_stops[events["station"]]
    at_ends = half_stops[records["origin"]] + half_stops[records["destination"]]
    least, carries = np.add.reduceat(steps, records["first"]) - at_ends, in_service(day)
    return carries * (day.ends - day.starts), carries * least


def _haste(day: LinkedTrips) -> Iterator[Violation]:
    scheduled, least = _scheduled_and_least_seconds(day)
    if count := int((scheduled < least - _ROUNDING_SECONDS).sum()):
        trip = int((least - scheduled).argmax())
        yield Violation(
            rule=Rule.RUN_TIME,
            message=f"Trips that are quicker than the line's times allow: {count:,}, such as "
            f"{trip_label(day, trip)}, which takes {scheduled[trip] / 60:.0f} min where the line "
            f"needs {least[trip] / 60:.0f}.",
            value=count,
            limit=0,
        )


def _turning_places(links: LinkedTrips) -> Iterator[Violation]:
    model, records = links.model, links.trips.records
    records = records[in_service(links) & (records["origin"] != records["destination"])]
    for at in np.union1d(records["origin"], records["destination"]).tolist():
        if not (
            (station := model.problem.line.stations[at]).turnback or model.track.is_terminus(at)
        ):
            yield Violation(
                rule=Rule.TURNBACK_CAPACITY,
                message=f"Trips begin or end at {station.label}, where trains cannot turn.",
                station_id=station.id,
            )


def _pace_notice(day: LinkedTrips) -> Iterator[str]:
    scheduled, least = (each.sum() for each in _scheduled_and_least_seconds(day))
    if least and abs(share := scheduled / least - 1) > _NOTABLE_TIME_DIFFERENCE:
        yield (
            f"The trips take {abs(share):.1%} {'more' if share > 0 else 'less'} time than the "
            "line's run and stop times give them. A plan runs to the line's times, so part of any "
            "difference in cost comes from that, and not from the service."
        )
