"""The departure board: the trains of one cycle, which the rest of the hour repeats."""

from collections import defaultdict
from dataclasses import dataclass
from math import gcd

from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.timetable_pb2 import Timetable
from turnback_service.report.loads import peak_load
from turnback_service.report.subject import Subject
from turnback_service.report.text import past_the_hour


@dataclass(frozen=True)
class Departure:
    outbound: bool
    # Past the hour.
    seconds: float
    route_number: int
    origin: str
    destination: str
    minutes: float
    load_factor: float | None

    @property
    def leaves(self) -> str:
        return past_the_hour(self.seconds)


def repetition(timetable: Timetable) -> str:
    return every(_repeats(timetable))


def every(repeats: int) -> str:
    """Such as "every 7 min 30 s", for 8 an hour."""
    if repeats == 1:
        return "every hour"
    minutes, seconds = divmod(round(3600 / repeats), 60)
    length = " ".join([f"{minutes} min"] * bool(minutes) + [f"{seconds} s"] * bool(seconds))
    return f"{'about ' * bool(3600 % repeats)}every {length}"


def departures(subject: Subject, timetable: Timetable) -> list[Departure]:
    """Of the hour's first cycle: outbound and then inbound, each in order of leaving."""
    groups: dict[tuple[int, int], list[Departure]] = {}
    for trip in timetable.trips:
        first, last = trip.events[0], trip.events[-1]
        load = peak_load(subject.problem, timetable, trip)
        groups.setdefault((trip.route_index, trip.direction), []).append(
            Departure(
                outbound=trip.direction == DIRECTION_OUTBOUND,
                seconds=first.departure_seconds % 3600,
                route_number=trip.route_index + 1,
                origin=subject.name(first.station),
                destination=subject.name(last.station),
                minutes=(last.arrival_seconds - first.departure_seconds) / 60,
                load_factor=load.load_factor if load else None,
            )
        )
    # By count and not by time, since a cycle need not be a whole number of seconds.
    repeats = _repeats(timetable)
    cycle = (
        each
        for group in groups.values()
        for each in sorted(group, key=_order)[: len(group) // repeats]
    )
    return sorted(cycle, key=_order)


def _order(departure: Departure) -> tuple[bool, float]:
    return not departure.outbound, departure.seconds


def repeats_by_frequencies(timetable: Timetable) -> bool:
    """As every plan does, to within a second. Today's scheme may have no such timetable."""
    repeats, leaving = common_frequency(timetable.scheme), defaultdict(list)
    for trip in timetable.trips:
        leaving[trip.route_index, trip.direction].append(trip.events[0].departure_seconds % 3600)
    return all(
        abs(late - early - 3600 / repeats) <= 1 + 1e-6
        for times in map(sorted, leaving.values())
        for early, late in zip(times, times[len(times) // repeats :], strict=False)
    )


def _repeats(timetable: Timetable) -> int:
    repeats = not timetable.published and repeats_by_frequencies(timetable)
    return common_frequency(timetable.scheme) if repeats else 1


def common_frequency(scheme: Scheme) -> int:
    return gcd(*(int(route.frequency) for route in scheme.routes)) or 1
