"""Everything that can be wrong with a problem."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

from turnback_solver import limits
from turnback_solver.costs import TrainType
from turnback_solver.demand import Demand, DemandPeriod, clock_time
from turnback_solver.faults import Fault
from turnback_solver.line import Line, Station
from turnback_solver.rules import Rules
from turnback_solver.validation.feed_details import feed_faults
from turnback_solver.validation.field_types import setting_faults, type_faults
from turnback_solver.validation.parts import ProblemParts
from turnback_solver.validation.scheme import pinned_route_faults, through_route_faults
from turnback_solver.validation.track import track_faults
from turnback_solver.validation.values import Speller, number_faults, quoted, text_faults, under


def problem_faults(problem: ProblemParts) -> Iterator[Fault]:
    for faults in (_early_size_faults(problem), type_faults(problem, type(problem))):
        if first := next(faults, None):
            yield from chain([first], faults)
            return
    yield from text_faults("name", problem.name)
    for index, sentence in enumerate(problem.assumptions):
        yield from text_faults(f"assumptions[{index}]", sentence, most=limits.MAX_ASSUMPTION_LENGTH)
    yield from (line_faults := list(under("line", _line_faults(problem.line))))
    yield from under("demand", demand_faults(problem.demand, problem.line))
    yield from _train_type_faults(problem.train_types)
    for name, value in vars(problem.passenger_costs).items():
        yield from number_faults(f"passenger_costs.{name}", value)
    yield from under("rules", _rule_faults(problem.rules))
    # Routes can be followed only over sound track.
    whole = None if line_faults else problem
    yield from _pin_faults(problem, whole)
    yield from under("timetable_rules", setting_faults(problem.timetable_rules))
    yield from under("plan_rules", setting_faults(problem.plan_rules))
    yield from under("conditions", setting_faults(problem.conditions))
    yield from text_faults("currency", problem.currency, most=limits.MAX_CURRENCY_LENGTH)
    yield from _period_faults(problem.demand_periods, problem.line)
    for index, route in enumerate(problem.through_routes):
        yield from under(f"through_routes[{index}]", through_route_faults(route, whole))
    if problem.feed:
        yield from under("feed", feed_faults(problem.feed))


def _early_size_faults(problem: ProblemParts) -> Iterator[Fault]:
    """Before any list is walked. A part that has no size is left to the check of types."""
    with suppress(AttributeError, TypeError):
        yield from _size_faults(problem)


def _size_faults(problem: ProblemParts) -> Iterator[Fault]:
    for path, count, most in (
        ("line.stations", len(problem.line.stations), limits.MAX_STATIONS),
        ("line.sections", len(problem.line.sections), limits.MAX_STATIONS),
        ("demand.flows", len(problem.demand.flows), limits.MAX_FLOWS),
        ("train_types", len(problem.train_types), limits.MAX_TRAIN_TYPES),
        ("pinned_routes", len(problem.pinned_routes), limits.MAX_ROUTES),
        ("assumptions", len(problem.assumptions), limits.MAX_ASSUMPTIONS),
        ("demand_periods", len(problem.demand_periods), limits.MAX_DEMAND_PERIODS),
        ("through_routes", len(problem.through_routes), limits.MAX_THROUGH_ROUTES),
    ):
        if count > most:
            yield _too_many(path, count, most)
    flows = sum(len(period.demand.flows) for period in problem.demand_periods)
    if flows > limits.MAX_FLOWS:
        yield Fault("demand_periods", f"have {flows:,} flows; the limit is {limits.MAX_FLOWS:,}")


def _too_many(path: str, count: int, most: int) -> Fault:
    return Fault(path, f"has {count:,} entries; the limit is {most:,}")


def _id_faults(path: str, ids: Sequence[str]) -> Iterator[Fault]:
    first_use: dict[str, int] = {}
    for index, id_ in enumerate(ids):
        place = f"{path}[{index}].id"
        yield from text_faults(place, id_)
        if not id_.strip():
            yield Fault(place, "is required")
        elif first_use.setdefault(id_, index) != index:
            yield Fault(place, f"{quoted(id_)} is repeated; {path}[{first_use[id_]}] has that id")


def _line_faults(line: Line) -> Iterator[Fault]:
    count = len(line.stations)
    if count < 2:
        yield Fault("stations", f"a line needs at least 2 stations, but has {count}")
    yield from (faults := list(_id_faults("stations", [each.id for each in line.stations])))
    if count >= 2 and not faults:
        yield from track_faults(line)
    for index, station in enumerate(line.stations):
        yield from text_faults(f"stations[{index}].name", station.name)
        yield from number_faults(f"stations[{index}].stop_seconds", station.stop_seconds)
        yield from under(f"stations[{index}]", _coordinate_faults(station))
        if station.turnback:
            for name, value in vars(station.turnback).items():
                yield from number_faults(f"stations[{index}].turnback.{name}", value)
    for index, section in enumerate(line.sections):
        for name in ("length_km", "run_seconds", "inbound_run_seconds"):
            yield from number_faults(f"sections[{index}].{name}", getattr(section, name))


def _coordinate_faults(station: Station) -> Iterator[Fault]:
    yield from number_faults("latitude", station.latitude, least=-90, most=90)
    yield from number_faults("longitude", station.longitude, least=-180, most=180)
    if (station.latitude is None) != (station.longitude is None):
        yield Fault("", "needs both latitude and longitude, or neither")


def demand_faults(demand: Demand, line: Line) -> Iterator[Fault]:
    if len(demand.flows) > limits.MAX_FLOWS:
        yield _too_many("flows", len(demand.flows), limits.MAX_FLOWS)
        return
    known = dict.fromkeys(station.id for station in line.stations)
    speller = Speller(known)
    named = known.keys() - {""}
    for index, flow in enumerate(demand.flows):
        on_the_line = flow.origin in named and flow.destination in named
        if on_the_line and 0 <= flow.trips_per_hour <= limits.MAX_NUMBER:
            continue
        for end, id_ in (("origin", flow.origin), ("destination", flow.destination)):
            if not id_:
                yield Fault(f"flows[{index}].{end}", "is required")
            elif known and id_ not in known:
                message = f"station {quoted(id_)} is not on the line{speller.hint(id_)}"
                yield Fault(f"flows[{index}].{end}", message)
        yield from number_faults(f"flows[{index}].trips_per_hour", flow.trips_per_hour)


def _period_faults(periods: Sequence[DemandPeriod], line: Line) -> Iterator[Fault]:
    before: DemandPeriod | None = None
    for index, period in enumerate(periods):
        place = f"demand_periods[{index}]"
        yield from under(f"{place}.demand", demand_faults(period.demand, line))
        faults = [
            fault
            for name in ("start_seconds", "end_seconds")
            for fault in number_faults(name, getattr(period, name), most=limits.MAX_PERIOD_SECONDS)
        ]
        if not faults and period.end_seconds <= period.start_seconds:
            start, end = clock_time(period.start_seconds), clock_time(period.end_seconds)
            hint = "for the small hours, count on past 86,400"
            faults = [Fault("end_seconds", f"is {end}, not after its start at {start}; {hint}")]
        yield from under(place, faults)
        if not faults and before and period.start_seconds < before.end_seconds:
            verb = "overlaps" if period.end_seconds > before.start_seconds else "is earlier than"
            yield Fault(place, f"{period.label} {verb} the period before it, {before.label}")
        before = before if faults else period


def _train_type_faults(train_types: Sequence[TrainType]) -> Iterator[Fault]:
    if not train_types:
        yield Fault("train_types", "at least one train type is required")
    yield from _id_faults("train_types", [train.id for train in train_types])
    for index, train in enumerate(train_types):
        place = f"train_types[{index}]"
        yield from number_faults(f"{place}.capacity", train.capacity, least=1)
        yield from number_faults(f"{place}.cost_per_hour", train.cost_per_hour)
        yield from number_faults(f"{place}.cost_per_km", train.cost_per_km)
        yield from number_faults(f"{place}.fleet_size", train.fleet_size, whole=True)
        yield from number_faults(f"{place}.cost_per_day", train.cost_per_day)
        most_seats = train.capacity if train.capacity >= 1 else limits.MAX_NUMBER
        yield from number_faults(f"{place}.seats", train.seats, most=most_seats)


def _pin_faults(problem: ProblemParts, whole: ProblemParts | None) -> Iterator[Fault]:
    count, most = len(problem.pinned_routes), problem.rules.max_routes
    if count > most >= 1:
        yield Fault("pinned_routes", f"has {count} routes, but rules.max_routes is {most}")
    for index, pin in enumerate(problem.pinned_routes):
        yield from under(f"pinned_routes[{index}]", pinned_route_faults(pin, whole))


def _rule_faults(rules: Rules) -> Iterator[Fault]:
    faults = {fault.path: fault for fault in setting_faults(rules)}
    for subject in ("route", "section"):
        low, high = f"min_{subject}_frequency", f"max_{subject}_frequency"
        least, most = getattr(rules, low), getattr(rules, high)
        if faults.keys().isdisjoint((low, high)) and most is not None and least > most:
            faults[low] = Fault(low, f"is {least:g}, above {high}, which is {most:g}")
    if 1 <= (surplus := rules.capacity_surplus) < float("inf"):
        message = f"must be a share below 1, such as 0.25 for 25%, but is {surplus:g}"
        faults["capacity_surplus"] = Fault("capacity_surplus", message)
    return (faults[name] for name in vars(rules) if name in faults)
