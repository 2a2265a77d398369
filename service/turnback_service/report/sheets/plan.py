"""The tables of a plan."""

from collections.abc import Iterator, Mapping
from typing import Any

from turnback.v1.scheme_pb2 import Scheme
from turnback_service.report import sentences
from turnback_service.report.performance import defaults, performance_sentences
from turnback_service.report.plan import cycle, impacts, what_ifs, wording
from turnback_service.report.plan.choices import Choices, any_choices, choices_of
from turnback_service.report.plan.figures import side_by_side
from turnback_service.report.routes import instruction, routes_of, through_sentences
from turnback_service.report.sheet import Row, Sheet, amount, share, sheet, tenths, whole
from turnback_service.report.subject import Subject

PLAN_SHEET_NAMES = (
    "alternatives",
    "alternative-routes",
    "impacts",
    "departures",
    "what-ifs",
    "what-if-notes",
)


def plan_summary(subject: Subject) -> Iterator[str]:
    result, choices = subject.result, choices_of(subject.result)
    yield ": ".join(filter(None, [subject.problem.name, wording.recommendation(subject)]))
    if not choices.recommended:
        yield from filter(None, sentences.explanation(result.plan.explanation))
    yield from wording.reasons(subject)
    yield from filter(None, [defaults(subject)])
    yield from wording.omissions(result)
    if choices.columns:
        yield wording.BASIS
    yield wording.certainty(result)
    if choices.shown:
        yield f"In detail: {wording.shown(choices)}."
        for route in routes_of(subject, result.scheme):
            yield f"Route {route.number}, {route.kind}: {instruction(subject, route)}"
        yield from through_sentences(subject)
        yield f"The departures repeat {cycle.repetition(result.timetable)}."
        yield from performance_sentences(subject)


def plan_sheets(subject: Subject) -> Iterator[Sheet]:
    choices = choices_of(subject.result)
    if choices.columns:
        yield side_by_side(subject)
        yield route_sheet(subject, {each.name: each.alternative.scheme for each in choices.columns})
    yield from impact_sheets(subject)
    yield from what_if_sheets(subject)
    if choices.shown:
        rows: Iterator[Row] = (
            [
                "outbound" if each.outbound else "inbound",
                each.leaves,
                whole(each.route_number),
                each.origin,
                each.destination,
                tenths(each.minutes),
                share(each.load_factor),
            ]
            for each in cycle.departures(subject, subject.result.timetable)
        )
        headings = ["Direction", "Leaves, min:s", "Route", "From", "To", "Minutes", "Fullest"]
        yield sheet("departures", headings, rows)


def route_sheet(subject: Subject, schemes: Mapping[str, Scheme]) -> Sheet:
    rows: Iterator[Row] = (
        [name, whole(route.number), route.kind, instruction(subject, route)]
        for name, scheme in schemes.items()
        for route in routes_of(subject, scheme)
    )
    return sheet("alternative-routes", ["Alternative", "Route", "Kind", "What it runs"], rows)


def what_if_sheets(subject: Subject) -> Iterator[Sheet]:
    if subject.result.what_ifs:
        yield what_ifs.side_by_side(subject)
        rows = ([title, line] for title, lines in what_ifs.accounts(subject) for line in lines)
        yield sheet("what-if-notes", ["What-if", "Note"], rows)


def impact_sheets(subject: Subject) -> Iterator[Sheet]:
    if rows := list(_impacts(subject, any_choices(subject))):
        per = impacts.unit(subject)
        headings = [
            "Alternative",
            "Against",
            "From",
            "To",
            f"Trips/{per}",
            "Minutes before",
            "Minutes",
        ]
        yield sheet("impacts", [*headings, "Change, min", f"Change of cost/{per}"], rows)


def _impacts(subject: Subject, choices: Choices[Any]) -> Iterator[Row]:
    for choice in choices.offered:
        for each in (*choice.alternative.station_impacts, *choice.alternative.journey_impacts):
            yield [
                choice.name,
                choices.reference.name if choices.reference else None,
                subject.name(each.origin),
                subject.name(each.destination) if each.destination else "anywhere",
                whole(each.trips_per_hour),
                tenths(each.reference_seconds / 60),
                tenths(each.seconds / 60),
                tenths(impacts.added_minutes(each)),
                amount(each.cost_change),
            ]
