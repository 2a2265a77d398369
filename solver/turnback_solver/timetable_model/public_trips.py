"""Between a table of trips and the public `Trip`."""

from collections.abc import Iterator, Sequence

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.evaluation import Direction
from turnback_solver.runtime.threads import Halt, HaltedError
from turnback_solver.scheme import Route
from turnback_solver.timetable import Event, Trip
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.timetable_model.pricing import PricedTrips
from turnback_solver.timetable_model.trips import (
    EMPTY,
    EXTRA,
    REGULAR,
    THROUGH,
    Trips,
    joined,
    one_trip,
)

_DIRECTIONS = tuple(Direction)


def public_trips(
    priced: PricedTrips,
    indices: Ints,
    blocks: Ints | None = None,
    times: Floats | None = None,
    halt: Halt | None = None,
) -> tuple[Trip, ...]:
    """Those of the table, with the `blocks` of all its trips. `times` stand in for theirs."""
    records, events, problem = priced.trips.records, priced.trips.events, priced.model.problem
    ids = [station.id for station in problem.line.stations]
    shown = (priced.trips.times if times is None else times).reshape(-1, 2)
    has_loads = not (priced.trips.period and priced.journeys.stranded)

    def events_of(own: slice) -> Iterator[Event]:
        parts = (
            events["station"][own],
            events["stops"][own],
            shown[own],
            priced.journeys.on_board[own],
        )
        on_board = 0.0
        for station, stops, (arrival, departure), load in zip(
            *map(np.ndarray.tolist, parts), strict=True
        ):
            on_board = load if stops else on_board
            yield Event(
                station=ids[station],
                arrival_seconds=arrival,
                departure_seconds=departure,
                stops=bool(stops),
                on_board=on_board if has_loads else None,
            )

    def trip_of(index: int) -> Trip:
        if halt:
            raise HaltedError
        route, train, direction, role, first, last, *_ = records[index].item()
        return Trip(
            route_index=train - len(problem.train_types) if role == THROUGH else route,
            direction=_DIRECTIONS[direction],
            events=tuple(events_of(slice(first, last + 1))),
            block=None if blocks is None else int(blocks[index]) or None,
            empty=True if role == EMPTY else None,
            extra=True if role == EXTRA else None,
        )

    return tuple(map(trip_of, indices.tolist()))


def table_of(
    model: TimetableModel, routes: Sequence[Route], own: Sequence[Trip], through: Sequence[Trip]
) -> Trips:
    """Other lines' routes are numbered on from the line's own. It has no period."""
    types, tables = [train.id for train in model.problem.train_types], []
    for number, trip in enumerate([*own, *through]):
        path = [model.track.position[event.station] for event in trip.events]
        stops = np.array([event.stops for event in trip.events])
        times = np.array([(each.arrival_seconds, each.departure_seconds) for each in trip.events])
        tables.append(one_trip(model.track, path, _DIRECTIONS.index(trip.direction), stops, times))
        route, record = trip.route_index, tables[-1].records[0]
        if number < len(own):
            record["route"], record["train"] = (
                route,
                types.index(routes[route].train_type or types[0]),
            )
            record["role"] = EMPTY if trip.empty else EXTRA if trip.extra else REGULAR
        else:
            record["route"], record["train"] = len(routes) + route, len(types) + route
            record["role"] = THROUGH
    return joined(tables)
