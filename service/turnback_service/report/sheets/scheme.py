"""The tables about the result's scheme."""

from collections.abc import Iterable, Iterator

from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND, Violation
from turnback_service.report.routes import routes_of
from turnback_service.report.sentences import rule_name
from turnback_service.report.sheet import Row, Sheet, exact, share, sheet, tenths, whole
from turnback_service.report.sheets.costs import cost_sheets
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure


def scheme_sheets(subject: Subject) -> Iterator[Sheet]:
    if subject.result.HasField("scheme"):
        yield from (_routes(subject), _stops(subject), *cost_sheets(subject))
        yield from (_sections(subject), _stations(subject), violation_sheet(subject.violations))
    elif subject.result.timetable.trips:
        # A result leaves out a scheme that breaks rules, even one that it has timetabled.
        yield from (*cost_sheets(subject), violation_sheet(subject.violations))


def _routes(subject: Subject) -> Sheet:
    result, several_types = subject.result, len(subject.problem.train_types) > 1
    headings = ["Route", "Kind", *["Train"] * several_types, "Trains/h", "Stops", "km"]
    # A plan's routes share trains, so only its timetable has a number that adds up.
    estimates = not result.HasField("plan")
    headings += ["Cycle min", *["Trains needed"] * estimates, "Boardings/h", "Peak load"]
    routes = zip(routes_of(subject, result.scheme), result.evaluation.routes, strict=True)
    rows: Iterator[Row] = (
        [
            whole(route.number),
            route.kind,
            *[route.train_type] * several_types,
            whole(route.frequency),
            whole(len(route.stops)),
            tenths(figures.length_km),
            tenths(figures.cycle_seconds / 60),
            *[whole(figures.trains_needed)] * estimates,
            whole(figure(figures, "boardings_per_hour")),
            share(figure(figures, "peak_utilisation")),
        ]
        for route, figures in routes
    )
    return sheet("routes", headings, rows)


def _stops(subject: Subject) -> Sheet:
    routes = list(routes_of(subject, subject.result.scheme))
    marks = [dict.fromkeys(r.stops, "stops") | dict.fromkeys(r.passes, "passes") for r in routes]
    rows = ([subject.names[at], *(each.get(at) for each in marks)] for at in subject.layout.order)
    return sheet("stops", ["Station", *(f"Route {route.number}" for route in routes)], rows)


def _sections(subject: Subject) -> Sheet:
    headings = ["From", "To", "Direction", "Trains/h", "Demand/h", "Load/h", "Capacity/h"]
    shared = bool(subject.problem.through_routes)
    headings += ["Utilisation", *["Other lines' trains/h", "Their capacity/h"] * shared]
    rows: Iterator[Row] = (
        [
            subject.name(each.from_station_id),
            subject.name(each.to_station_id),
            "outbound" if each.direction == DIRECTION_OUTBOUND else "inbound",
            whole(each.frequency),
            whole(each.demand_per_hour),
            whole(figure(each, "flow_per_hour")),
            whole(each.capacity_per_hour),
            share(figure(each, "utilisation")),
            *[whole(each.through_frequency), whole(each.through_capacity_per_hour)] * shared,
        ]
        for each in subject.result.evaluation.sections
    )
    return sheet("sections", headings, rows)


def _stations(subject: Subject) -> Sheet:
    headings = ["Station", "Id", "Trains/h", "Boardings/h", "Transfers/h", "Waiting hours/h"]
    rows: Iterator[Row] = (
        [
            subject.name(each.station_id),
            each.station_id,
            whole(each.frequency),
            whole(figure(each, "boardings_per_hour")),
            whole(figure(each, "transfers_per_hour")),
            tenths(figure(each, "waiting_hours")),
            whole(figure(each, "mean_wait_seconds")),
        ]
        for each in subject.result.evaluation.stations
    )
    return sheet("stations", [*headings, "Mean wait s"], rows)


def violation_sheet(violations: Iterable[Violation]) -> Sheet:
    rows: Iterator[Row] = (
        [rule_name(v.rule), v.message, exact(figure(v, "value")), exact(figure(v, "limit"))]
        for v in violations
    )
    return sheet("violations", ["Rule", "What is wrong", "Value", "Limit"], rows)
