"""Waiting by station: the paper's Figure 11."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from turnback_service.report.all_stop import all_stop
from turnback_service.report.page import canvas
from turnback_service.report.subject import Subject


def draw(subject: Subject) -> Iterator[Figure]:
    order, baseline = subject.layout.order, all_stop(subject)
    stations = [subject.result.evaluation.stations[at] for at in order]
    rows = range(len(stations))
    for figure, (total, mean) in canvas.station_rows([subject.names[at] for at in order], 2):
        hours = [each.waiting_hours for each in stations]
        total.barh(rows, hours, 0.7, color=canvas.BLUE, label="Scheme")
        total.set(title="All passengers", xlabel="Hours of waiting, per hour")
        mean.barh(rows, [each.mean_wait_seconds / 60 for each in stations], 0.7, color=canvas.BLUE)
        mean.set(title="Each boarding", xlabel="Mean wait in minutes")
        if baseline and baseline.mean_wait_seconds:
            hours = [baseline.mean_wait_seconds / 3600 * sum(subject.trips[at]) for at in order]
            minutes = [baseline.mean_wait_seconds / 60] * len(rows)
            for axes, values in ((total, hours), (mean, minutes)):
                axes.plot(
                    values,
                    rows,
                    "D",
                    ms=4.5,
                    mfc=canvas.ORANGE,
                    mec="white",
                    label=subject.all_stop_label,
                )
        for axes in (total, mean):
            axes.set_xlim(left=0)
            canvas.count_along(axes.xaxis, 5)
        canvas.legend(figure)
        yield figure
