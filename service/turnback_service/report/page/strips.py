"""Routes drawn along the line, as in the paper's Figure 8."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import cos, radians, sin

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from turnback_service.report.page import canvas
from turnback_service.report.page.metro_map import metro_maps
from turnback_service.report.routes import ShownRoute
from turnback_service.report.subject import Subject

_MOST_STATIONS = 24
_ROW_HEIGHT = 19
_SLANT_DEGREES = 50


def strips(subject: Subject, rows: Sequence[ShownRoute | str]) -> Iterator[Figure]:
    """A row is a route or a heading. A long line wraps into several figures."""
    if subject.track.has_branches or subject.track.ring:
        title = ""
        for is_heading, (*group,) in groupby(rows, lambda row: isinstance(row, str)):
            if routes := [row for row in group if isinstance(row, ShownRoute)]:
                yield from metro_maps(subject, routes, title)
            title = canvas.label(str(group[-1])) if is_heading else ""
        return
    names = [
        canvas.label(subject.names[station], subject.names) for station in subject.layout.order
    ]
    captions = [canvas.label(row) if isinstance(row, str) else row.caption for row in rows]
    left = min(canvas.text_width(captions) * 1.05 + 10, canvas.WIDTH / 3)
    stretches = list(canvas.stretches(len(names), _MOST_STATIONS))
    columns = len(stretches[0])
    level = canvas.text_width(names) + 4 < (canvas.WIDTH - left) / columns
    overhang = canvas.text_width(names) * cos(radians(_SLANT_DEGREES))
    for stretch in stretches:
        rise = canvas.text_width([names[at] for at in stretch]) * sin(radians(_SLANT_DEGREES))
        figure, (axes,) = canvas.panels(
            1,
            height=_ROW_HEIGHT * len(rows),
            left=left,
            right=4 if level else max(4, overhang),
            top=22 if level else rise + 18,
            bottom=6,
        )
        axes.set_axis_off()
        axes.set(xlim=(stretch[0] - 0.5, stretch[0] + columns - 0.5), ylim=(len(rows) - 0.5, -0.5))
        axes.vlines(stretch, -0.5, len(rows) - 0.5, color=canvas.PALE, linewidth=0.6, zorder=0)
        for station in stretch:
            _name(axes, station, names[station], level=level)
        for height, (row, caption) in enumerate(zip(rows, captions, strict=True)):
            if isinstance(row, ShownRoute):
                _route(axes, height, row, stretch, subject.layout.row)
            axes.annotate(
                caption,
                (0, height),
                xycoords=axes.get_yaxis_transform(),
                xytext=(6 - left, -2.8),
                textcoords="offset points",
                color=canvas.colour_of(row) if isinstance(row, ShownRoute) else canvas.INK,
                weight="bold",
            )
        yield figure


def _name(axes: Axes, station: int, name: str, *, level: bool) -> None:
    axes.annotate(
        name,
        (station, -0.5),
        xytext=(0 if level else 1.5, 4),
        textcoords="offset points",
        annotation_clip=False,
        ha="center" if level else "left",
        rotation=0 if level else _SLANT_DEGREES,
        rotation_mode="anchor",
    )


def _route(
    axes: Axes, height: int, route: ShownRoute, stretch: range, column: dict[int, int]
) -> None:
    # A route that goes on into another strip runs a little past this one's end.
    start = max(column[route.stops[0]], stretch[0] - 0.45)
    if start < (end := min(column[route.stops[-1]], stretch[-1] + 0.45)):
        axes.plot(
            [start, end], [height] * 2, color=canvas.colour_of(route), lw=2.6, solid_capstyle="butt"
        )
    for stations, style in canvas.stop_marks(route):
        shown = [column[station] for station in stations if column[station] in stretch]
        axes.plot(shown, [height] * len(shown), **style)
