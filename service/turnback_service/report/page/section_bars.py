"""Charts with a bar for each section, between the rows of its two stations."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from turnback_service.report.page import canvas
from turnback_service.report.subject import Subject

T = TypeVar("T")
DIRECTIONS = "Outbound ↓", "Inbound ↑"


def four_panels(subject: Subject) -> Iterator[tuple[Figure, list[Axes]]]:
    """With a row for each station of each branch."""
    stations = [station for path in subject.layout.branches for station in path]
    return canvas.station_rows([subject.names[at] for at in stations], 4)


def by_row(subject: Subject, sections: Sequence[T], blank: T) -> list[T]:
    """What is given for each section, with a blank between two branches."""
    along = (
        [sections[at] for at in subject.track.sections_along(p)] for p in subject.layout.branches
    )
    return [each for path in along for each in (*path, blank)][:-1]


def bars(axes: Axes, values: Sequence[float], colour: str, label: str) -> None:
    axes.stairs(values, orientation="horizontal", fill=True, color=colour, label=label)
    axes.hlines(range(len(values)), 0, values, color="white", linewidth=0.6)


def outline(
    axes: Axes, values: Sequence[float], colour: str, label: str, style: str = "solid"
) -> None:
    axes.stairs(
        values, orientation="horizontal", baseline=None, color=colour, lw=1.1, ls=style, label=label
    )
