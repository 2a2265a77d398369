"""The given trips of one hour, priced as if every hour had them."""

from dataclasses import replace

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.evaluation import SectionFigures
from turnback_solver.problem import Problem
from turnback_solver.rules import Rule
from turnback_solver.schedule import Schedule
from turnback_solver.timetable_model.hour.assemble import PricedHour, priced_hour
from turnback_solver.timetable_model.model import model_of_an_hour
from turnback_solver.timetable_model.pricing import PricedTrips, price
from turnback_solver.timetable_model.published import (
    cheapest_links,
    even_through_trips,
    published_notices,
    published_trips,
    published_violations,
    with_whole_stops,
)
from turnback_solver.timetable_model.routes import RouteTable
from turnback_solver.timetable_model.trips import NONE, THROUGH, joined, selected


def price_hour(
    problem: Problem, demand: HourlyDemand, whole: Schedule, threads: int = 1
) -> PricedHour:
    model, schedule, hour = (
        model_of_an_hour(problem, demand),
        whole.one_hour(),
        float(SECONDS_PER_HOUR),
    )
    trips = published_trips(model, table := RouteTable(model.railway), schedule)
    guessed = bool(problem.through_routes) and THROUGH not in trips.records["role"]
    if guessed:
        trips = joined([trips, *even_through_trips(model, 0, hour, to_the_end=False)])
    records = (trips := with_whole_stops(model, trips)).records
    others, scheme = records["role"] == THROUGH, table.routes.copy()
    records["route"][others] = records["train"][others] - len(problem.train_types) + len(scheme)
    keys = 2 * records["route"][~others] + records["direction"][~others]
    scheme["frequency"] = np.bincount(keys, minlength=2 * len(scheme)).reshape(-1, 2).max(axis=1)

    hours, starts = np.divmod(
        records["leaves"] - model.limits.stations["half_stop"][records["origin"]], hour
    )
    order = np.lexsort((starts, records["direction"], others))
    positions = order.argsort().tolist()
    by_id = {trip.id: at for trip, at in zip(schedule.trips, positions, strict=False) if trip.id}
    following = ((at, trip.next_trip) for trip, at in zip(schedule.trips, positions, strict=False))
    pairs = [(at, by_id[name]) for at, name in following if name in by_id]
    trips = selected(trips, order, -hour * hours[order], hour)
    found = priced_hour(
        price(cheapest_links(model, trips, pairs, lambda links: links)), demand, scheme, threads
    )

    # The scheme only sums the trips up, so its rules say nothing of them.
    broken = published_violations(found.priced, guessed_through=guessed)
    violations = tuple(each for each in broken if each.rule is not Rule.TRAIN_BALANCE)
    notices = published_notices(found.priced, guessed_through=guessed)
    notices += (each.message for each in broken if each.rule is Rule.TRAIN_BALANCE)
    sections = _by_direction(found.evaluation.sections, found.priced)
    return PricedHour(
        replace(found.timetable, violations=violations, notices=tuple(notices), published=True),
        replace(found.evaluation, violations=violations, sections=sections),
        found.priced,
    )


def _by_direction(
    sections: tuple[SectionFigures, ...], priced: PricedTrips
) -> tuple[SectionFigures, ...]:
    """With the trains that really run each way."""
    events = priced.trips.events[priced.trips.events["way"] != NONE]
    room = priced.model.trains["capacity"][priced.trips.records["train"][events["trip"]]]
    trains, places = (
        np.bincount(events["way"], each, len(sections)).tolist() for each in (None, room)
    )
    return tuple(
        replace(
            each,
            frequency=float(trains[way]),
            capacity_per_hour=places[way],
            utilisation=each.flow_per_hour and places[way] and each.flow_per_hour / places[way],
        )
        for way, each in enumerate(sections)
    )
