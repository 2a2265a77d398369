"""The sentences of a plan, whether of an hour or of a day."""

import math
from collections.abc import Iterator
from typing import Any

from turnback.v1.evaluation_pb2 import RULE_DEMAND_NOT_CARRIED
from turnback.v1.plan_pb2 import Alternative
from turnback.v1.solve_pb2 import SOLVE_STATUS_INFEASIBLE, Result
from turnback_service.messages.alternatives import plan_of
from turnback_service.messages.bounds import gap_without_expresses
from turnback_service.report import sentences
from turnback_service.report.performance import PUNCTUAL
from turnback_service.report.plan.choices import Choice, Choices, any_choices, kind_name
from turnback_service.report.plan.cycle import repeats_by_frequencies
from turnback_service.report.routes import left_to_other_lines
from turnback_service.report.subject import Subject
from turnback_service.report.text import counted, rounded
from turnback_solver.service_api import STANDARD_ERRORS

BASIS = "Each is priced on its own timetable."
PASSENGERS = (
    "Passengers know the times. Their cost is that of waiting, riding, changing trains, standing "
    "and delays, and a trip's minutes include waiting and delays. The longest wait is the longest "
    f"gap between two stopping trains at any station. {PUNCTUAL}"
)
DEFINITIONS = f"The operator pays for whole trains and their kilometres. {PASSENGERS}"
THROUGH_PATHS = "It relies on other lines' trains keeping to these paths."
_LEAST_AMOUNT, _LEAST_MINUTES = 0.005, 0.05
_WORKING_DAYS, _MOST_VIOLATIONS = 250, 20


def outcome(result: Result) -> str:
    if plan_of(result).given:
        return "trips priced"
    found = "plan found" if plan_of(result).alternatives else _no_plan(result).lower()
    return f"{found}; {sentences.outcome(result).partition('; ')[2]}"


def recommendation(subject: Subject) -> str:
    """What to run, and what that means in cash and in passengers' minutes, in one sentence."""
    choices = any_choices(subject)
    if not (best := choices.recommended) or not (reference := choices.reference):
        return f"{_no_plan(subject.result)}."
    trains = counted(best.figures.trains_needed, "train")
    action = f"Run {best.phrase}"
    today = choices.today
    if choices.is_given:
        action = f"These trips {'break rules' if best.violations else 'keep the rules'}"
        if not best.is_priced:
            return "These trips leave some passengers without a journey."
    elif today and _keeps_today(subject, choices):
        if best.alternative.within_today:
            return f"Keep {today.phrase}: nothing better for passengers was found with its trains."
        return f"Keep today's timetable: {best.phrase} {against(subject, best, today)}."
    elif today and not _is_published(subject, today) and _same_scheme(today, best):
        action = "Keep today's routes and frequencies"
    if best is reference:
        minutes = best.minutes_a_trip(subject.ride_per_hour)
        cash = f"the operator pays {subject.about(best.cost.operator_total, 3)} {subject.per}"
        trip = f", and a trip takes {minutes:.1f} min" if minutes else ""
        return f"{action}, using {trains}: {cash}{trip}."
    return f"{action}, using {trains}: {cash_and_minutes(subject, best, reference)}."


def _is_published(subject: Subject, today: Choice[Any]) -> bool:
    return subject.is_day or bool(today.alternative.timetable.published)


def _same_scheme(one: Choice[Any], other: Choice[Any]) -> bool:
    return bool(one.alternative.scheme == other.alternative.scheme)


def _keeps_today(subject: Subject, choices: Choices[Any]) -> bool:
    today, best = choices.today, choices.recommended
    if not today or not best or choices.is_given or today is not choices.reference:
        return False
    # Its cost would leave out those who have no journey.
    if any(each.rule == RULE_DEMAND_NOT_CARRIED for each in today.violations):
        return False
    if best.alternative.within_today:
        return today.cost.passenger_total <= best.cost.passenger_total + _noise(today, best)
    cheapest = min(choices.offered, key=lambda each: each.total)
    is_as_cheap = today.total <= cheapest.total + _noise(today, cheapest)
    return _is_published(subject, today) and not today.violations and is_as_cheap


def reasons(subject: Subject) -> Iterator[str]:
    """What must be read with the recommendation."""
    choices = any_choices(subject)
    if (best := choices.recommended) and (reference := choices.reference):
        if choices.is_given:
            yield from (each.message for each in best.violations[:_MOST_VIOLATIONS])
            if more := best.violations[_MOST_VIOLATIONS:]:
                yield f"The table of violations has {len(more):,} more."
        if keeps_today := _keeps_today(subject, choices):
            if best.alternative.within_today:
                nearest = cash_and_minutes(subject, best, reference)
                yield f"The best plan found within them is shown: {nearest}."
        elif best is not reference and best.is_priced:
            in_all = against(subject, best, reference)
            yield f"With passengers' time, standing and delays priced too, it {in_all}."
        if subject.is_day:
            yield _a_year(subject, reference if keeps_today else best, reference)
        if not subject.is_day:
            yield from left_to_other_lines(subject, best.alternative.evaluation)
        cheapest = min(choices.offered, key=lambda each: each.total)
        if cheapest.total < best.total:
            saved = _amount_and_share(subject, best.total - cheapest.total, best.total)
            why = "the simplest plan within 1% of the cheapest is recommended"
            if best.total - cheapest.total <= _noise(best, cheapest):
                why = "that is within the sampling error"
            if best.alternative.within_today:
                why = "that rests on default prices"
            yield f"{cheapest.phrase.capitalize()} would cost {saved} less, but {why}."
    if choices.today and not subject.is_day:
        yield from _faults_of_today(choices.today, choices)


