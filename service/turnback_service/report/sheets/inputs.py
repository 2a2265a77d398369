"""The tables of the inputs behind a result: rules, prices, assumptions and demand."""

from collections.abc import Iterator

from turnback.v1 import problem_pb2
from turnback_service.messages.alternatives import is_plan, plan_of
from turnback_service.messages.decode import decode
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings
from turnback_service.messages.restore import restored
from turnback_service.report.performance import performance_of
from turnback_service.report.sheet import Row, Sheet, exact, sheet, tenths
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure, route_label
from turnback_solver import Conditions, PlanRules, Rules, TimetableRules, TrainType
from turnback_solver.service_api import fields_of


def input_sheets(subject: Subject) -> Iterator[Sheet]:
    yield sheet("rules", ["Rule", "In force"], _rules(subject))
    yield sheet("prices", ["Price or size", "Value"], _prices(subject))
    notices = dict.fromkeys([*subject.problem.assumptions, *subject.notices])
    yield sheet("assumptions", ["Assumption or note"], ([each] for each in notices))
    rows = ([n, *map(tenths, row)] for n, row in zip(subject.names, subject.trips, strict=True))
    yield sheet("demand", ["From \\ To", *subject.names], rows)


def _rules(subject: Subject) -> Iterator[Row]:
    problem, performance = subject.problem, performance_of(subject.service)
    for field in fields_of(Rules):
        if field.setting:
            limit = figure(subject.result.rules, field.name)
            yield [field.setting.label, exact(limit) or "no limit"]
    for train in problem.train_types:
        yield [f"Fleet of {train.id}", exact(figure(train, "fleet_size")) or "no limit"]
    for name, station in zip(subject.names, problem.line.stations, strict=True):
        if station.HasField("turnback"):
            start, end = station.turnback.start_capacity, station.turnback.end_capacity
            yield [f"Trains an hour turning at {name}", f"{start:g} start, {end:g} end"]
    if priority := [subject.name(each.id) for each in problem.line.stations if each.priority]:
        yield ["No route may pass", "; ".join(priority)]
    if subject.is_day or subject.result.HasField("timetable"):
        in_force = _timetable_rules(subject)
        for field in fields_of(TimetableRules):
            if field.setting:
                read = figure if field.optional else getattr
                limit = read(in_force, field.name)
                yield [field.setting.label, exact(limit) or "no limit"]
        passing_tracks = [
            subject.name(each.id) for each in problem.line.stations if each.allows_overtaking
        ]
        yield ["Passing tracks", "; ".join(passing_tracks) or "none"]
    if subject.is_day:
        depots = [subject.names[at] for at in subject.track.depots]
        is_marked = any(each.depot for each in problem.line.stations)
        yield ["Depots", "; ".join(depots) if performance or is_marked else "wherever routes turn"]
    for field in fields_of(Conditions):
        if performance and field.setting:
            yield [field.setting.label, exact(getattr(performance.conditions, field.name))]
    if is_plan(subject.result):
        for field in fields_of(PlanRules):
            if field.setting:
                limit = figure(plan_of(subject.result).rules, field.name)
                yield [field.setting.label, exact(limit) or "no limit"]
        yield from [["Cycles last whole minutes", "yes"]] * problem.plan_rules.whole_minutes
    for pin in problem.pinned_routes:
        terms = ["; ".join(map(subject.name, pin.stops))]
        terms += ["more stops allowed"] * pin.allows_more_stops
        terms += [f"{pin.frequency:g} an hour"] * pin.HasField("frequency")
        yield ["Pinned route", ", ".join(filter(None, [*terms, pin.train_type]))]


def _timetable_rules(subject: Subject) -> problem_pb2.TimetableRules:
    if not subject.is_day:
        return subject.result.timetable.rules
    with_defaults = decode(TimetableRules, subject.problem.timetable_rules, "", Findings())
    return encode(problem_pb2.TimetableRules, with_defaults)


def _prices(subject: Subject) -> Iterator[Row]:
    costs = subject.problem.passenger_costs
    yield ["An hour of waiting", exact(costs.wait_per_hour)]
    yield ["An hour of riding", exact(costs.ride_per_hour)]
    yield ["A change of train", exact(costs.per_transfer)]
    if not is_plan(subject.result):
        yield ["Mean wait as a share of the headway", exact(subject.wait_factor)]
    for train in subject.problem.train_types:
        yield [f"An hour of a {train.id} train", exact(train.cost_per_hour)]
        yield [f"A kilometre of a {train.id} train", exact(train.cost_per_km)]
        yield [f"Passengers on a {train.id} train", exact(train.capacity)]
        if performance_of(subject.service):
            with_defaults = restored(TrainType, train)
            yield [f"Seats on a {train.id} train", exact(with_defaults.seating)]
            if subject.is_day:
                yield [f"Owning a {train.id} train for a day", exact(with_defaults.daily_cost)]
    for index, route in enumerate(subject.problem.through_routes):
        capacity = route.capacity or subject.problem.train_types[0].capacity
        yield [f"Passengers on a train of {route_label(index, through=True)}", exact(capacity)]
    if subject.problem.currency:
        yield ["Currency", subject.problem.currency]
