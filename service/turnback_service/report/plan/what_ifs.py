"""The base and its what-ifs, side by side."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from turnback.v1.day_plan_pb2 import DayAlternative, DayPlan
from turnback.v1.plan_pb2 import Plan
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.solve_pb2 import WhatIf
from turnback_service.messages.alternatives import plan_of
from turnback_service.report import sentences
from turnback_service.report.plan import wording
from turnback_service.report.plan.choices import Choice, Choices, offered_in
from turnback_service.report.plan.figures import figures_of
from turnback_service.report.routes import instruction, routes_of
from turnback_service.report.sheet import Cell, Sheet, estimate
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure, rounded

BASIS = (
    "Each column is the cheapest plan found, even where a simpler one is recommended. "
    "Every plan found for one was tried in all the others."
)
_NOT_PLANNED = "The study ended before it was planned."


def _cheapest(plan: Plan | DayPlan, name: str) -> Choice[Any] | None:
    best = min(offered_in(plan), key=lambda each: each.total, default=None)
    return best and replace(best, name=name)


def _base(subject: Subject) -> Choice[Any] | None:
    base = _cheapest(plan_of(subject.result), "Base")
    return base and replace(base, phrase="the base")


def side_by_side(subject: Subject) -> Sheet:
    """Those that have a plan."""
    found = [
        (choice, each)
        for number, each in enumerate(subject.result.what_ifs, 1)
        if (choice := _cheapest(plan_of(each), f"What-if {number}"))
    ]
    base = _base(subject)
    table = figures_of(subject, Choices(base, [c for c, _ in found], None, None, False), "what-ifs")
    unchanged: list[Cell] = [
        "breaks rules" if each.base_violations else estimate(figure(each.base_cost, "total"))
        for _, each in found
    ]
    return replace(
        table, rows=[*table.rows, ["The base's plan there", *[""] * bool(base), *unchanged]]
    )


def accounts(subject: Subject) -> Iterator[tuple[str, list[str]]]:
    """For each what-if, a title and sentences."""
    for number, each in enumerate(subject.result.what_ifs, 1):
        yield f"What-if {number}: {each.name}", list(_account(subject, each))


def _account(subject: Subject, what_if: WhatIf) -> Iterator[str]:
    plan, base = plan_of(what_if), _base(subject)
    if not (best := _cheapest(plan, "")):
        reason = "No plan was found." if plan.HasField("rules") else _NOT_PLANNED
        yield from list(filter(None, sentences.explanation(plan.explanation))) or [reason]
    elif base:
        difference = wording.cash_and_minutes(subject, best, base)
        yield f"{difference[0].upper()}{difference[1:]}."
        yield f"In all, it {wording.against(subject, best, base)}."
    if what_if.moved_passengers:
        yield (
            f"{rounded(what_if.moved_passengers, 3)} passengers {subject.per} use the nearest open "
            "station. No cost counts their way to it."
        )
    yield from (f"{each} makes no difference to its plan." for each in what_if.unused)
    yield from _unchanged(subject, what_if, best)
    if best:
        own = best.alternative
        scheme = Scheme(routes=own.routes) if isinstance(own, DayAlternative) else own.scheme
        if all(stop in subject.track.position for route in scheme.routes for stop in route.stops):
            yield from (
                f"Route {r.number}: {instruction(subject, r)}" for r in routes_of(subject, scheme)
            )


def _unchanged(subject: Subject, what_if: WhatIf, best: Choice[Any] | None) -> Iterator[str]:
    cost, opening = figure(what_if.base_cost, "total"), "The base's plan, unchanged,"
    if what_if.base_violations:
        rules = sentences.rule_names(each.rule for each in what_if.base_violations)
        yield f"{opening} would break rules there ({rules}). {what_if.base_violations[0].message}"
    elif cost is not None and best and cost > best.total + 0.005:
        yield f"{opening} would cost {subject.about(cost - best.total)} {subject.per} more there."
    elif cost is not None:
        yield f"{opening} does as well there."
