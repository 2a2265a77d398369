"""A plan's alternatives and today's service, by name and by the part that each plays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from turnback.v1 import plan_pb2
from turnback.v1.day_plan_pb2 import DayAlternative, DayFigures, DayPlan
from turnback.v1.evaluation_pb2 import Cost, Violation
from turnback.v1.performance_pb2 import Performance
from turnback.v1.plan_pb2 import Alternative, AlternativeKind, Plan
from turnback.v1.solve_pb2 import Result
from turnback.v1.timetable_pb2 import TimetableFigures
from turnback_service.messages.alternatives import TODAY, name_of
from turnback_service.report.performance import performance_of
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure

A = TypeVar("A", bound=Alternative | DayAlternative)

# A column's heading, and the same within a sentence.
_KINDS = {
    plan_pb2.ALTERNATIVE_KIND_ALL_STOP: ("All-stop", "one all-stop route"),
    plan_pb2.ALTERNATIVE_KIND_SHORT_TURNS: ("Short turns", "the plan with short turns"),
    plan_pb2.ALTERNATIVE_KIND_ONE_EXPRESS: ("One express", "the plan with one express"),
    plan_pb2.ALTERNATIVE_KIND_EXPRESSES: ("Expresses", "the plan with several expresses"),
}
# A newer server may send kinds that this client does not know.
_OTHER_KIND = ("Other", "another kind of plan")


@dataclass(frozen=True, eq=False)
class Choice(Generic[A]):
    """An alternative of an hour or of a day, with what the two have in common."""

    name: str
    phrase: str
    alternative: A
    cost: Cost
    figures: TimetableFigures | DayFigures
    violations: Sequence[Violation]
    has_trips: bool
    passengers: float
    transfers: float | None
    # None in a result of version 0.1.
    performance: Performance | None

    @property
    def is_priced(self) -> bool:
        return self.cost.HasField("total")

    @property
    def total(self) -> float:
        return self.cost.total

    def minutes_a_trip(self, ride_per_hour: float) -> float | None:
        """Waiting and riding, with delays as the riding that would cost as much."""
        if not self.figures.HasField("riding_hours") or not self.passengers:
            return None
        late = self.cost.passenger_delays / ride_per_hour if ride_per_hour else 0
        return (
            60 * (self.figures.riding_hours + self.figures.waiting_hours + late) / self.passengers
        )


@dataclass(frozen=True)
class Choices(Generic[A]):
    today: Choice[A] | None
    # Simplest first.
    offered: list[Choice[A]]
    recommended: Choice[A] | None
    # The one that the details are of.
    shown: Choice[A] | None
    # Whether the one offered was given to be priced, and so is not advice.
    is_given: bool

    @property
    def reference(self) -> Choice[A] | None:
        """What savings and impacts are measured from."""
        if self.today and self.today.is_priced:
            return self.today
        return self.offered[0] if self.offered else None

    @property
    def columns(self) -> list[Choice[A]]:
        """Those that have a timetable, and so figures to set side by side."""
        return [each for each in [self.today, *self.offered] if each and each.has_trips]


def kind_name(kind: AlternativeKind.ValueType) -> str:
    return _KINDS.get(kind, _OTHER_KIND)[0]


def _names(plan: Plan | DayPlan, alternative: Alternative | DayAlternative) -> tuple[str, str]:
    routes = (
        alternative.scheme.routes if isinstance(alternative, Alternative) else alternative.routes
    )
    if plan.given:
        return "Given", "the given timetable"
    if alternative.within_today:
        return (
            "Within today",
            "the plan that is best for passengers within today's trains and train-km",
        )
    if alternative.kind == plan_pb2.ALTERNATIVE_KIND_ALL_STOP and len(routes) > 1:
        return kind_name(alternative.kind), "the all-stop service"
    return _KINDS.get(alternative.kind, _OTHER_KIND)


def offered_in(plan: Plan | DayPlan) -> list[Choice[Any]]:
    if isinstance(plan, Plan):
        return [_of_an_hour(*_names(plan, each), each) for each in plan.alternatives]
    return [_of_a_day(*_names(plan, each), each) for each in plan.alternatives]


def choices_of(result: Result) -> Choices[Alternative]:
    plan, offered = result.plan, offered_in(result.plan)
    phrase = "today's timetable" if plan.today.timetable.published else "today's scheme"
    today = _of_an_hour("Today", phrase, plan.today) if plan.HasField("today") else None
    recommended = dict(enumerate(offered)).get(plan.recommended_index)
    matching = (
        each
        for each in (recommended, *offered, today)
        if each and result.timetable.trips and each.alternative.timetable == result.timetable
    )
    return Choices(today, offered, recommended, next(matching, None), plan.given)


def day_choices(subject: Subject) -> Choices[DayAlternative]:
    plan, offered = subject.result.day_plan, offered_in(subject.result.day_plan)
    today = _of_a_day("Today", "today's timetable", plan.today) if plan.HasField("today") else None
    recommended = dict(enumerate(offered)).get(plan.recommended_index)
    shown = today
    if subject.day_name != TODAY:
        name = name_of(subject.day) if subject.day else None
        shown = next((each for each in offered if name_of(each.alternative) == name), None)
    return Choices(today, offered, recommended, shown, plan.given)


def any_choices(subject: Subject) -> Choices[Any]:
    return day_choices(subject) if subject.is_day else choices_of(subject.result)


def _of_an_hour(name: str, phrase: str, alternative: Alternative) -> Choice[Alternative]:
    figures = alternative.timetable.figures
    return Choice(
        name,
        phrase,
        alternative,
        alternative.cost,
        figures,
        alternative.evaluation.violations,
        has_trips=bool(alternative.timetable.trips),
        passengers=figures.trips_per_hour,
        transfers=figure(figures, "transfers_per_hour"),
        performance=performance_of(alternative.timetable),
    )


def _of_a_day(name: str, phrase: str, day: DayAlternative) -> Choice[DayAlternative]:
    return Choice(
        name,
        phrase,
        day,
        day.cost,
        day.figures,
        day.violations,
        has_trips=bool(day.trips),
        passengers=day.figures.passengers,
        transfers=day.figures.transfers,
        performance=performance_of(day),
    )
