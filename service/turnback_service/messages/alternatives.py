"""A plan's alternatives by name, and a result as if one of them were the chosen one."""

from typing import overload

from turnback.v1.day_plan_pb2 import DayAlternative, DayPlan
from turnback.v1.plan_pb2 import Alternative, AlternativeKind, Plan
from turnback.v1.solve_pb2 import Result, WhatIf
from turnback_solver import Fault, InvalidInputError
from turnback_solver.service_api import quoted

TODAY, WITHIN_TODAY, RECOMMENDED = "today", "within-today", "recommended"
_KIND_NAMES = {
    kind: name.removeprefix("ALTERNATIVE_KIND_").lower().replace("_", "-")
    for name, kind in AlternativeKind.items()
    if kind
}
_NAMES = (*_KIND_NAMES.values(), WITHIN_TODAY, TODAY, RECOMMENDED)


def plan_of(result: Result | WhatIf) -> Plan | DayPlan:
    """Of a day or of an hour. It is empty if the result is no plan's."""
    return result.day_plan if result.HasField("day_plan") else result.plan


def is_plan(result: Result) -> bool:
    return result.HasField("plan") or result.HasField("day_plan")


@overload
def named_alternatives(plan: Plan) -> dict[str, Alternative]: ...
@overload
def named_alternatives(plan: DayPlan) -> dict[str, DayAlternative]: ...
def named_alternatives(plan: Plan | DayPlan) -> object:
    """Simplest first, and then today's. A newer server's kinds are left out."""
    named = {name_of(each): each for each in plan.alternatives if each.kind in _KIND_NAMES}
    return named | ({TODAY: plan.today} if plan.HasField("today") else {})


def name_of(alternative: Alternative | DayAlternative) -> str:
    return WITHIN_TODAY if alternative.within_today else _KIND_NAMES.get(alternative.kind, "")


def with_alternative(result: Result, name: str, argument: str) -> Result:
    """A copy with that alternative's scheme, evaluation and timetable. Its plan is unchanged.

    Raises `InvalidInputError`, with a fault at `argument`.
    """
    found = named_alternatives(result.plan)[alternative_name(result, name, argument)]
    chosen = Result()
    chosen.CopyFrom(result)
    chosen.scheme.CopyFrom(found.scheme)
    chosen.evaluation.CopyFrom(found.evaluation)
    chosen.timetable.CopyFrom(found.timetable)
    return chosen


def day_named(plan: DayPlan, name: str | None) -> DayAlternative | None:
    """By a key of `named_alternatives`, or else the recommended one."""
    if name is None:
        return dict(enumerate(plan.alternatives)).get(plan.recommended_index)
    return named_alternatives(plan).get(name)


def alternative_name(result: Result, given: str, argument: str) -> str:
    """The key in `named_alternatives` of one that has trips.

    Raises `InvalidInputError`, with a fault at `argument`.
    """
    name, plan = given.strip().lower().replace("_", "-").replace(" ", "-"), plan_of(result)
    if name == RECOMMENDED and plan.recommended_index in range(len(plan.alternatives)):
        name = name_of(plan.alternatives[plan.recommended_index]) or name
    if name not in _NAMES:
        complaint = f"must be {', '.join(_NAMES[:-1])} or {_NAMES[-1]}, not {quoted(given)}"
    elif not is_plan(result):
        complaint = "needs the result of a plan, since nothing else has alternatives"
    elif name not in _with_trips(plan):
        complaint = _why_absent(plan, name)
    else:
        return name
    raise InvalidInputError([Fault(argument, complaint)])


def _with_trips(plan: Plan | DayPlan) -> list[str]:
    if isinstance(plan, DayPlan):
        return list(named_alternatives(plan))
    return [name for name, each in named_alternatives(plan).items() if each.timetable.trips]


def _why_absent(plan: Plan | DayPlan, name: str) -> str:
    usable = _with_trips(plan)
    choice = f"Choose from {', '.join(usable)}." if usable else "No plan was found."
    if name in named_alternatives(plan):
        return f"{quoted(name)} has no timetable. {choice}"
    reasons = [each.reason for each in plan.omitted if _KIND_NAMES.get(each.kind) == name]
    if name in (TODAY, WITHIN_TODAY) and not plan.HasField("today"):
        what = "trips" if isinstance(plan, DayPlan) else "scheme"
        reasons.append(f"It was made without today's {what}.")
    return " ".join([f"this plan has no {quoted(name)} alternative.", *reasons, choice])
