"""Where lateness builds up along the line, and where people stand."""

from collections.abc import Iterator
from itertools import product

from matplotlib.figure import Figure

from turnback.v1.performance_pb2 import Performance
from turnback_service.report.page import canvas
from turnback_service.report.page.section_bars import DIRECTIONS, bars, by_row, four_panels, outline
from turnback_service.report.plan.choices import any_choices
from turnback_service.report.subject import Subject

# By field: its label, axis and colour.
_FIGURES = {
    "mean_lateness_seconds": ("Mean lateness", "Seconds late", canvas.BLUE),
    "most_standing": ("Standing in the fullest train", "Standing", "#c9a0c0"),
}


def draw(subject: Subject) -> Iterator[Figure]:
    choices = any_choices(subject)
    other = choices.reference if choices.reference is not choices.shown else None

    def values(performance: Performance, field: str) -> list[float]:
        return [getattr(each, field) for each in performance.sections]

    for figure, row in four_panels(subject):
        for axes, (field, way) in zip(row, product(_FIGURES, range(2)), strict=True):
            label, unit, colour = _FIGURES[field]
            own = before = values(subject.service.performance, field)
            bars(axes, by_row(subject, own[way::2], 0), colour, label)
            if other and other.performance:
                before = values(other.performance, field)
                outline(axes, by_row(subject, before[way::2], 0), canvas.ORANGE, other.name)
            axes.set(title=DIRECTIONS[way], xlabel=unit, xlim=(0, 1.04 * max(own + before) or 1))
            canvas.count_along(axes.xaxis, 2)
        canvas.legend(figure)
        yield figure
