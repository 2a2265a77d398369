"""All the tables of a report."""

from collections.abc import Iterator

from turnback.v1.solve_pb2 import HistoryPoint
from turnback_service.messages import working_timetable
from turnback_service.report import decision, sentences
from turnback_service.report.real_track import timetable_summary
from turnback_service.report.routes import (
    instruction,
    left_to_other_lines,
    routes_of,
    through_sentences,
)
from turnback_service.report.savings import savings
from turnback_service.report.sheet import Sheet, amount, exact, sheet
from turnback_service.report.sheets.day import DAY_SHEET_NAMES, day_sheets
from turnback_service.report.sheets.day_timetable import day_timetable_sheets
from turnback_service.report.sheets.inputs import input_sheets
from turnback_service.report.sheets.performance import PERFORMANCE_SHEET_NAMES, performance_sheets
from turnback_service.report.sheets.plan import PLAN_SHEET_NAMES, plan_sheets, plan_summary
from turnback_service.report.sheets.scheme import scheme_sheets
from turnback_service.report.sheets.studies import study_sheets
from turnback_service.report.sheets.through import THROUGH_SHEET_NAMES, through_sheets
from turnback_service.report.sheets.timetable import timetable_sheets
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure

# Known before a solve, so that a folder can be checked for files that would be replaced.
SHEET_NAMES = (
    *PLAN_SHEET_NAMES,
    *DAY_SHEET_NAMES,
    *PERFORMANCE_SHEET_NAMES,
    *("summary", "routes", "stops", "costs", "sections", "stations", "violations", "comparison"),
    *("scenarios", "regret", "trade-offs", "schemes", "history", "rules", "prices"),
    *("assumptions", "demand", "trips", "events", "timetable-costs"),
    *THROUGH_SHEET_NAMES,
    *working_timetable.SHEETS,
)


def all_sheets(subject: Subject) -> Iterator[Sheet]:
    if subject.is_day:
        yield from day_sheets(subject)
        yield from day_timetable_sheets(subject)
        yield from through_sheets(subject)
        yield from input_sheets(subject)
        return
    summary = plan_summary if subject.result.HasField("plan") else _summary
    yield sheet("summary", ["Summary"], ([sentence] for sentence in summary(subject)))
    yield from plan_sheets(subject)
    yield from scheme_sheets(subject)
    yield from study_sheets(subject)
    yield from timetable_sheets(subject)
    yield from performance_sheets(subject)
    yield from through_sheets(subject)
    if history := [point for point in subject.result.history if _has_figures(point)]:
        rows = (
            [
                exact(p.elapsed_seconds),
                *(amount(figure(p, f)) for f in ("best_cost", "lower_bound")),
            ]
            for p in history
        )
        yield sheet("history", ["Seconds", "Best cost", "Lower bound"], rows)
    yield from input_sheets(subject)


def _has_figures(point: HistoryPoint) -> bool:
    return point.HasField("best_cost") or point.HasField("lower_bound")


def _summary(subject: Subject) -> Iterator[str]:
    yield ": ".join(filter(None, [subject.problem.name, decision.headline(subject)]))
    for route in routes_of(subject, subject.result.scheme):
        yield f"Route {route.number}, {route.kind}: {instruction(subject, route)}"
    yield from through_sentences(subject)
    yield from left_to_other_lines(subject, subject.result.evaluation)
    yield from savings(subject)
    if subject.result.HasField("explanation"):
        yield from sentences.explanation(subject.result.explanation)
    yield from timetable_summary(subject)
    yield from decision.certainty(subject)
