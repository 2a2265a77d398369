"""Today's trips, priced as a plan's are."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import SchemeArray, empty_scheme, path_of, set_stops
from turnback_solver.compiled.arrays import Flags, Floats
from turnback_solver.day_plan import DayAlternative
from turnback_solver.demand import clock_time
from turnback_solver.evaluation import Violation
from turnback_solver.rules import Rule
from turnback_solver.runtime.threads import Halt
from turnback_solver.schedule import Schedule, ScheduledTrip
from turnback_solver.timetable_model.day.alternative import alternative_of
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.day.routes import RouteTable
from turnback_solver.timetable_model.links import LEAST_REST_SECONDS, MOST_SLACK_SECONDS
from turnback_solver.timetable_model.performance import searched_delays, simulated
from turnback_solver.timetable_model.pricing import (
    LinkedTrips,
    PricedTrips,
    Travelling,
    linked,
    price,
)
from turnback_solver.timetable_model.trips import (
    EMPTY,
    NONE,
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
_NOTABLE_TIME_DIFFERENCE = 0.02
# At turn-backs, as multiples of the usual slack.
_SLACKS_TRIED = 0, 0.5, 1, 2, 4
_EVEN_THROUGH = (
    "Today's trips do not include other lines' trains, so those are taken to run at even "
    "intervals. A plan chooses their times, so part of any difference in cost comes from that."
)


def price_today(model: DayModel, schedule: Schedule, halt: Halt) -> DayAlternative:
    table = RouteTable(model.railway)
    own = joined([_trip_of(model, table, each) for each in halt.checked(schedule.trips)])
    published = joined([own, *_even_through_trips(model, own)])
    links = _cheapest_links(model, with_whole_stops(model, published), schedule, halt)
    day = simulated(price(links, Travelling(model, halt)), halt)
    shown = np.concatenate([published.times, day.trips.times[len(published.times) :]])
    # The times of other lines' trains are a guess, so they are in no conflict.
    alone = linked(model, selected(day.trips, np.flatnonzero(day.own)))
    broken = [each for each in violations_of(day) if each.rule is not Rule.HEADWAY]
    return replace(
        alternative_of(day, _with_frequencies(day, table.routes), times=shown, halt=halt),
        violations=(*broken, *headway_violations(alone), *_haste(day), *_busiest_hour(day)),
        notices=(
            *_pace_notice(day),
            *_idle_notice(day),
            *[_EVEN_THROUGH] * bool(model.problem.through_routes),
        ),
    )


def _slacks_to_try(model: DayModel, trips: Trips, schedule: Schedule) -> Iterator[Floats | float]:
    """Those of its blocks. If it has none, it may buy slack as a plan does."""
    records, stations, blocks = trips.records, model.limits.stations, defaultdict(list)
    for index in records["leaves"][: len(schedule.trips)].argsort(kind="stable").tolist():
        blocks[schedule.trips[index].block or index].append(index)
    if pairs := [pair for block in blocks.values() for pair in pairwise(block)]:
        before, after = records[np.transpose(pairs)]
        place, slacks = stations[before["destination"]], np.full(len(records), MOST_SLACK_SECONDS)
        slack = after["leaves"] - before["arrives"] - 2 * place["half_stop"] - place["turn"]
        slacks[[each for each, _ in pairs]] = slack.clip(0, LEAST_REST_SECONDS)
        yield slacks
    else:
        delays = model.plan.delays
        for share in _SLACKS_TRIED if delays.has_delays else (0,):
            yield min(MOST_SLACK_SECONDS, round(share * delays.usual_slack))


def _cheapest_links(model: DayModel, trips: Trips, schedule: Schedule, halt: Halt) -> LinkedTrips:
    found = {}
    for slacks in list(_slacks_to_try(model, trips, schedule)):
        trips = joined([trips])
        trips.records["least_slack"] = slacks
        links = model.depots.with_runs(linked(model, trips))
        if (key := links.trips.records["next"].tobytes()) not in found:
            lacking = (links.fleets - model.plan.limits.fleet_sizes).clip(0).sum()
            cost = (
                links.operator_costs.sum() + links.fleet_cost + searched_delays(links, 0, halt)[0]
            )
            found[key] = (lacking, cost), links
    return min(found.values(), key=lambda each: each[0])[1]


def _trip_of(model: DayModel, table: RouteTable, scheduled: ScheduledTrip) -> Trips:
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
    trip = one_trip(track, path, direction, stops & (not scheduled.empty), times)
    types, route = [train.id for train in model.problem.train_types], empty_scheme(1)[0]
    set_stops(route, track, ids if direction == OUTBOUND else ids[::-1])
    route["train"] = trip.records["train"] = types.index(scheduled.train_type or types[0])
    trip.records[["route", "role"]] = (
        (0, EMPTY) if scheduled.empty else (table.index_of(route), REGULAR)
    )
    return trip


def _even_through_trips(model: DayModel, own: Trips) -> Iterator[Trips]:
    """A schedule lacks other lines' trains. They run evenly while its own do, as in a plan."""
    through, limits, opens = model.railway.through, model.limits, own.times.min()
    for (index, route), direction in product(enumerate(through), (OUTBOUND, INBOUND)):
        path = path_of(route)[:: 1 if direction == OUTBOUND else -1].tolist()
        stops, interval = route["stops"][path] > 0, SECONDS_PER_HOUR / route["frequency"]
        runs = limits.ways["least_run"][2 * np.array(model.track.sections_along(path)) + direction]
        times = np.stack(
            [np.append(0, runs), stops * limits.stations["least_dwell"][path]], axis=1
        ).cumsum()
        trip = one_trip(model.track, path, direction, stops, times)
        trip.records[["train", "role"]] = route["train"], THROUGH
        # The routes take turns at the busiest section.
        phase = index * interval / len(through) - model.band_seconds(trip, direction)[0]
        starts = np.arange(
            opens + (phase - opens) % interval, own.times.max() - times[-1], interval
        )
        yield selected(trip, np.zeros(len(starts), np.int64), starts.round())


