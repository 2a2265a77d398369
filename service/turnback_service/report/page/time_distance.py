"""The time-distance diagram of an hour or a day, along one path of the line and in one direction.

The frame is that of an hour. The trains are drawn once, on a strip behind it whose unit is the
second. Radio buttons choose the path, the colours and the hour, by which CSS slides the strip.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND, Direction
from turnback_service.report.day.profile import DIRECTIONS
from turnback_service.report.day.times import HOUR
from turnback_service.report.page import canvas
from turnback_service.report.page.svg import drawing, svg_text
from turnback_service.report.page.train_lines import MARKS, TrainLines
from turnback_service.report.routes import path_name, routes_of, through_routes
from turnback_service.report.subject import Subject

_LEAST_HEIGHT, _MOST_HEIGHT, _HEIGHT_PER_STATION, _LABEL_HEIGHT = 200, 580, 15, 8.5
_POINTS_PER_INCH = 72


class Diagrams(NamedTuple):
    path_name: str
    # The busier direction first.
    svgs: list[Markup]


def hours_of(subject: Subject) -> range:
    if not subject.day:
        return range(1)
    first = min(trip.events[0].arrival_seconds for trip in subject.day.trips)
    last = max(trip.events[-1].departure_seconds for trip in subject.day.trips)
    return range(int(first // HOUR), int(last // HOUR) + 1)


def busiest(subject: Subject) -> tuple[int, int]:
    """The hour and the direction in which trains leave stations with most passengers in all."""
    carried: dict[tuple[int, int], float] = defaultdict(float)
    for trip in subject.service.trips:
        for event in trip.events:
            carried[int(event.departure_seconds // HOUR) * subject.is_day, trip.direction] += (
                event.on_board
            )
    return max(carried, key=carried.__getitem__)


def diagrams(subject: Subject) -> Iterator[Diagrams]:
    routes = [*routes_of(subject, subject.scheme), *through_routes(subject)]
    first = busiest(subject)[1]
    for number, path in enumerate(subject.layout.paths_for(each.path for each in routes), 1):
        with drawing():
            svgs = [
                _diagram(subject, path, way, number) for way in sorted(DIRECTIONS, key=first.__ne__)
            ]
        yield Diagrams(path_name(subject, path), svgs)


def _diagram(
    subject: Subject, path: list[int], direction: Direction.ValueType, number: int
) -> Markup:
    sections = [subject.problem.line.sections[at] for at in subject.track.sections_along(path)]
    posts = list(accumulate((each.length_km for each in sections), initial=0.0))
    figure, axes = _frame(subject, path, posts, title := DIRECTIONS[direction])
    across, down = figure.get_size_inches() * _POINTS_PER_INCH
    box, (bottom, top) = axes.get_position(), axes.get_ylim()
    width, height = box.width * across, box.height * down
    rows = [round((km - top) / (bottom - top) * height * HOUR / width) for km in posts]
    step = 1 if direction == DIRECTION_OUTBOUND else -1
    strip = TrainLines(subject, path[::step], rows[::step], HOUR / width)
    strip.draw(direction)
    for name in strip.marks:
        axes.plot([], [], ls="", mec=canvas.INK, mew=0.8, label=name, **MARKS[name])
    if axes.get_legend_handles_labels()[1]:
        canvas.legend(figure)
    svg = svg_text(
        figure,
        id_prefix=f"path-{number}-{title.lower()}",
        description=f"Time-distance diagram, {title.lower()}",
    )
    # It holds only numbers and colours, and none of the user's text.
    behind = (
        f'<svg class="strip" x="{box.x0 * across:.2f}" y="{(1 - box.y1) * down:.2f}" '
        f'width="{width:.2f}" height="{height:.2f}" '
        f'viewBox="0 0 {HOUR} {height * HOUR / width:.1f}">'
        f'<g class="trains" fill="none">{"".join(strip.elements())}</g></svg>'
    )
    return Markup(f"{svg.removesuffix('</svg>')}{behind}</svg>")


def _frame(
    subject: Subject, path: list[int], posts: list[float], title: str
) -> tuple[Figure, Axes]:
    """The stations down the side, and one hour across."""
    labels = [canvas.label(subject.names[station], subject.names) for station in path]
    height = min(max(_HEIGHT_PER_STATION * len(posts), _LEAST_HEIGHT), _MOST_HEIGHT)
    length, named = posts[-1] or 1, [0]
    for at, post in enumerate(posts[1:-1], 1):
        if min(post - posts[named[-1]], length - post) >= length * _LABEL_HEIGHT / height:
            named.append(at)
    named.append(len(posts) - 1)
    figure, (axes,) = canvas.panels(
        1, height=height, left=canvas.text_width(labels) + 10, top=36, bottom=30
    )
    axes.set(title=title, xlabel="Minutes past the hour", xlim=(0, 60), xticks=range(0, 61, 5))
    axes.set_ylim(1.01 * length, -0.01 * length)
    axes.set_yticks([posts[at] for at in named], [labels[at] for at in named])
    axes.hlines(posts, 0, 60, color=canvas.PALE, linewidth=0.5, zorder=0)
    axes.grid(axis="x")
    stations = subject.problem.line.stations
    if tracks := [km for at, km in zip(path, posts, strict=True) if stations[at].allows_overtaking]:
        axes.hlines(tracks, 0, 60, canvas.GREY, "dotted", label="Passing track", linewidth=0.7)
    return figure, axes
