"""What the charts share. Lengths are in points.

Margins are set by hand: matplotlib's own layout cannot measure scripts that its font lacks.
"""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from rich.cells import cell_len

from turnback_service.report.routes import ShownRoute
from turnback_service.report.text import shortened

WIDTH = 540
FONT_SIZE = 8
INK, GREY, PALE, BLUE, ORANGE = "#1c2430", "#69727f", "#dfe3e8", "#0b6cad", "#c8560a"
STYLE: dict[str, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "turnback",
    "text.parse_math": False,
    "savefig.dpi": 216,
    "font.size": FONT_SIZE,
    "text.color": INK,
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": FONT_SIZE,
    "axes.titleweight": "bold",
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}
_ROUTE_COLOURS = (BLUE, ORANGE, "#00815f", "#a3468a", "#8a6d00", "#5b4fc4", "#b3243c", "#44606b")
_LABEL_WIDTH = 150


def route_colour(number: int) -> str:
    return _ROUTE_COLOURS[(number - 1) % len(_ROUTE_COLOURS)]


def colour_of(route: ShownRoute) -> str:
    return GREY if route.through else route_colour(route.number)


def stop_marks(route: ShownRoute) -> Iterator[tuple[list[int], dict[str, Any]]]:
    """Its stops between and its ends, each with the style of their marks."""
    style = {"ls": "", "ms": 6.5, "mec": colour_of(route), "mew": 1.5}
    yield route.stops[1:-1], style | {"marker": "o", "mfc": "white"}
    yield [route.stops[0], route.stops[-1]], style | {"marker": "s", "mfc": colour_of(route)}


def label(name: str, among: Sequence[str] = ()) -> str:
    shorter = (shortened(name, cells, among) for cells in range(44, 0, -1))
    return next(text for text in shorter if text_width([text]) <= _LABEL_WIDTH)


def text_width(texts: Sequence[str]) -> float:
    """Of the widest, in a common sans-serif font, erring on the wide side."""

    def ems(character: str) -> float:
        if cell_len(character) == 2 or character in "MWmw@%" or ord(character) > 0x2FF:
            return 1
        return 0.74 if character.isupper() else 0.56

    return FONT_SIZE * max((sum(map(ems, text)) for text in texts), default=0)


def panels(
    count: int, *, height: float, left: float, right: float = 16, top: float, bottom: float
) -> tuple[Figure, list[Axes]]:
    """Side by side, each `height` tall, inside these margins."""
    gutter, full_height = 22, top + height + bottom
    figure = Figure(figsize=(WIDTH / 72, full_height / 72))
    width = (WIDTH - left - right - gutter * (count - 1)) / count
    starts = (left + index * (width + gutter) for index in range(count))
    box = bottom / full_height, width / WIDTH, height / full_height
    return figure, [figure.add_axes((start / WIDTH, *box)) for start in starts]


def stretches(count: int, most: int) -> Iterator[range]:
    """The stations in even stretches. Each begins where the last ended, so no section is lost."""
    step = ceil((count - 1) / ceil((count - 1) / (most - 1)))
    for first in range(0, count - 1, step):
        yield range(first, min(first + step + 1, count))


def station_rows(names: Sequence[str], count: int) -> Iterator[tuple[Figure, list[Axes]]]:
    """Panels with a row for each station. A long line takes several figures."""
    labels = [label(name, names) for name in names]
    for stretch in stretches(len(names), most=62):
        row_height = min(18, max(9.4, 215 / len(stretch)))
        height, left = row_height * len(stretch), text_width(labels) + 10
        figure, row = panels(count, height=height, left=left, top=44, bottom=30)
        for axes in row:
            axes.set_ylim(stretch[-1] + 0.5, stretch[0] - 0.5)
            axes.set_yticks([])
            axes.grid(axis="x")
        row[0].set_yticks(stretch, [labels[station] for station in stretch])
        yield figure, row


def count_along(axis: Axis, most_ticks: int = 4) -> None:
    axis.set_major_locator(MaxNLocator(most_ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))


def legend(figure: Figure) -> None:
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        list(entries.values()), list(entries), loc="upper right", ncols=5, borderaxespad=0.1
    )