def omissions(result: Result) -> list[str]:
    """Why kinds are left out. Those with the same reason share a sentence."""
    if not plan_of(result).alternatives:
        return []
    kinds: dict[str, list[str]] = {}
    for each in plan_of(result).omitted:
        kinds.setdefault(each.reason, []).append(kind_name(each.kind))
    return [f"Left out ({', '.join(names).lower()}): {reason}" for reason, names in kinds.items()]


def certainty(result: Result) -> str:
    if plan_of(result).given:
        return "No better plan was looked for."
    if (gap := gap_without_expresses(result.plan)) is not None:
        return (
            "Cheaper plans may exist, but it is proven that none without an express saves over "
            f"{math.ceil(1000 * gap - 1e-6) / 10:g}% on the best such plan here."
        )
    if plan_of(result).alternatives:
        return "Cheaper plans may exist."
    if result.status == SOLVE_STATUS_INFEASIBLE:
        return "It is proven that there is no plan."
    return "A plan that keeps every rule may still exist."


def shown(choices: Choices[Any]) -> str:
    """Which alternative the details are of."""
    if choices.shown is None:
        return ""
    if choices.is_given:
        return choices.shown.phrase
    role = "recommended" if choices.shown is choices.recommended else "not the recommended plan"
    return f"{choices.shown.phrase} ({role})"


def _no_plan(result: Result) -> str:
    proven = result.status == SOLVE_STATUS_INFEASIBLE
    return "No plan can keep every rule" if proven else "No plan was found"


def against(subject: Subject, choice: Choice[Any], reference: Choice[Any]) -> str:
    saved = reference.total - choice.total
    if abs(saved) < _LEAST_AMOUNT:
        return f"costs the same as {reference.phrase}"
    if abs(saved) <= _noise(choice, reference):
        return f"costs the same as {reference.phrase}, to within the sampling error"
    amount = _amount_and_share(subject, abs(saved), reference.total)
    if saved > 0:
        return f"saves {amount} over {reference.phrase}"
    return f"costs {amount} more than {reference.phrase}"


def _noise(one: Choice[Any], other: Choice[Any]) -> float:
    errors = (each.performance.cost_error for each in (one, other) if each.performance)
    return STANDARD_ERRORS * math.hypot(*errors)


def cash_and_minutes(subject: Subject, choice: Choice[Any], reference: Choice[Any]) -> str:
    cash = _more(subject, choice.cost.operator_total - reference.cost.operator_total, subject.per)
    minutes = _added_minutes(subject, choice, reference)
    time = f"{abs(minutes):.1f} min {'more' if minutes > 0 else 'less'}"
    time = time if abs(minutes) >= _LEAST_MINUTES else "as long"
    return f"against {reference.phrase}, the operator pays {cash}, and a trip takes {time}"


def _a_year(subject: Subject, choice: Choice[Any], reference: Choice[Any]) -> str:
    opening, cash = (
        f"In a year of {_WORKING_DAYS} such days, the operator pays",
        choice.cost.operator_total,
    )
    if choice is reference:
        return f"{opening} {subject.about(_WORKING_DAYS * cash, 3)}."
    more = _more(subject, _WORKING_DAYS * (cash - reference.cost.operator_total), "")
    hours = _WORKING_DAYS * choice.passengers * _added_minutes(subject, choice, reference) / 60
    verb = "lose" if hours > 0 else "save"
    return f"{opening} {more}, and passengers {verb} {rounded(abs(hours), 2)} hours."


def _added_minutes(subject: Subject, choice: Choice[Any], reference: Choice[Any]) -> float:
    now, before = (each.minutes_a_trip(subject.ride_per_hour) or 0 for each in (choice, reference))
    return now - before


def _more(subject: Subject, amount: float, per: str) -> str:
    if abs(amount) < _LEAST_AMOUNT:
        return "the same"
    return " ".join(
        filter(None, [subject.about(abs(amount)), per, "more" if amount > 0 else "less"])
    )


def _faults_of_today(today: Choice[Alternative], choices: Choices[Any]) -> Iterator[str]:
    timetable = today.alternative.timetable
    unpriced = "so no saving over it can be given" if choices.offered else "so it has no cost"
    if timetable.HasField("conflict"):
        yield f"Today's scheme has no timetable, {unpriced}. {timetable.conflict.summary}"
    elif not timetable.trips:
        yield f"No timetable was found for today's scheme, {unpriced}."
    elif not today.is_priced:
        yield f"Today's scheme does not carry every passenger, {unpriced}."
    yield from timetable.notices[: len(timetable.notices) * timetable.published]
    if timetable.trips and not timetable.published and not repeats_by_frequencies(timetable):
        yield "Today's trains found no short cycle, and run unevenly, which a plan's may not."
    if violations := today.alternative.evaluation.violations:
        rules = ", ".join(dict.fromkeys(sentences.rule_name(each.rule) for each in violations))
        kept = " that the plans keep" if choices.offered and not choices.is_given else ""
        yield f"{today.phrase.capitalize()} breaks rules{kept}: {rules}."
        if (load := timetable.figures.highest_load_factor) > 1:
            yield f"Its fullest train carries {load:.0%} of capacity, and all are taken to fit."


def _amount_and_share(subject: Subject, amount: float, whole: float) -> str:
    share = amount / whole if whole else 0
    text = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    return f"{subject.about(amount)} {subject.per}" + f" ({text})" * bool(whole)
