"""A timetable in a terminal: when each route's trains leave, in every hour."""

from rich.table import Table
from rich.text import Text

from turnback.v1.problem_pb2 import Problem
from turnback.v1.timetable_pb2 import Timetable, Trip
from turnback_service.report.loads import every_trip, peak_load
from turnback_service.report.strip import route_colour
from turnback_service.report.tables import plain_table
from turnback_service.report.text import past_the_hour, printable, route_label, shortened


def departure_table(
    problem: Problem, timetable: Timetable, encoding: str, *, only_through: bool = False
) -> Table:
    labels = {station.id: station.name or station.id for station in problem.line.stations}
    groups: dict[tuple[bool, int, int], list[Trip]] = {}
    for trip, through in every_trip(timetable):
        if through or not only_through:
            groups.setdefault((through, trip.route_index, trip.direction), []).append(trip)
    has_loads = timetable.figures.HasField("highest_load_factor")
    headings = ["Route", "From", "To", "Takes", *["Fullest"] * has_loads]
    table = plain_table(left=[*headings, "Leaves, past the hour"], right=[], gap=2)
    for (through, route, _), trips in sorted(groups.items()):
        ends = (trips[0].events[end].station for end in (0, -1))
        minutes = [
            round((trip.events[-1].arrival_seconds - trip.events[0].departure_seconds) / 60)
            for trip in trips
        ]
        takes = "-".join(map(str, sorted({min(minutes), max(minutes)})))
        leaving = sorted(past_the_hour(trip.events[0].departure_seconds) for trip in trips)
        loads = filter(
            None, (peak_load(problem, timetable, trip, through=through) for trip in trips)
        )
        fullest = max((load.load_factor for load in loads), default=0)
        table.add_row(
            Text(route_label(route, through=through), route_colour(route, through=through)),
            *(
                Text(shortened(printable(labels[end], encoding), 14, labels.values()))
                for end in ends
            ),
            f"{takes} min",
            *[f"{fullest:.0%}"] * has_loads,
            " ".join(leaving),
        )
    for column in table.columns[:-1]:
        column.no_wrap = True
    return table
