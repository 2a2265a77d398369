"""Routes on a line with branches or a ring, with a row for each station."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from turnback_service.report.page import canvas
from turnback_service.report.routes import ShownRoute
from turnback_service.report.subject import Subject

_ROW_HEIGHT, _ROUTE_WIDTH, _MOST_STATIONS = 11, 7.5, 56


def metro_maps(subject: Subject, routes: Sequence[ShownRoute], title: str = "") -> Iterator[Figure]:
    """Each branch has a lane, in which its routes run side by side. A long line takes several."""
    layout, names = subject.layout, [canvas.label(name, subject.names) for name in subject.names]
    lanes = 1 + max(max(each.values()) for each in layout.lanes)
    left, columns = canvas.text_width(names) + 10, lanes * (len(routes) + 1)
    width = min(_ROUTE_WIDTH * columns, canvas.WIDTH - left - 170)
    for rows in canvas.stretches(len(names), _MOST_STATIONS):
        height = _ROW_HEIGHT * max(len(rows), 1.4 * len(routes))
        figure, (axes,) = canvas.panels(
            1, height=height, left=left, right=canvas.WIDTH - left - width, top=20, bottom=6
        )
        axes.set(
            xlim=(-1, columns - 1), ylim=(rows[-1] + 0.6, rows[0] - 0.6), xticks=[], title=title
        )
        axes.set_yticks(rows, [names[layout.order[row]] for row in rows])
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.grid(axis="y")
        for number, route in enumerate(routes):
            _route(axes, subject, route, number, len(routes) + 1)
        axes.legend(loc="upper left", bbox_to_anchor=(1.04, 1))
        yield figure


def _route(axes: Axes, subject: Subject, route: ShownRoute, column: int, lane_width: int) -> None:
    (of_station, of_section), row, colour = (
        subject.layout.lanes,
        subject.layout.row,
        canvas.colour_of(route),
    )
    points: list[tuple[float, float]] = []
    for start, end in pairwise(route.path):
        lane, rows = of_section[subject.track.section_between[start, end]], row[end] - row[start]
        # It changes lane within a row of each station.
        bend = rows / max(2, abs(rows))
        points += (
            [(of_station[start], row[start]), (lane, row[start] + bend)]
            if abs(rows) > 1
            else [(of_station[start], row[start])]
        )
        points += [(lane, row[end] - bend)] * (abs(rows) > 1) + [(of_station[end], row[end])]
    across, down = zip(*points, strict=True)
    axes.plot(
        [lane * lane_width + column for lane in across],
        down,
        color=colour,
        lw=2.6,
        label=route.caption,
    )
    for stations, style in canvas.stop_marks(route):
        axes.plot(
            [of_station[at] * lane_width + column for at in stations],
            [row[at] for at in stations],
            **style,
        )
