"""The tables that sum up a day."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.scheme_pb2 import Scheme
from turnback_service.report.costing import Costing, priced_day
from turnback_service.report.day import profile
from turnback_service.report.day.bands import band_sheet
from turnback_service.report.day.times import HOUR, minute, second
from turnback_service.report.day.wording import day_summary
from turnback_service.report.loads import peak_load
from turnback_service.report.plan.choices import day_choices
from turnback_service.report.plan.figures import side_by_side
from turnback_service.report.routes import routes_of
from turnback_service.report.sheet import Row, Sheet, share, sheet, tenths, whole
from turnback_service.report.sheets.costs import cost_sheet
from turnback_service.report.sheets.performance import performance_sheets
from turnback_service.report.sheets.plan import impact_sheets, route_sheet, what_if_sheets
from turnback_service.report.sheets.scheme import violation_sheet
from turnback_service.report.subject import Subject

# Those that only a day has.
DAY_SHEET_NAMES = (*("bands", "blocks", "through-the-day", "todays-violations"),)


def day_sheets(subject: Subject) -> Iterator[Sheet]:
    yield sheet("summary", ["Summary"], ([sentence] for sentence in day_summary(subject)))
    choices = day_choices(subject)
    if choices.columns:
        yield side_by_side(subject)
        schemes = {each.name: Scheme(routes=each.alternative.routes) for each in choices.columns}
        yield route_sheet(subject, schemes)
        yield from performance_sheets(subject)
        yield from impact_sheets(subject)
    yield from what_if_sheets(subject)
    if choices.today:
        yield replace(violation_sheet(choices.today.violations), name="todays-violations")
    if not (shown := choices.shown):
        return
    day, reference = shown.alternative, choices.reference
    yield _routes(subject, day)
    if day.bands:
        yield band_sheet(day)
    costing = Costing(True, priced_day(day), None, (), (shown.name, ""))
    if reference and reference is not shown:
        names = shown.name, reference.name
        costing = replace(costing, all_stop=priced_day(reference.alternative), names=names)
    yield cost_sheet(subject, "costs", costing)
    yield violation_sheet(day.violations)
    yield _through_the_day(subject, day)
    yield _blocks(subject, day)


def _routes(subject: Subject, day: DayAlternative) -> Sheet:
    several_types = len(subject.problem.train_types) > 1
    rows: list[Row] = []
    for route in routes_of(subject, subject.scheme):
        trips = [t for t in day.trips if t.route_index + 1 == route.number and not t.empty]
        loads = filter(None, (peak_load(subject.problem, day, trip) for trip in trips))
        sections = [
            subject.problem.line.sections[at] for at in subject.track.sections_along(route.path)
        ]
        rows.append(
            [
                whole(route.number),
                route.kind,
                *[route.train_type] * several_types,
                subject.names[route.stops[0]],
                subject.names[route.stops[-1]],
                whole(len(route.stops)),
                tenths(sum(each.length_km for each in sections)),
                whole(route.frequency),
                whole(len(trips)),
                share(max((load.load_factor for load in loads), default=None)),
            ]
        )
    headings = ["Route", "Kind", *["Train"] * several_types, "From", "To", "Stops", "km"]
    return sheet("routes", [*headings, "Most trains/h", "Trips", "Fullest"], rows)


def _through_the_day(subject: Subject, day: DayAlternative) -> Sheet:
    limits = profile.step_limits(subject)
    columns = {}
    for direction, name in profile.DIRECTIONS.items():
        columns[f"{name} demand/h"] = profile.demand_per_hour(subject, direction, limits).tolist()
        capacity = profile.capacity_per_hour(subject, day, direction, limits)
        columns[f"{name} capacity/h"] = capacity.tolist()
    columns["Most trains in service"] = profile.most_in_service(day, limits)
    rows: Iterator[Row] = (
        [minute(start), *map(whole, figures)]
        for start, *figures in zip(limits[:-1].tolist(), *columns.values(), strict=True)
    )
    return sheet("through-the-day", ["From", *columns], rows)


def _blocks(subject: Subject, day: DayAlternative) -> Sheet:
    several_types = len(subject.problem.train_types) > 1
    trips = Counter(trip.block for trip in day.trips if not trip.empty)
    rows: Iterator[Row] = (
        [
            whole(block.number),
            whole(block.train),
            *[block.train_type] * several_types,
            second(block.start_seconds),
            subject.name(block.start_station),
            second(block.end_seconds),
            subject.name(block.end_station),
            tenths((block.end_seconds - block.start_seconds) / HOUR),
            whole(trips[block.number]),
        ]
        for block in day.blocks
    )
    headings = ["Block", "Train", *["Type"] * several_types, "Enters", "Enters at", "Leaves"]
    return sheet("blocks", [*headings, "Leaves at", "Hours", "Trips"], rows)
