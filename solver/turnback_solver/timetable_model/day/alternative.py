"""From a priced day to the public types."""

from collections.abc import Sequence

import numpy as np

from turnback_solver.arrays.scheme import SchemeArray, canonical, to_scheme
from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.day_plan import Band, Block, DayAlternative, DayFigures
from turnback_solver.runtime.threads import Halt
from turnback_solver.schemes.kinds import kind_of
from turnback_solver.timetable_model.performance import SimulatedTrips, performance_of
from turnback_solver.timetable_model.pricing import LinkedTrips, PricedTrips
from turnback_solver.timetable_model.public_trips import public_trips
from turnback_solver.timetable_model.trips import EMPTY, NONE


def alternative_of(
    day: SimulatedTrips,
    family: SchemeArray,
    bands: Sequence[Band] = (),
    times: Floats | None = None,
    halt: Halt | None = None,
) -> DayAlternative:
    """`family` has the day's routes in their places, and `times` what to show of each trip's."""
    routes, records = canonical(family.copy()), day.trips.records.copy()
    position = {route.tobytes(): index for index, route in enumerate(routes)}
    indices = np.array([position.get(route.tobytes(), 0) for route in family] or [0])
    records["route"] = indices[records["route"] * day.own]
    shown = PricedTrips(day.model, day.trips._replace(records=records), day.journeys)
    order, (numbers, blocks) = np.lexsort((day.starts, records["direction"])), _blocks(day)
    return DayAlternative(
        kind=kind_of(day.model.railway, routes),
        routes=to_scheme(day.model.problem, routes).routes,
        bands=tuple(bands),
        trips=public_trips(shown, order[day.own[order]], numbers, times, halt),
        through_trips=public_trips(shown, order[~day.own[order]], None, times, halt),
        blocks=blocks,
        cost=day.cost,
        figures=_figures(day),
        performance=performance_of(day, halt),
    )


def _blocks(day: LinkedTrips) -> tuple[Ints, tuple[Block, ...]]:
    """Each trip's block, and the blocks."""
    records, problem = day.trips.records, day.model.problem
    numbers, trains = np.zeros((2, len(records)), np.int64)
    first_trips: list[int] = []
    last_trips: dict[int, int] = {}
    fleet, order = 0, day.starts.argsort(kind="stable")
    for trip in order[day.own[order]].tolist():
        before = records["previous"][trip]
        fleet += before == NONE
        trains[trip] = fleet if before == NONE else trains[before]
        if day.begin_blocks[trip]:
            first_trips.append(trip)
        numbers[trip] = len(first_trips) if day.begin_blocks[trip] else numbers[before]
        last_trips[int(numbers[trip])] = trip
    return numbers, tuple(
        Block(
            number=number,
            train_type=problem.train_types[records["train"][first]].id,
            start_seconds=float(day.starts[first]),
            end_seconds=float(day.ends[last_trips[number]]),
            start_station=problem.line.stations[records["origin"][first]].id,
            end_station=problem.line.stations[records["destination"][last_trips[number]]].id,
            train=int(trains[first]),
        )
        for number, first in enumerate(first_trips, 1)
    )


def _figures(day: PricedTrips) -> DayFigures:
    journeys = day.journeys
    return DayFigures(
        trains_needed=int(day.fleets.sum()),
        train_hours=float(day.paid_hours.sum()),
        train_km=float(day.km.sum()),
        empty_km=float(day.km[day.trips.records["role"] == EMPTY].sum()),
        passengers=journeys.passengers,
        stranded_passengers=journeys.stranded,
        riding_hours=journeys.riding_hours,
        waiting_hours=float(journeys.waiting_hours.sum()),
        transfers=journeys.transfers,
        longest_interval_seconds=float(journeys.interval_seconds.max()),
        longest_gap_seconds=journeys.gap_seconds,
        highest_load_factor=float(day.load_factors.max()),
    )
