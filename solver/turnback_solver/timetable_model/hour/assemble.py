"""From a cycle to the priced timetable of an hour."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import SECONDS_PER_HOUR, Railway, train_capacities, with_through
from turnback_solver.arrays.scheme import SchemeArray, canonical, to_array, to_scheme
from turnback_solver.compiled.arrays import Ints, Records
from turnback_solver.evaluation import Evaluation
from turnback_solver.problem import Problem
from turnback_solver.rules import Rule
from turnback_solver.schemes.assignment import Assignment, Hops
from turnback_solver.schemes.figures import describe
from turnback_solver.timetable import (
    Duty,
    Leg,
    Overtake,
    Timetable,
    TimetableFigures,
    TimetableStatus,
)
from turnback_solver.timetable_model.hour.cycle import Cycle
from turnback_solver.timetable_model.hour.full_hour import hour_of_trips
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.model import TimetableModel, model_of_an_hour
from turnback_solver.timetable_model.performance import SimulatedTrips, performance_of, simulated
from turnback_solver.timetable_model.pricing import LinkedTrips, PricedTrips, linked, price
from turnback_solver.timetable_model.public_trips import public_trips, table_of
from turnback_solver.timetable_model.trips import NONE, THROUGH, selected
from turnback_solver.timetable_model.violations import PLAN_RULES, cycle_violations, violations_of

_SECONDS_PER_EVENT = 2e-5


@dataclass(frozen=True)
class PricedHour:
    timetable: Timetable
    # The scheme's figures as the timetable gives them.
    evaluation: Evaluation
    priced: SimulatedTrips


def assembling_seconds(railway: Railway, scheme: SchemeArray) -> float:
    """What to keep back from a time limit, for building and pricing its timetable."""
    routes = with_through(railway, scheme)
    return _SECONDS_PER_EVENT * 2 * int(routes["frequency"] @ (routes["length"] + 1))


def priced_cycle(
    problem: Problem, plan: PlanModel, cycle: Cycle, *, reorder: bool = True
) -> PricedHour:
    """With `reorder`, routes are put in the order of every other result: longest first."""
    model, trips, scheme = (
        model_of_an_hour(problem, plan.demand),
        hour_of_trips(plan, cycle),
        cycle.scheme,
    )
    slots = list(range(len(scheme)))
    if reorder:
        records = [route.tobytes() for route in scheme]
        slots = [records.index(route.tobytes()) for route in canonical(scheme.copy())]
    numbers = np.arange(len(scheme) + len(plan.railway.through)) - len(scheme) + len(slots)
    numbers[slots] = np.arange(len(slots))
    routes = trips.records["route"] = numbers[trips.records["route"]]

    # The first route's first outbound trip begins the hour.
    half_stops, records = model.limits.stations["half_stop"], trips.records
    first = records[np.flatnonzero(routes == 0)[0]]
    origin = first["leaves"] - math.ceil(half_stops[first["origin"]])
    hours, starts = np.divmod(
        records["leaves"] - half_stops[records["origin"]] - origin, SECONDS_PER_HOUR
    )
    order = np.lexsort((starts, records["direction"], records["role"] == THROUGH))
    trips = selected(trips, order, -origin - SECONDS_PER_HOUR * hours[order], trips.period)
    return priced_hour(price(linked(model, trips)), plan.demand, scheme[slots])


def repriced(problem: Problem, demand: HourlyDemand, stored: Timetable) -> PricedHour:
    priced = price(stored_links(model_of_an_hour(problem, demand), stored))
    again = priced_hour(priced, demand, to_array(problem, stored.scheme))
    return replace(again, timetable=replace(again.timetable, notices=stored.notices))


def stored_links(model: TimetableModel, stored: Timetable) -> LinkedTrips:
    trips = table_of(model, stored.scheme.routes, stored.trips, stored.through_trips)
    _keep_duties(model, trips.records, stored.duties)
    return linked(model, trips._replace(period=float(SECONDS_PER_HOUR)))


def _keep_duties(model: TimetableModel, records: Records, duties: Sequence[Duty]) -> None:
    """Each trip must be followed by the slack that it has in them, and so is linked as it was."""
    stations = model.limits.stations
    for duty in duties:
        first = duty.legs[0]
        for leg, following in pairwise([*duty.legs, replace(first, hour=first.hour + duty.trains)]):
            trip, place = records[leg.trip_index], stations[records["destination"][leg.trip_index]]
            leaves = records["leaves"][following.trip_index] + SECONDS_PER_HOUR * (
                following.hour - leg.hour
            )
            trip["least_slack"] = max(
                0, leaves - trip["arrives"] - 2 * place["half_stop"] - place["turn"]
            )


def outside_a_plan(timetable: Timetable) -> Timetable:
    kept = (each for each in timetable.violations if each.rule not in PLAN_RULES)
    return replace(timetable, violations=tuple(kept))


def priced_hour(
    planned: PricedTrips, demand: HourlyDemand, scheme: SchemeArray, threads: int = 1
) -> PricedHour:
    """The line's own trips come first."""
    priced, model, problem = (
        simulated(planned, threads=threads),
        planned.model,
        planned.model.problem,
    )
    journeys, own, cost = priced.journeys, np.flatnonzero(priced.own), priced.cost
    carries_all = not journeys.stranded
    if not carries_all:
        unknown: dict[str, Any] = {name: None for name in vars(cost) if "operator" not in name}
        cost = replace(cost, **unknown)
    assignment = _assignment(priced, scheme) if carries_all else None
    evaluation = describe(problem, model.railway, demand, scheme, assignment)
    found = [*violations_of(priced), *cycle_violations(problem.plan_rules, scheme)]
    told_by_trips = Rule.FLEET_SIZE, Rule.DEMAND_NOT_CARRIED
    found += (each for each in evaluation.violations if each.rule not in told_by_trips)
    violations = tuple(sorted(found, key=lambda each: each.rule.value))
    figures = TimetableFigures(
        trains_needed=int(priced.fleets.sum()),
        estimated_trains=sum(route.trains_needed for route in evaluation.routes),
        train_km=float(priced.km.sum()),
        trips_per_hour=float(demand.blocks.sum()),
        longest_interval_seconds=float(journeys.interval_seconds.max()),
    )
    if carries_all:
        figures = replace(
            figures,
            riding_hours=journeys.riding_hours,
            waiting_hours=float(journeys.waiting_hours.sum()),
            transfers_per_hour=journeys.transfers,
            highest_load_factor=float(priced.load_factors.max()),
        )
    timetable = Timetable(
        status=TimetableStatus.FOUND,
        scheme=to_scheme(problem, scheme),
        rules=problem.timetable_rules,
        trips=public_trips(priced, own),
        duties=tuple(_duties(priced, own)),
        overtakes=tuple(_overtakes(priced, by_own=True)),
        figures=figures,
        notices=tuple(each.message for each in violations if each.rule is Rule.FLEET_SIZE),
        cost=cost,
        violations=violations,
        through_trips=public_trips(priced, np.flatnonzero(~priced.own)),
        through_overtakes=tuple(_overtakes(priced, by_own=False)),
        performance=performance_of(priced),
    )
    return PricedHour(timetable, replace(evaluation, cost=cost, violations=violations), priced)


