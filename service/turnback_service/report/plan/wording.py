"""The sentences of a plan, whether of an hour or of a day."""

from collections.abc import Iterator
from typing import Any

from turnback.v1.plan_pb2 import Alternative
from turnback.v1.solve_pb2 import SOLVE_STATUS_INFEASIBLE, Result
from turnback_service.messages.alternatives import plan_of
from turnback_service.report import sentences
from turnback_service.report.plan.choices import Choice, Choices, any_choices, kind_name
from turnback_service.report.plan.cycle import repeats_by_frequencies
from turnback_service.report.routes import left_to_other_lines
from turnback_service.report.subject import Subject
from turnback_service.report.text import counted

BASIS = "Each is priced on its own timetable."
DEFINITIONS = (
    "The operator pays for whole trains and their kilometres. Passengers know the times, and their "
    "cost is that of waiting, riding and changing trains. A trip's minutes include waiting. The "
    "longest wait is the longest gap between stopping trains at any station."
)
THROUGH_PATHS = "It relies on other lines' trains keeping to these paths."
_LEAST_AMOUNT = 0.005


def outcome(result: Result) -> str:
    found = "plan found" if plan_of(result).alternatives else _no_plan(result).lower()
    return f"{found}; {sentences.outcome(result).partition('; ')[2]}"


def recommendation(subject: Subject) -> str:
    """What to run and what that saves, in one sentence."""
    choices = any_choices(subject)
    if not (best := choices.recommended) or not (reference := choices.reference):
        return f"{_no_plan(subject.result)}."
    trains = counted(best.figures.trains_needed, "train")
    action = f"Run {best.phrase}"
    today = choices.today
    if today and subject.is_day:
        cheapest = min(choices.offered, key=lambda each: each.total)
        if not today.alternative.violations and today.total <= cheapest.total:
            return f"Keep today's timetable: {best.phrase} {_against(subject, best, today)}."
    elif today and today.alternative.scheme == best.alternative.scheme:
        action = "Keep today's routes and frequencies"
    if best is reference:
        return f"{action}, using {trains}: it costs {subject.money(best.total)} {subject.per}."
    return f"{action}, using {trains}: it {_against(subject, best, reference)}."


def reasons(subject: Subject) -> Iterator[str]:
    """What must be read with the recommendation."""
    choices = any_choices(subject)
    if (best := choices.recommended) and (reference := choices.reference):
        if abs(best.total - reference.total) >= _LEAST_AMOUNT:
            yield _who_pays(subject, best, reference)
        if not subject.is_day:
            yield from left_to_other_lines(subject, best.alternative.evaluation)
        cheapest = min(choices.offered, key=lambda each: each.total)
        if cheapest is not best:
            saved = _amount_and_share(subject, best.total - cheapest.total, best.total)
            yield (
                f"{cheapest.phrase.capitalize()} would cost {saved} less, "
                "but the simplest plan within 1% of the cheapest is recommended."
            )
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
    if plan_of(result).alternatives:
        return "Cheaper plans may exist."
    if result.status == SOLVE_STATUS_INFEASIBLE:
        return "It is proven that there is no plan."
    return "A plan that keeps every rule may still exist."


def shown(choices: Choices[Any]) -> str:
    """Which alternative the details are of."""
    if choices.shown is None:
        return ""
    role = "recommended" if choices.shown is choices.recommended else "not the recommended plan"
    return f"{choices.shown.phrase} ({role})"


def _no_plan(result: Result) -> str:
    proven = result.status == SOLVE_STATUS_INFEASIBLE
    return "No plan can keep every rule" if proven else "No plan was found"


def _against(subject: Subject, choice: Choice[Any], reference: Choice[Any]) -> str:
    saved = reference.total - choice.total
    if abs(saved) < _LEAST_AMOUNT:
        return f"costs the same as {reference.phrase}"
    amount = _amount_and_share(subject, abs(saved), reference.total)
    if saved > 0:
        return f"saves {amount} over {reference.phrase}"
    return f"costs {amount} more than {reference.phrase}"


def _who_pays(subject: Subject, choice: Choice[Any], reference: Choice[Any]) -> str:
    def more(amount: float) -> str:
        if abs(amount) < _LEAST_AMOUNT:
            return "the same"
        return f"{subject.money(abs(amount))} {'more' if amount > 0 else 'less'}"

    cost, before = choice.cost, reference.cost
    operator = more(cost.operator_total - before.operator_total)
    passengers = more(cost.passenger_total - before.passenger_total)
    return f"The operator pays {operator}, and passengers' journeys cost {passengers}."


def _faults_of_today(today: Choice[Alternative], choices: Choices[Any]) -> Iterator[str]:
    timetable = today.alternative.timetable
    unpriced = "so no saving over it can be given" if choices.offered else "so it has no cost"
    if timetable.HasField("conflict"):
        yield f"Today's scheme has no timetable, {unpriced}. {timetable.conflict.summary}"
    elif not timetable.trips:
        yield f"No timetable was found for today's scheme, {unpriced}."
    elif not today.is_priced:
        yield f"Today's scheme does not carry every passenger, {unpriced}."
    if timetable.trips and not repeats_by_frequencies(timetable):
        yield "Today's trains found no short cycle, and run unevenly, which a plan's may not."
    if violations := today.alternative.evaluation.violations:
        rules = ", ".join(dict.fromkeys(sentences.rule_name(each.rule) for each in violations))
        kept = " that the plans keep" if choices.offered else ""
        yield f"Today's scheme breaks rules{kept}: {rules}."
        if (load := timetable.figures.highest_load_factor) > 1:
            yield f"Its fullest train carries {load:.0%} of its capacity, and no cost counts that."


def _amount_and_share(subject: Subject, amount: float, whole: float) -> str:
    share = amount / whole if whole else 0
    text = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    return f"{subject.money(amount)} {subject.per}" + f" ({text})" * bool(whole)
