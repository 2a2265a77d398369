"""The tables of punctuality, standing and slack, for each alternative or for one timetable."""

from collections.abc import Iterator

from turnback.v1.performance_pb2 import Performance
from turnback_service.messages.alternatives import is_plan
from turnback_service.report.performance import KEY_FIGURES, minutes, performance_of
from turnback_service.report.plan.choices import any_choices
from turnback_service.report.sheet import Row, Sheet, estimate, sheet, tenths, whole
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure

PERFORMANCE_SHEET_NAMES = ("performance", "slack", "lateness-and-standing")


def performance_sheets(subject: Subject) -> Iterator[Sheet]:
    named = {"Timetable": performance_of(subject.service)}
    if is_plan(subject.result):
        named = {each.name: each.performance for each in any_choices(subject).columns}
    if not (found := {name: each for name, each in named.items() if each}):
        return
    headings = [*KEY_FIGURES, "Error of cost", "Incident: cost", "Late trips", "Recovery, min"]
    yield sheet(
        "performance",
        ["Alternative", *headings],
        ([name, *_figures(each)] for name, each in found.items()),
    )
    slacks: Iterator[Row] = (
        [
            name,
            subject.name(place.station),
            minutes(place.least_seconds),
            minutes(place.mean_seconds),
        ]
        for name, each in found.items()
        for place in each.turnbacks
    )
    yield sheet(
        "slack", ["Alternative", "Turn-back", "Least slack, min", "Mean slack, min"], slacks
    )
    sections: Iterator[Row] = (
        [
            name,
            *(subject.names[at] for at in subject.track.ends[way // 2][:: -1 if way % 2 else 1]),
            whole(section.mean_lateness_seconds),
            tenths(section.standing_hours),
            whole(section.most_standing),
        ]
        for name, each in found.items()
        for way, section in enumerate(each.sections[: 2 * len(subject.track.ends)])
    )
    headings = ["Alternative", "From", "To", "Mean lateness, s", "Hours standing", "Most standing"]
    yield sheet("lateness-and-standing", headings, sections)


def _figures(performance: Performance) -> Row:
    cells = [*(cell(performance) for cell in KEY_FIGURES.values()), whole(performance.cost_error)]
    if not performance.HasField("incident"):
        return [*cells, None, None, None]
    incident, recovery = performance.incident, figure(performance.incident, "recovery_seconds")
    return [
        *cells,
        estimate(incident.cost),
        whole(incident.late_trips),
        whole(recovery and recovery / 60),
    ]
