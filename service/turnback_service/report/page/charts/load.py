"""Load and utilisation by section and direction: the paper's Figure 10."""

from collections.abc import Iterator, Sequence
from math import inf

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from turnback.v1.evaluation_pb2 import SectionFigures
from turnback_service.report.all_stop import all_stop
from turnback_service.report.page import canvas
from turnback_service.report.subject import Subject


def draw(subject: Subject) -> Iterator[Figure]:
    sections, baseline = subject.result.evaluation.sections, all_stop(subject)
    # A row for each station of each branch. Between two branches there is no section.
    stations = [station for path in subject.layout.branches for station in path]
    between = [
        s for path in subject.layout.branches for s in (*subject.track.sections_along(path), None)
    ][:-1]
    directions = {
        title: [SectionFigures() if at is None else sections[2 * at + way] for at in between]
        for way, title in enumerate(("Outbound ↓", "Inbound ↑"))
    }
    usable = 1 - subject.result.rules.capacity_surplus
    most = max(max(each.capacity_per_hour, _load(each)) for each in sections)
    fullest = max(1, *map(_utilisation, sections))
    for figure, row in canvas.station_rows([subject.names[at] for at in stations], 4):
        for (title, figures), load, share in zip(directions.items(), row[:2], row[2:], strict=True):
            _loads(load, figures)
            load.set(title=title, xlim=(0, 1.04 * most or 1))
            _utilisations(share, figures, usable)
            share.set(title=title, xlim=(0, 1.02 * fullest))
            if baseline:
                room = [0 if at is None else baseline.capacity_per_hour[at] for at in between]
                shares = [
                    each.demand_per_hour / (own + each.through_capacity_per_hour or inf)
                    for each, own in zip(figures, room, strict=True)
                ]
                _outline(share, shares, canvas.ORANGE, subject.all_stop_label)
        canvas.legend(figure)
        yield figure


def _loads(axes: Axes, sections: Sequence[SectionFigures]) -> None:
    _bars(axes, [_load(each) for each in sections], canvas.BLUE, "Load")
    _outline(axes, [each.capacity_per_hour for each in sections], canvas.INK, "Capacity")
    if any(others := [each.through_capacity_per_hour for each in sections]):
        _outline(axes, others, canvas.GREY, "Other lines' room", "dashed")
    axes.set_xlabel("Passengers an hour")
    canvas.count_along(axes.xaxis, 3)
    axes.xaxis.set_major_formatter(lambda n, _: f"{n / 1000:g}k" if n >= 1000 else f"{n:g}")


def _utilisations(axes: Axes, sections: Sequence[SectionFigures], usable: float) -> None:
    _bars(axes, [_utilisation(each) for each in sections], "#8dbfe2", "Utilisation")
    axes.axvline(usable, color=canvas.INK, linestyle=":", linewidth=1, label="Limit")
    axes.set_xlabel("Utilisation")
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))


def _load(section: SectionFigures) -> float:
    """A scheme that cannot carry the demand has no flows, and its overload is worth seeing."""
    return section.flow_per_hour if section.HasField("flow_per_hour") else section.demand_per_hour


def _utilisation(section: SectionFigures) -> float:
    return _load(section) / section.capacity_per_hour if section.capacity_per_hour else 0


def _bars(axes: Axes, values: Sequence[float], colour: str, label: str) -> None:
    axes.stairs(values, orientation="horizontal", fill=True, color=colour, label=label)
    axes.hlines(range(len(values)), 0, values, color="white", linewidth=0.6)


def _outline(
    axes: Axes, values: Sequence[float], colour: str, label: str, style: str = "solid"
) -> None:
    axes.stairs(
        values, orientation="horizontal", baseline=None, color=colour, lw=1.1, ls=style, label=label
    )
