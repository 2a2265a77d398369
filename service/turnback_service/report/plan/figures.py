"""The alternatives and today's service side by side, for the terminal, the page and the tables."""

from collections.abc import Callable
from typing import Any

from turnback.v1.performance_pb2 import Performance
from turnback_service.report.performance import KEY_FIGURES
from turnback_service.report.plan.choices import Choice, Choices, any_choices
from turnback_service.report.sheet import (
    Cell,
    Sheet,
    change,
    estimate,
    share,
    sheet,
    tenths,
    whole,
)
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure, in_currency

TOTAL = "Total cost"


def side_by_side(subject: Subject) -> Sheet:
    choices = any_choices(subject)
    return figures_of(subject, choices, "alternatives")


def figures_of(subject: Subject, choices: Choices[Any], name: str) -> Sheet:
    rows: dict[str, Callable[[Choice[Any]], Cell]] = {
        "Operator's cost": lambda each: estimate(figure(each.cost, "operator_total")),
        "Passengers' cost": lambda each: estimate(figure(each.cost, "passenger_total")),
        TOTAL: lambda each: estimate(figure(each.cost, "total")),
    }
    if (reference := choices.reference) and sum(each.is_priced for each in choices.columns) > 1:
        rows[f"Against {reference.name.lower()}"] = lambda each: (
            change(each.total, reference.total) if each.is_priced and each is not reference else ""
        )
    rows["Trains"] = lambda each: whole(each.figures.trains_needed)
    if subject.is_day:
        rows["Train-hours"] = lambda each: whole(figure(each.figures, "train_hours"))
    rows |= {
        "Train-km": lambda each: whole(figure(each.figures, "train_km")),
        "Minutes a trip": lambda each: tenths(each.minutes_a_trip(subject.ride_per_hour)),
        "Longest wait, min": lambda each: tenths(_longest_wait_minutes(each)),
        "Fullest train": lambda each: share(figure(each.figures, "highest_load_factor")),
    }
    if any(each.performance for each in choices.columns):
        rows |= {label: _of_performance(cell) for label, cell in KEY_FIGURES.items()}
    # They are part of the passengers' cost, which would not otherwise follow the minutes.
    if any((each.transfers or 0) >= 0.5 for each in choices.columns):
        rows["Changes of train"] = lambda each: whole(each.transfers)
    if subject.result.day_plan.today.figures.stranded_passengers >= 0.5:
        rows["Without a journey"] = lambda each: whole(figure(each.figures, "stranded_passengers"))
    if any(each.violations for each in choices.columns):
        rows["Keeps the rules"] = lambda each: "no" if each.violations else "yes"
    return sheet(
        name,
        [
            in_currency(subject.per.capitalize(), subject.problem.currency),
            *(each.name for each in choices.columns),
        ],
        ([label, *map(cell, choices.columns)] for label, cell in rows.items()),
    )


def _of_performance(cell: Callable[[Performance], Cell]) -> Callable[[Choice[Any]], Cell]:
    return lambda each: cell(each.performance) if each.performance else None


def _longest_wait_minutes(choice: Choice[Any]) -> float | None:
    figures = choice.figures
    seconds = getattr(figures, "longest_gap_seconds", 0) or figure(
        figures, "longest_interval_seconds"
    )
    return None if seconds is None else seconds / 60
