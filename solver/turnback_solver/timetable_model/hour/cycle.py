"""A plan as the search holds it: a scheme, and what is asked of each trip of one cycle.

The *cycle* is the part of the timetable that repeats. Each through route has one trip in it each
way, which stands for all its trains: they need not repeat with ours.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR, Railway
from turnback_solver.arrays.scheme import SchemeArray, empty_scheme
from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.jit import inlined, kernel, subroutine, view
from turnback_solver.plan import AlternativeKind
from turnback_solver.schemes.slots import copy_scheme, route_at
from turnback_solver.timetable_model.trips import IF_FASTER, REGULAR, THROUGH, TRIP

# At a station: the least seconds beyond its stop, and beyond the run time to the next; and when it
# waits there to be overtaken.
_WISH = np.dtype([("hold", "u2"), ("supplement", "u4"), ("waits", "u2")])
_SUMMARY = np.dtype(
    [
        ("repeats", "i8"),  # in an hour
        ("trip_count", "i8"),  # each way, with those of through routes
        # The inbound trips run so much later than their times.
        ("inbound_phase", "f8"),
        # Set by `score_cycle`. The excess is how far it is from keeping the plan's limits.
        ("cost", "f8"),
        ("excess", "f8"),
        # The parts of those two that are from delays.
        ("delay_cost", "f8"),
        ("delay_excess", "f8"),
        # Whether it lacks trains that it would not if they spent less time waiting at turn-backs.
        ("needs_other_times", "i8"),
        ("passenger_cost_by_way", "f8", 2),
        ("excess_by_way", "f8", 2),
    ]
)


class Cycle(NamedTuple):
    scheme: SchemeArray
    # The outbound trips in the order of their routes, and then the inbound ones likewise.
    trips: Records
    # [trip, station]
    wishes: Records
    # One record.
    summary: Records


@dataclass(frozen=True)
class ScoredCycle:
    cycle: Cycle
    score: float
    kind: AlternativeKind
    # Beside an exact score, the quick one that it came from.
    quick_score: float = math.inf

    @property
    def scheme(self) -> SchemeArray:
        return self.cycle.scheme

    @property
    def cost(self) -> float:
        return float(self.cycle.summary[0]["cost"])

    @property
    def keeps_limits(self) -> bool:
        return not self.cycle.summary[0]["excess"]


def empty_cycle(railway: Railway, slots: int, most_trips: int) -> Cycle:
    """With room for so many of the line's own trips each way."""
    trips = 2 * (most_trips + len(railway.through))
    wishes = np.zeros((trips, len(railway.stations)), _WISH)
    return Cycle(empty_scheme(slots), np.zeros(trips, TRIP), wishes, np.zeros(1, _SUMMARY))


def cycle_for(railway: Railway, scheme: SchemeArray) -> Cycle:
    return empty_cycle(railway, 0, trip_count(scheme))._replace(scheme=scheme)


def cycle_like(cycle: Cycle) -> Cycle:
    return Cycle(*(part.copy() for part in cycle))


def trip_count(scheme: SchemeArray) -> int:
    return int(scheme["frequency"].sum() // np.gcd.reduce(scheme["frequency"]))


def start_count(railway: Railway, scheme: SchemeArray) -> int:
    """The starting times to choose each way: one for each trip, and one for each through route."""
    return trip_count(scheme) + len(railway.through)


@subroutine
def copy_cycle(source: Cycle, target: Cycle) -> None:
    copy_scheme(source.scheme, target.scheme)
    target.summary[0] = source.summary[0]
    for trip in range(2 * source.summary[0].trip_count):
        target.trips[trip] = source.trips[trip]
        for station in range(source.wishes.shape[1]):
            target.wishes[trip, station] = source.wishes[trip, station]


@inlined
def period_of(cycle: Cycle) -> float:
    period: float = SECONDS_PER_HOUR / cycle.summary[0].repeats
    return period


@view
def trips_in(cycle: Cycle, direction: int) -> Records:
    count = cycle.summary[0].trip_count
    return cycle.trips[direction * count : (direction + 1) * count]


@subroutine
def repeats_and_trips(scheme: SchemeArray) -> tuple[int, int]:
    """How often the scheme's timetable repeats in an hour, and the trips each way in a cycle."""
    repeats = departures = 0
    for route in scheme:
        repeats, departures = math.gcd(repeats, route.frequency), departures + route.frequency
    return repeats, departures // max(1, repeats)


@kernel
def list_trips(railway: Railway, cycle: Cycle, repeats: int) -> None:
    """Gives the cycle its scheme's trips, with nothing asked of them yet."""
    count = 0
    for direction in range(2):
        for number in range(len(cycle.scheme) + len(railway.through)):
            route, is_own = route_at(railway, cycle.scheme, number), number < len(cycle.scheme)
            for _ in range(route.frequency // repeats if is_own else 1):
                trip = cycle.trips[count]
                trip.route, trip.train, trip.direction = number, route.train, direction
                trip.role, trip.frequency = REGULAR if is_own else THROUGH, route.frequency * is_own
                trip.origin = route.last if direction else route.first
                trip.destination = route.first if direction else route.last
                for wish in cycle.wishes[count]:
                    wish.hold, wish.supplement, wish.waits = 0, 0, IF_FASTER
                count += 1
    cycle.summary[0].repeats, cycle.summary[0].trip_count = repeats, count // 2
