"""Today's trips, priced as a plan's are."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.day_plan import DayAlternative
from turnback_solver.demand import clock_time
from turnback_solver.evaluation import Violation
from turnback_solver.rules import Rule
from turnback_solver.runtime.threads import Halt
from turnback_solver.schedule import Schedule
from turnback_solver.timetable_model.day.alternative import alternative_of
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.performance import simulated
from turnback_solver.timetable_model.pricing import (
    LinkedTrips,
    PricedTrips,
    Travelling,
    price,
)
from turnback_solver.timetable_model.published import (
    cheapest_links,
    even_through_trips,
    in_service,
    published_notices,
    published_trips,
    published_violations,
    with_whole_stops,
)
from turnback_solver.timetable_model.routes import RouteTable
from turnback_solver.timetable_model.trips import (
    NONE,
    THROUGH,
    Trips,
    joined,
)


def linked_day(
    model: DayModel, table: RouteTable, schedule: Schedule, halt: Halt
) -> tuple[LinkedTrips, Trips, bool]:
    """Also the trips as published, and whether other lines' had to be guessed."""
    blocks = defaultdict(list)
    published = published_trips(model, table, schedule, halt)
    for index in published.records["leaves"].argsort(kind="stable").tolist():
        if (trip := schedule.trips[index]).block and trip.through_route_index is None:
            blocks[trip.block].append(index)
    guessed = bool(model.problem.through_routes) and THROUGH not in published.records["role"]
    if guessed:
        span = published.times.min(), published.times.max()
        published = joined([published, *even_through_trips(model, *span, to_the_end=True)])
    pairs = [pair for block in blocks.values() for pair in pairwise(block)]
    links = cheapest_links(
        model, with_whole_stops(model, published), pairs, model.depots.with_runs, halt
    )
    return links, published, guessed


def price_today(model: DayModel, schedule: Schedule, halt: Halt) -> DayAlternative:
    links, published, guessed = linked_day(
        model, table := RouteTable(model.railway), schedule, halt
    )
    day = simulated(price(links, Travelling(model, halt)), halt)
    shown = np.concatenate([published.times, day.trips.times[len(published.times) :]])
    return replace(
        alternative_of(day, _with_frequencies(day, table.routes), times=shown, halt=halt),
        violations=(*published_violations(day, guessed_through=guessed), *_busiest_hour(day)),
        notices=(*published_notices(day, guessed_through=guessed), *_idle_notice(day)),
    )


def _with_frequencies(day: LinkedTrips, routes: SchemeArray) -> SchemeArray:
    family, records = routes.copy(), day.trips.records
    hours = (day.starts // SECONDS_PER_HOUR).astype(np.int64)
    keys = np.stack([records["route"], records["direction"], hours], axis=1)
    groups, counts = np.unique(keys[in_service(day)], axis=0, return_counts=True)
    np.maximum.at(family["frequency"], groups[:, 0], counts)
    return family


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


def _idle_notice(day: PricedTrips) -> Iterator[str]:
    """Trips at hours that the demand leaves out would flatter a plan, which runs none then."""
    demand = day.model.demand
    within = ((day.starts[:, None] < demand.ends) & (day.ends[:, None] > demand.starts)).any(axis=1)
    idle = in_service(day) & ~within & (day.load_factors == 0)
    if idle.any():
        yield (
            f"Trips that run outside the demand periods and carry nobody: {idle.sum():,}. "
            f"They add {day.operator_costs[:, idle].sum():,.0f} to the cost. If people travel "
            "then, add those periods."
        )
