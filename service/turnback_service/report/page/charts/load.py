"""Load and utilisation by section and direction: the paper's Figure 10."""

from collections.abc import Iterator, Sequence
from math import inf

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from turnback.v1.evaluation_pb2 import SectionFigures
from turnback_service.report.all_stop import all_stop
from turnback_service.report.page import canvas
from turnback_service.report.page.section_bars import DIRECTIONS, bars, by_row, four_panels, outline
from turnback_service.report.subject import Subject


def draw(subject: Subject) -> Iterator[Figure]:
    sections, baseline = subject.result.evaluation.sections, all_stop(subject)
    directions = {
        title: by_row(subject, sections[way::2], SectionFigures())
        for way, title in enumerate(DIRECTIONS)
    }
    usable = 1 - subject.result.rules.capacity_surplus
    most = max(max(each.capacity_per_hour, _load(each)) for each in sections)
    fullest = max(1, *map(_utilisation, sections))
    for figure, row in four_panels(subject):
        for (title, figures), load, share in zip(directions.items(), row[:2], row[2:], strict=True):
            _loads(load, figures)
            load.set(title=title, xlim=(0, 1.04 * most or 1))
            _utilisations(share, figures, usable)
            share.set(title=title, xlim=(0, 1.02 * fullest))
            if baseline:
                room = by_row(subject, baseline.capacity_per_hour, 0)
                shares = [
                    each.demand_per_hour / (own + each.through_capacity_per_hour or inf)
                    for each, own in zip(figures, room, strict=True)
                ]
                outline(share, shares, canvas.ORANGE, subject.all_stop_label)
        canvas.legend(figure)
        yield figure


def _loads(axes: Axes, sections: Sequence[SectionFigures]) -> None:
    bars(axes, [_load(each) for each in sections], canvas.BLUE, "Load")
    outline(axes, [each.capacity_per_hour for each in sections], canvas.INK, "Capacity")
    if any(others := [each.through_capacity_per_hour for each in sections]):
        outline(axes, others, canvas.GREY, "Other lines' room", "dashed")
    axes.set_xlabel("Passengers an hour")
    canvas.count_along(axes.xaxis, 3)
    axes.xaxis.set_major_formatter(lambda n, _: f"{n / 1000:g}k" if n >= 1000 else f"{n:g}")


def _utilisations(axes: Axes, sections: Sequence[SectionFigures], usable: float) -> None:
    bars(axes, [_utilisation(each) for each in sections], "#8dbfe2", "Utilisation")
    axes.axvline(usable, color=canvas.INK, linestyle=":", linewidth=1, label="Limit")
    axes.set_xlabel("Utilisation")
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))


def _load(section: SectionFigures) -> float:
    """A scheme that cannot carry the demand has no flows, and its overload is worth seeing."""
    return section.flow_per_hour if section.HasField("flow_per_hour") else section.demand_per_hour


def _utilisation(section: SectionFigures) -> float:
    return _load(section) / section.capacity_per_hour if section.capacity_per_hour else 0
