"""A row for each trip, with its time at every station. A planner may edit it and read it back."""

import math
from collections.abc import Iterator
from itertools import pairwise

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import DIRECTION_INBOUND, DIRECTION_OUTBOUND
from turnback.v1.timetable_pb2 import Event, Trip
from turnback_service.messages import working_timetable as layout
from turnback_service.report.day.times import arrives, leaves, second
from turnback_service.report.sheet import Cell, Row, Sheet, sheet, whole
from turnback_service.report.subject import Subject
from turnback_service.report.text import route_label


def trip_kind(trip: Trip) -> str:
    return layout.EMPTY if trip.empty else "extra" if trip.extra else "regular"


def working_timetables(subject: Subject) -> Iterator[Sheet]:
    service, following = subject.service, _next_trips(subject)
    every = [*service.trips, *service.through_trips]
    has_circuits = any(trip.events[0].station == trip.events[-1].station for trip in every)
    has_types, routes = len(subject.problem.train_types) > 1, subject.scheme.routes
    types = {block.number: block.train_type for block in subject.day.blocks} if subject.day else {}

    def row(index: int, trip: Trip, stations: list[int]) -> Row:
        times: list[Cell] = [None] * len(subject.names)
        for event in trip.events[1:-1]:
            times[subject.track.position[event.station]] = _time(subject, event)
        first, last = (subject.track.position[trip.events[end].station] for end in (0, -1))
        times[last], times[first] = second(arrives(trip)), second(leaves(trip))
        if index < len(service.trips):
            own: Row = [
                whole(index + 1),
                whole(trip.route_index + 1),
                whole(trip.block or None),
                trip_kind(trip),
            ]
            train = types.get(trip.block) or routes[trip.route_index].train_type
        else:
            numbers = index - len(service.trips), trip.route_index
            own, train = (
                [*(route_label(n, through=True) for n in numbers), None, layout.OTHER_LINE],
                "",
            )
        back = [second(arrives(trip)) if first == last else None] * has_circuits
        return [
            *own,
            *[train] * has_types,
            None,
            *(times[at] for at in stations),
            *back,
            whole(following.get(index)),
        ]

    for name, direction, step in zip(
        layout.SHEETS, (DIRECTION_OUTBOUND, DIRECTION_INBOUND), (1, -1), strict=True
    ):
        stations = subject.layout.order[::step]
        headings = [
            layout.TRIP,
            layout.ROUTE,
            layout.BLOCK,
            layout.KIND,
            *[layout.TRAIN] * has_types,
            layout.SHIFT,
        ]
        headings += [*(subject.names[at] for at in stations), *[layout.CIRCUIT_ENDS] * has_circuits]
        rows = (
            row(n, trip, stations) for n, trip in enumerate(every) if trip.direction == direction
        )
        yield sheet(name, [*headings, layout.NEXT_TRIP], rows)


def _time(subject: Subject, event: Event) -> str:
    """Its departure, after its arrival if it stands unusually long. A pass is in brackets."""
    usual = (
        event.stops
        * subject.problem.line.stations[subject.track.position[event.station]].stop_seconds
    )
    time = second(event.departure_seconds)
    if round(event.departure_seconds) - round(event.arrival_seconds) != math.ceil(usual):
        time = f"{second(event.arrival_seconds)}-{time}"
    return time if event.stops else f"({time})"


def _next_trips(subject: Subject) -> dict[int, int]:
    """By a trip's position, the number of its train's next."""
    service, turns = subject.service, dict[int, list[int]]()
    if isinstance(service, DayAlternative):
        for index, trip in sorted(enumerate(service.trips), key=lambda each: leaves(each[1])):
            turns.setdefault(trip.block, []).append(index)
    else:
        for number, duty in enumerate(service.duties):
            legs = [leg.trip_index for leg in duty.legs]
            turns[number] = legs + legs[: not duty.leaves_service]
    return {trip: then + 1 for trips in turns.values() for trip, then in pairwise(trips)}
