"""What keeps a problem from making a feed."""

from collections.abc import Iterator

from turnback_solver import Fault, Problem
from turnback_solver.service_api import quoted

_MOST_NAMED = 5


def coordinate_faults(problem: Problem) -> Iterator[Fault]:
    without_coordinates = [
        quoted(each.label) for each in problem.line.stations if each.latitude is None
    ]
    if without_coordinates:
        hidden = len(without_coordinates) - _MOST_NAMED
        names = ", ".join(without_coordinates[:_MOST_NAMED]) + f" and {hidden} more" * (hidden > 0)
        advice = "add them to the stations, or import a table that has those columns"
        message = f"GTFS needs a latitude and longitude for {names}; {advice}"
        yield Fault("problem.line.stations", message)
