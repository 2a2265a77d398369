"""How a timetable's punctuality, standing and slack are told, and what they rest on."""

from collections.abc import Callable, Iterator

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.performance_pb2 import Performance
from turnback.v1.timetable_pb2 import Timetable
from turnback_service.messages.restore import restored
from turnback_service.report.sheet import Cell, share, tenths, whole
from turnback_service.report.subject import Subject
from turnback_service.report.text import counted, figure, rounded
from turnback_solver import Conditions, PassengerCosts, TrainType
from turnback_solver.service_api import PUNCTUAL_SECONDS, has_paper_costs

PUNCTUAL = f"A trip is punctual if it ends at most {PUNCTUAL_SECONDS // 60} minutes late."
_IDEAL = "It was priced for trains that keep time, with no cost for standing."


def performance_of(service: Timetable | DayAlternative) -> Performance | None:
    return service.performance if service.HasField("performance") else None


def minutes(seconds: float | None) -> Cell:
    return None if seconds is None else tenths(seconds / 60)


KEY_FIGURES: dict[str, Callable[[Performance], Cell]] = {
    "Hours standing": lambda each: whole(each.standing_hours),
    "Punctual": lambda each: share(each.punctuality),
    "Mean lateness, s": lambda each: whole(each.mean_lateness_seconds),
}


def performance_sentences(subject: Subject) -> Iterator[str]:
    """Of the service that the details are of."""
    if not (performance := performance_of(subject.service)):
        return
    if performance.runs:
        yield (
            f"With everyday delays, {performance.punctuality:.0%} of trips end within "
            f"{PUNCTUAL_SECONDS // 60} minutes of their time, and the mean is "
            f"{performance.mean_lateness_seconds:,.0f} s late."
        )
    if performance.turnbacks:
        places = (
            f"{subject.name(t.station)} {t.least_seconds / 60:.1f}" for t in performance.turnbacks
        )
        yield f"Least slack at turn-backs, in minutes: {'; '.join(places)}."
    if performance.HasField("incident"):
        incident = performance.incident
        recovery = figure(incident, "recovery_seconds")
        cost = f"costs passengers {'' if recovery else 'at least '}{subject.about(incident.cost)}"
        end = (
            f"recovers in {recovery / 60:.0f} min"
            if recovery
            else "has not recovered 4 hours later"
        )
        yield (
            f"Holding the fullest train for {incident.hold_seconds / 60:.0f} min at "
            f"{subject.name(incident.station)} makes {counted(incident.late_trips, 'trip')} late "
            f"and {cost}. The line {end}."
        )


def sampling(subject: Subject) -> str:
    performance = subject.service.performance
    return (
        f"Delays are means of {performance.runs:,} random runs that the search did not see. "
        f"The total cost has a standard error of {subject.about(performance.cost_error)}."
    ) * bool(performance.runs)


def defaults(subject: Subject) -> str:
    """Names the inputs that are ours and not the railway's."""
    if not (performance := performance_of(subject.service)):
        return _IDEAL * bool(subject.service.trips)
    named = list(_defaults(subject, restored(Conditions, performance.conditions)))
    return f"These inputs are defaults, not this line's figures: {'; '.join(named)}." * bool(named)


def _defaults(subject: Subject, conditions: Conditions) -> Iterator[str]:
    trains = [restored(TrainType, each) for each in subject.problem.train_types]
    prices = ["trains"] * any(map(has_paper_costs, trains))
    prices += ["passengers' time"] * has_paper_costs(
        restored(PassengerCosts, subject.problem.passenger_costs)
    )
    if prices:
        yield f"the costs of {' and of '.join(prices)}, which are yuan from a study of 2020"
    if subject.is_day and (unpriced := [each for each in trains if each.cost_per_day is None]):
        yield f"a train costs {rounded(unpriced[0].daily_cost, 3)} a day to own"
    if conditions.crowding_factor and any(each.seats is None for each in trains):
        yield "a fifth of a train's places are seats"
    words = {
        "crowding_factor": "a minute in a full train costs {:.0%} more",
        "change_seconds": "a change of train takes {:g} s",
    }
    if conditions.has_delays:
        words |= {
            "delay_probability": "{:.0%} of stops overrun",
            "mean_delay_seconds": "an overrun averages {:g} s",
            "recovery_share": "late trains make up {:.0%} of run times",
            "seconds_per_passenger": "a further boarder adds {:g} s",
        }
    for name, wording in words.items():
        if (value := getattr(conditions, name)) == getattr(Conditions, name):
            yield wording.format(value)
