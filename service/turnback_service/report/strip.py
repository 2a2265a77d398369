"""The strip diagram: a row for each station, and a column for each route."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from turnback.v1.problem_pb2 import Station
from turnback.v1.scheme_pb2 import Scheme
from turnback_service.report.routes import ShownRoute, routes_of, through_routes
from turnback_service.report.subject import Subject
from turnback_service.report.text import can_show, printable, shortened

_COLOURS = ("cyan", "yellow", "magenta", "green", "blue", "red")
_ROUTE_CELLS = 3
_LEAST_NAME_CELLS = 16
_MOST_NAME_CELLS = 36
_ROWS_PER_HEADING = 40


def route_colour(index: int, *, through: bool = False) -> str:
    return "dim" if through else _COLOURS[index % len(_COLOURS)]


def strip_diagram(subject: Subject, scheme: Scheme, *, width: int, encoding: str) -> list[Text]:
    """The diagram's lines. Routes that do not fit the width go in a further strip below."""
    line, routes = subject.problem.line, [*routes_of(subject, scheme), *through_routes(subject)]
    per_strip = max(1, (width - _LEAST_NAME_CELLS) // _ROUTE_CELLS)
    room = width - _ROUTE_CELLS * min(len(routes), per_strip)
    name_cells = max(_LEAST_NAME_CELLS, min(room, _MOST_NAME_CELLS))
    whole_names = [_name(station, encoding) for station in line.stations]
    names = [shortened(name, name_cells, whole_names) for name in whole_names]
    stop, passing = "●│" if can_show("●│", encoding) else "o|"
    rows = [
        row
        for first in range(0, len(routes), per_strip)
        for row in _strip(subject, names, routes[first : first + per_strip], stop, passing)
    ]
    others = "  T other lines" * bool(subject.problem.through_routes)
    return [*rows, Text(f"{stop} stops  {passing} passes{others}", "dim")]


def _name(station: Station, encoding: str) -> str:
    usable = station.name.strip() and can_show(station.name, encoding)
    return printable(station.name if usable else station.id, encoding)


def _strip(
    subject: Subject, names: Sequence[str], routes: Sequence[ShownRoute], stop: str, passing: str
) -> Iterator[Text]:
    cells = max(map(cell_len, ["Route", *names]))

    def row(label: str, marks: list[str], style: str = "") -> Text:
        text = Text(set_cell_size(label, cells), style)
        for route, mark in zip(routes, marks, strict=True):
            text.append(
                mark.rjust(_ROUTE_CELLS), route_colour(route.number - 1, through=route.through)
            )
        return text

    order = subject.layout.order
    for number, station in enumerate(order):
        if number % _ROWS_PER_HEADING == 0:
            yield row("Route", [route.label for route in routes], "bold")
        elif (order[number - 1], station) not in subject.track.section_between:
            yield Text()  # Another branch begins.
        marks = [
            stop if station in each.stops else passing * (station in each.path) for each in routes
        ]
        yield row(names[station], marks)
