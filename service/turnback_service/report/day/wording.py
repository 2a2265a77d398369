"""The sentences of a day."""

from collections.abc import Iterator
from itertools import groupby

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback_service.report import sentences
from turnback_service.report.day.times import arrives, leaves, minute
from turnback_service.report.performance import defaults, performance_sentences
from turnback_service.report.plan import wording
from turnback_service.report.plan.choices import day_choices
from turnback_service.report.routes import instruction, routes_of, through_sentences
from turnback_service.report.subject import Subject
from turnback_service.report.text import counted

DEFINITIONS = (
    "The operator pays for its fleet, for every hour that a train is in service, layovers "
    f"included, and for every kilometre. {wording.PASSENGERS}"
)


def day_headline(subject: Subject) -> str:
    if not (shown := day_choices(subject).shown):
        return wording.recommendation(subject).rstrip(".")
    trains = counted(shown.figures.trains_needed, "train")
    return f"A day of {shown.phrase}, with {trains}; costs {subject.money(shown.total)} a day"


def day_summary(subject: Subject) -> Iterator[str]:
    result, choices = subject.result, day_choices(subject)
    yield ": ".join(filter(None, [subject.problem.name, wording.recommendation(subject)]))
    if not choices.recommended:
        yield from filter(None, sentences.explanation(result.day_plan.explanation))
    yield from wording.reasons(subject)
    yield from caveats(subject)
    yield from filter(None, [defaults(subject)])
    yield from wording.omissions(result)
    if choices.columns:
        yield wording.BASIS
    yield wording.certainty(result)
    if day := subject.day:
        yield f"In detail: {wording.shown(choices)}."
        for route in routes_of(subject, subject.scheme):
            yield f"Route {route.number}, {route.kind}: {instruction(subject, route)}"
        yield from through_sentences(subject)
        yield from service(day)
        yield from performance_sentences(subject)


def caveats(subject: Subject) -> Iterator[str]:
    """What must be known of today's trips before a saving over them is quoted."""
    today = subject.result.day_plan.today
    ordered = sorted(today.violations, key=lambda each: each.rule)
    for rule, violations in groupby(ordered, lambda each: each.rule):
        first, *others = violations
        more = f" And {len(others):,} more of this kind." * bool(others)
        yield f"Today breaks a rule ({sentences.rule_name(rule)}). {first.message}{more}"
    yield from today.notices


def service(day: DayAlternative) -> Iterator[str]:
    """Its trips and its blocks, in figures."""
    carrying = [trip for trip in day.trips if not trip.empty]
    first, last = min(map(leaves, carrying)), max(map(arrives, carrying))
    yield (
        f"It has {counted(len(carrying), 'trip')}, from {minute(first)} to {minute(last)}, in "
        f"{counted(len(day.blocks), 'block')} for {counted(day.figures.trains_needed, 'train')}."
    )
    if extras := sum(trip.extra for trip in day.trips):
        yield f"Extra trips, which run one way on top of their band: {extras:,}."
    if empties := len(day.trips) - len(carrying):
        yield f"Empty runs: {empties:,}, of {day.figures.empty_km:,.0f} km in all."
    if day.through_trips:
        yield (
            f"Other lines' trains make {counted(len(day.through_trips), 'trip')} on its track. "
            "They count towards capacity, and its costs rely on their keeping to their times."
        )


def band_meaning(subject: Subject) -> str:
    near, far = (subject.names[at] for at in subject.busiest_section)
    return (
        f"Trains an hour, each way. A band's times are those at the busiest section, from {near} "
        f"to {far}, so its trains leave their first station earlier."
    )
