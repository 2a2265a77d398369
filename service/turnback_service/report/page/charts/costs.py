"""The parts of the cost, beside the baseline's."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from turnback.v1.evaluation_pb2 import Cost
from turnback_service.report.costing import all_stop_label
from turnback_service.report.page import canvas
from turnback_service.report.plan.choices import day_choices
from turnback_service.report.subject import Subject
from turnback_service.report.tables import cost_parts
from turnback_service.report.text import money

_COLOURS = {
    "operator_time": "#0b4a75",
    "operator_distance": "#4d9bd1",
    "operator_fleet": "#a9cfea",
    "passenger_waiting": "#a84400",
    "passenger_riding": "#ee9a55",
    "passenger_transfers": "#555c66",
    "passenger_crowding": "#a3468a",
    "passenger_delays": "#1c2430",
}


def draw(subject: Subject) -> Iterator[Figure]:
    bars = _bars(subject)
    left = canvas.text_width([line for name in bars for line in name.splitlines()]) + 12
    figure, (axes,) = canvas.panels(
        1, height=26 * len(bars), left=left, right=70, top=30, bottom=30
    )
    starts = [0.0] * len(bars)
    labels = cost_parts(*bars.values())
    for field in filter(labels.get, _COLOURS):
        widths = [getattr(cost, field) for cost in bars.values()]
        drawn = axes.barh(
            list(bars), widths, 0.66, starts, color=_COLOURS[field], ec="white", label=labels[field]
        )
        starts = [start + width for start, width in zip(starts, widths, strict=True)]
    axes.bar_label(drawn, [money(cost.total) for cost in bars.values()], padding=4, weight="bold")
    axes.set(xlabel=subject.in_currency(f"Cost {subject.per}"), xlim=(0, max(starts) * 1.001 or 1))
    axes.invert_yaxis()
    canvas.count_along(axes.xaxis, 6)
    canvas.legend(figure)
    yield figure


def _bars(subject: Subject) -> dict[str, Cost]:
    if subject.is_day:
        return {
            each.name + "\n(breaks rules)" * bool(each.violations): each.cost
            for each in day_choices(subject).columns
        }
    costing = subject.costing
    assert costing
    bars = {"Scheme": costing.scheme.cost}
    if costing.all_stop:
        bars[all_stop_label(costing.all_stop_breaks).replace(" (", "\n(")] = costing.all_stop.cost
    return bars