def _duties(priced: PricedTrips, own: Ints) -> Iterator[Duty]:
    records, types = priced.trips.records, priced.model.problem.train_types
    following, hours = dict(enumerate(records["next"].tolist())), records["cycles"].tolist()
    entering = records["previous"][own] == NONE
    for index in own[np.lexsort((priced.starts[own], ~entering))].tolist():
        train_type, legs, hour, start = (
            types[records["train"][index]].id,
            [],
            0,
            priced.starts[index],
        )
        while index in following:
            legs.append(Leg(trip_index=index, hour=hour))
            end, index = priced.ends[index], following.pop(index)
            hour += hours[index] if index != NONE else 0
        if legs and index == NONE:
            trains = math.ceil(hour + (end - start) / SECONDS_PER_HOUR)
            yield Duty(train_type=train_type, trains=trains, legs=tuple(legs), leaves_service=True)
        elif legs:
            yield Duty(train_type=train_type, trains=hour, legs=tuple(legs))


def _overtakes(priced: PricedTrips, *, by_own: bool) -> Iterator[Overtake]:
    events, waiting = priced.trips.events, priced.precedences.visits["overtakes"]
    for event in np.flatnonzero((waiting != NONE) & (priced.own[events["trip"]] == by_own)):
        yield Overtake(
            station=priced.model.problem.line.stations[events["station"][event]].id,
            overtaking_trip_index=int(events["trip"][event] - (0 if by_own else priced.own.sum())),
            waiting_trip_index=int(events["trip"][waiting[event]]),
        )


def _assignment(priced: SimulatedTrips, scheme: SchemeArray) -> Assignment:
    """Adds up each route's trips."""
    railway, events, cost = priced.model.railway, priced.trips.events, priced.cost
    boardable = np.flatnonzero((events["stops"] > 0) & (events["way"] != NONE))
    events, routes = events[boardable], with_through(railway, scheme)
    keys = np.stack(
        [events["station"], priced.trips.records["route"][events["trip"]], events["way"] & 1]
    )
    (station, route, direction), hops = np.unique(keys, axis=1, return_inverse=True)
    capacity = routes["frequency"] * train_capacities(railway)[routes["train"]]
    return Assignment(
        hops=Hops(station, route, direction, capacity[route]),
        riding=np.bincount(hops, priced.journeys.on_board[boardable]).astype(float),
        boarding=np.bincount(hops, priced.journeys.boarded[boardable]).astype(float),
        waiting_hours=priced.journeys.waiting_hours,
        waiting_cost=cost.passenger_waiting or 0,
        riding_cost=cost.passenger_riding or 0,
        transfer_cost=cost.passenger_transfers or 0,
    )