def with_whole_stops(model: DayModel, published: Trips) -> Trips:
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


def _in_service(day: LinkedTrips) -> Flags:
    """[trip]: whether it is one of the line's own that passengers may take."""
    return np.asarray(day.trips.records["role"] == REGULAR)


def _with_frequencies(day: LinkedTrips, routes: SchemeArray) -> SchemeArray:
    family, records = routes.copy(), day.trips.records
    hours = (day.starts // SECONDS_PER_HOUR).astype(np.int64)
    keys = np.stack([records["route"], records["direction"], hours], axis=1)
    groups, counts = np.unique(keys[_in_service(day)], axis=0, return_counts=True)
    np.maximum.at(family["frequency"], groups[:, 0], counts)
    return family


def _scheduled_and_least_seconds(day: LinkedTrips) -> tuple[Floats, Floats]:
    """[trip]: from end to end; 0 for an empty one."""
    (records, events, *_), half_stops = day.trips, day.model.limits.stations["half_stop"]
    steps = np.append(day.model.limits.ways["run"], 0)[events["way"]]
    steps += 2 * events["stops"] * half_stops[events["station"]]
    at_ends = half_stops[records["origin"]] + half_stops[records["destination"]]
    least, carries = np.add.reduceat(steps, records["first"]) - at_ends, _in_service(day)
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


def _busiest_hour(day: LinkedTrips) -> Iterator[Violation]:
    """Today has no bands, so its trains are counted over each clock hour, each way."""
    problem, ways = day.model.problem, day.trips.events["way"]
    entering = np.stack([ways, day.trips.times[1::2] // SECONDS_PER_HOUR], axis=1)[ways != NONE]
    keys, counts = np.unique(entering.astype(np.int64), axis=0, return_counts=True)
    (way, hour), count = keys[counts.argmax()].tolist(), int(counts.max())
    section, most = way // 2, problem.rules.max_section_frequency
    if count > most:
        yield Violation(
            rule=Rule.SECTION_FREQUENCY,
            message=f"{problem.line.section_label(section)} has {count} trains one way in the hour "
            f"from {clock_time(hour * SECONDS_PER_HOUR)}; the most allowed is {most:g}.",
            value=count,
            limit=most,
            section_index=section,
        )


def _pace_notice(day: LinkedTrips) -> Iterator[str]:
    scheduled, least = (each.sum() for each in _scheduled_and_least_seconds(day))
    if least and abs(share := scheduled / least - 1) > _NOTABLE_TIME_DIFFERENCE:
        yield (
            f"Today's trips take {abs(share):.1%} {'more' if share > 0 else 'less'} time than the "
            "line's run and stop times give them. A plan runs to the line's times, so part of any "
            "difference in cost comes from that, and not from the service."
        )


def _idle_notice(day: PricedTrips) -> Iterator[str]:
    """Trips at hours that the demand leaves out would flatter a plan, which runs none then."""
    demand = day.model.demand
    within = ((day.starts[:, None] < demand.ends) & (day.ends[:, None] > demand.starts)).any(axis=1)
    idle = _in_service(day) & ~within & (day.load_factors == 0)
    if idle.any():
        yield (
            f"Today's trips that run outside the demand periods and carry nobody: {idle.sum():,}. "
            f"They add {day.operator_costs[:, idle].sum():,.0f} to today's cost. If people travel "
            "then, add those periods."
        )
