"""How full a timetable's trains are."""

from typing import NamedTuple

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.problem_pb2 import Problem
from turnback.v1.timetable_pb2 import Timetable, Trip


class PeakLoad(NamedTuple):
    load_factor: float
    passengers: float
    # The id of the first station that the train leaves so full.
    station: str


def has_loads(timetable: Timetable | DayAlternative) -> bool:
    """False if some passengers have no journey, and for results saved before loads were given."""
    return any(event.HasField("on_board") for trip in timetable.trips for event in trip.events)


def every_trip(timetable: Timetable | DayAlternative) -> list[tuple[Trip, bool]]:
    """Each with whether it is another line's."""
    own = [(trip, False) for trip in timetable.trips]
    return own + [(trip, True) for trip in timetable.through_trips]


def load_factors(
    problem: Problem, timetable: Timetable | DayAlternative, trip: Trip, *, through: bool = False
) -> list[float | None]:
    """The share of the train's capacity that is taken as it leaves each station."""
    capacity = capacity_of(problem, timetable, trip, through)
    return [each.on_board / capacity if each.HasField("on_board") else None for each in trip.events]


def peak_load(
    problem: Problem, timetable: Timetable | DayAlternative, trip: Trip, *, through: bool = False
) -> PeakLoad | None:
    fullest = max(trip.events, key=lambda event: event.on_board)
    if not fullest.HasField("on_board"):
        return None
    load_factor = fullest.on_board / capacity_of(problem, timetable, trip, through)
    return PeakLoad(load_factor, fullest.on_board, fullest.station)


def is_overloaded(load_factor: float) -> bool:
    """By enough to show in a whole percentage."""
    return round(100 * load_factor) > 100


def capacity_of(
    problem: Problem, timetable: Timetable | DayAlternative, trip: Trip, through: bool = False
) -> float:
    if through:
        return problem.through_routes[trip.route_index].capacity or problem.train_types[0].capacity
    routes = timetable.scheme.routes if isinstance(timetable, Timetable) else timetable.routes
    named = routes[trip.route_index].train_type
    return next(each.capacity for each in problem.train_types if named in ("", each.id))
