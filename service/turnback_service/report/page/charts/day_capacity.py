"""Demand against capacity at the busiest section, through the day."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND
from turnback_service.report.day import profile
from turnback_service.report.page import canvas, clock
from turnback_service.report.plan.choices import day_choices
from turnback_service.report.subject import Subject


def draw(subject: Subject) -> Iterator[Figure]:
    choices, limits = day_choices(subject), profile.step_limits(subject)
    assert choices.shown
    ends, panels = [canvas.label(subject.names[at]) for at in subject.busiest_section], []
    for direction, name in profile.DIRECTIONS.items():
        figure, (axes,) = canvas.panels(1, height=120, left=54, top=38, bottom=20)
        demand = profile.demand_per_hour(subject, direction, limits)
        axes.stairs(demand, limits, fill=True, color="#8dbfe2", label="Demand")
        for choice, style in clock.compared(choices):
            capacity = profile.capacity_per_hour(subject, choice.alternative, direction, limits)
            label = f"Capacity, {choice.name.lower()}"
            axes.stairs(capacity, limits, baseline=None, label=label, **style)
        near, far = ends if direction == DIRECTION_OUTBOUND else reversed(ends)
        axes.set(title=f"{name}: {near} to {far}", ylabel="Passengers an hour")
        clock.through_the_day(axes, limits, choices.shown.alternative)
        canvas.count_along(axes.yaxis, 5)
        canvas.legend(figure)
        panels.append((figure, axes))
    top = max(axes.get_ylim()[1] for _, axes in panels)
    for figure, axes in panels:
        axes.set_ylim(0, top)
        yield figure
