"""Costs beside the all-stop route's, on one basis: frequencies or timetables, never a mixture."""

from collections.abc import Sequence
from dataclasses import dataclass

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import Baseline, Cost, Evaluation, Rule
from turnback.v1.problem_pb2 import Problem
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.timetable_pb2 import Timetable
from turnback_service.messages.restore import restored
from turnback_service.report.text import figure
from turnback_solver import Line
from turnback_solver.service_api import track_of

# What each part of the cost pays for, by the part's field.
UNITS = {
    "operator_time": "Train-hours",
    "operator_distance": "Train-km",
    "passenger_waiting": "Passenger-hours waiting",
    "passenger_riding": "Passenger-hours riding",
    "passenger_transfers": "Changes of train",
}
Quantities = dict[str, float | None]


@dataclass(frozen=True)
class Priced:
    cost: Cost
    # For the hour or the day, with the keys of UNITS.
    quantities: Quantities


@dataclass(frozen=True)
class Costing:
    on_timetable: bool
    scheme: Priced
    all_stop: Priced | None
    all_stop_breaks: tuple[Rule.ValueType, ...]
    # The headings of the two. A day may have today's trips in place of the all-stop route.
    names: tuple[str, str] = ("Scheme", "All-stop")


def all_stop_label(broken_rules: Sequence[Rule.ValueType]) -> str:
    return "All-stop (breaks rules)" if broken_rules else "All-stop"


def by_frequencies(
    problem: Problem, scheme: Scheme, evaluation: Evaluation, baseline: Baseline | None
) -> Costing:
    priced = Priced(evaluation.cost, quantities_of(problem, scheme, evaluation))
    if baseline is None:
        return Costing(False, priced, None, ())
    # A result has no cycle time for the baseline, but its trains mostly have one price.
    types = {route.train_type for route in baseline.scheme.routes}
    prices = {train.cost_per_hour for train in problem.train_types if types & {"", train.id}}
    price = prices.pop() if len(prices) == 1 else 0
    train_hours = _bought(baseline.cost, "operator_time", price)
    all_stop = _all_stop(problem, baseline.scheme, baseline.cost, train_hours)
    return Costing(False, priced, all_stop, tuple(baseline.broken_rules))


def on_timetable(
    problem: Problem, timetable: Timetable, baseline: Baseline | None
) -> Costing | None:
    """None without a timetable, and for a stored one that has no cost."""
    if not timetable.HasField("cost"):
        return None
    figures = timetable.figures
    fields = ("train_km", "waiting_hours", "riding_hours", "transfers_per_hour")
    amounts = (figures.trains_needed, *(figure(figures, field) for field in fields))
    priced = Priced(timetable.cost, dict(zip(UNITS, amounts, strict=True)))
    if baseline is None or not baseline.HasField("timetable_cost"):
        return Costing(True, priced, None, ())
    trains = baseline.timetable_trains
    all_stop = _all_stop(problem, baseline.scheme, baseline.timetable_cost, trains)
    return Costing(True, priced, all_stop, tuple(baseline.timetable_broken_rules))


def priced_day(day: DayAlternative) -> Priced:
    fields = ("train_hours", "train_km", "waiting_hours", "riding_hours", "transfers")
    amounts = (figure(day.figures, field) for field in fields)
    return Priced(day.cost, dict(zip(UNITS, amounts, strict=True)))


def quantities_of(problem: Problem, scheme: Scheme, evaluation: Evaluation) -> Quantities:
    """By frequencies."""
    routes = list(zip(scheme.routes, evaluation.routes, strict=True))
    stations, carried = evaluation.stations, evaluation.cost.HasField("total")
    amounts = (
        sum(route.frequency * figures.cycle_seconds / 3600 for route, figures in routes),
        sum(2 * route.frequency * figures.length_km for route, figures in routes),
        sum(each.waiting_hours for each in stations) if carried else None,
        _bought(evaluation.cost, "passenger_riding", problem.passenger_costs.ride_per_hour),
        sum(each.transfers_per_hour for each in stations) if carried else None,
    )
    return dict(zip(UNITS, amounts, strict=True))


def _all_stop(problem: Problem, scheme: Scheme, cost: Cost, train_hours: float | None) -> Priced:
    prices, track = problem.passenger_costs, track_of(restored(Line, problem.line))
    runs = (
        (r, section) for r in scheme.routes for section in track.sections_along(track.path(r.stops))
    )
    amounts = (
        train_hours,
        sum(2 * route.frequency * problem.line.sections[at].length_km for route, at in runs),
        _bought(cost, "passenger_waiting", prices.wait_per_hour),
        _bought(cost, "passenger_riding", prices.ride_per_hour),
        # On one route alone, nobody changes trains.
        _bought(cost, "passenger_transfers", prices.per_transfer)
        if problem.through_routes or scheme.routes[1:]
        else 0,
    )
    return Priced(cost, dict(zip(UNITS, amounts, strict=True)))


def _bought(cost: Cost, field: str, price: float) -> float | None:
    """The quantity behind a part of the cost. What is free leaves no trace there."""
    amount = figure(cost, field)
    return amount / price if amount is not None and price else None
