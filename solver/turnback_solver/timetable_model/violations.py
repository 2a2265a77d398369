"""The rules that a table of trips breaks, and where. Those of its schemes are checked apart."""

import math
from collections.abc import Iterator

import numpy as np

from turnback_solver.arrays.railway import KM_TOLERANCE, LOAD_FACTOR_TOLERANCE
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Ints, Records
from turnback_solver.conditions import PUNCTUAL_SECONDS
from turnback_solver.demand import clock_time
from turnback_solver.evaluation import Violation
from turnback_solver.rules import PlanRules, Rule
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.timetable_model.performance import SimulatedTrips
from turnback_solver.timetable_model.precedences import conflicts
from turnback_solver.timetable_model.pricing import LinkedTrips, PricedTrips
from turnback_solver.timetable_model.trips import THROUGH

# Only a plan must keep these.
PLAN_RULES = frozenset(
    {
        Rule.TRAINS_PER_CYCLE,
        Rule.TRAIN_LOAD,
        Rule.STATION_INTERVAL,
        Rule.PUNCTUALITY,
        Rule.TRAIN_KM,
        Rule.WHOLE_MINUTES,
    }
)


def violations_of(priced: SimulatedTrips) -> list[Violation]:
    checks = _stranded, _fleets, _loads, _intervals, headway_violations, _balance, _punctuality, _km
    return [violation for check in checks for violation in check(priced)]


def trip_label(links: LinkedTrips, trip: int) -> str:
    """Such as "the 08:12 from Central", or within an hour "the train from Central at minute 12"."""
    record = links.trips.records[trip]
    origin, minute = (
        links.model.problem.line.stations[record["origin"]].label,
        record["leaves"] // 60,
    )
    if links.trips.period:
        return f"the train from {origin} at minute {minute % 60:.0f}"
    return f"the {clock_time(60 * minute)} from {origin}"


def trains_gained(model: TimetableModel, records: Records) -> Ints:
    """[train type, station]: how many more trips end there than start there."""
    count = len(model.limits.stations)
    ending, starting = (
        np.bincount(records["train"] * count + records[end], minlength=len(model.trains) * count)
        for end in ("destination", "origin")
    )
    return (ending - starting).reshape(-1, count)[: len(model.problem.train_types)]


def _stranded(priced: PricedTrips) -> Iterator[Violation]:
    if stranded := priced.journeys.stranded:
        count = f"{stranded:,.0f}" if stranded >= 10 else f"{stranded:.2g}"
        rest = ", such as those who come after the last train. The cost leaves them out."
        if priced.trips.period:
            rest = ": no train, or change of trains, takes them where they are going."
        yield Violation(
            rule=Rule.DEMAND_NOT_CARRIED,
            message=f"{count} passengers have no journey{rest}",
            value=stranded,
            limit=0,
        )


def _fleets(priced: PricedTrips) -> Iterator[Violation]:
    what = "timetable" if priced.trips.period else "day"
    for train, needed in zip(priced.model.problem.train_types, priced.fleets.tolist(), strict=True):
        if train.fleet_size is not None and needed > train.fleet_size:
            yield Violation(
                rule=Rule.FLEET_SIZE,
                message=f"The {what} needs {needed} {train.id} trains; the fleet has "
                f"{train.fleet_size:g}.",
                value=needed,
                limit=train.fleet_size,
                train_type=train.id,
            )


def _loads(priced: PricedTrips) -> Iterator[Violation]:
    problem, factors = priced.model.problem, priced.load_factors
    most = problem.plan_rules.max_load_factor
    if over := int((factors > most + LOAD_FACTOR_TOLERANCE).sum()):
        record = priced.trips.records[trip := int(factors.argmax())]
        event = (
            record["first"] + priced.journeys.on_board[record["first"] : record["last"]].argmax()
        )
        section, is_own = int(priced.trips.events["way"][event]) // 2, record["role"] != THROUGH
        through_route = int(record["train"]) - len(problem.train_types)
        yield Violation(
            rule=Rule.TRAIN_LOAD,
            message=f"Trips over {100 * most:g}% full: {over:,}. The fullest, "
            f"{trip_label(priced, trip)}{'' if is_own else f' on T{through_route + 1}'}, is at "
            f"{factors[trip]:.1%} on {problem.line.section_label(section)}.",
            value=float(factors[trip]),
            limit=most,
            route_index=int(record["route"]) if is_own and priced.trips.period else None,
            through_route_index=None if is_own else through_route,
            section_index=section,
        )


def _intervals(priced: PricedTrips) -> Iterator[Violation]:
    problem, intervals = priced.model.problem, priced.journeys.interval_seconds.tolist()
    most = problem.plan_rules.max_interval_seconds
    for station, seconds in zip(problem.line.stations, intervals, strict=True):
        if most is not None and seconds > most:
            yield Violation(
                rule=Rule.STATION_INTERVAL,
                message=f"Passengers at {station.label} wait up to {seconds:g} s for a train; "
                f"the most allowed is {most:g}.",
                value=seconds,
                limit=most,
                station_id=station.id,
            )


def headway_violations(links: LinkedTrips) -> Iterator[Violation]:
    """One for each pair of trips, where it first comes too close."""
    problem, events = links.model.problem, links.trips.events
    followers, leaders = conflicts(links.trips, links.precedences)
    pairs = np.stack([events["trip"][leaders], events["trip"][followers]], axis=1)
    _, firsts = np.unique(np.sort(pairs), axis=0, return_index=True)
    for first in np.sort(firsts).tolist():
        station, (one, other) = (
            problem.line.stations[events["station"][followers[first]]],
            pairs[first].tolist(),
        )
        yield Violation(
            rule=Rule.HEADWAY,
            message=f"At {station.label} or just beyond it, {trip_label(links, other)} "
            f"comes within {problem.timetable_rules.min_headway_seconds:g} s of "
            f"{trip_label(links, one)}, or passes it.",
            value=1,
            limit=0,
            station_id=station.id,
        )


def _balance(priced: PricedTrips) -> Iterator[Violation]:
    problem, gains = priced.model.problem, trains_gained(priced.model, priced.trips.records)
    span = "hour" if priced.trips.period else "day"
    for kind, position in np.argwhere(gains):
        train, station = problem.train_types[kind], problem.line.stations[position]
        gained = int(gains[kind, position])
        trains = f"{abs(gained)} {'more' if gained > 0 else 'fewer'} {train.id} train"
        yield Violation(
            rule=Rule.TRAIN_BALANCE,
            message=f"{station.label} ends the {span} with {trains}{'s' * (abs(gained) > 1)} than "
            "it began with. The cost leaves out any run that puts this right.",
            value=gained,
            limit=0,
            station_id=station.id,
            train_type=train.id,
        )


def _punctuality(trips: SimulatedTrips) -> Iterator[Violation]:
    share, least = trips.delays.punctuality, trips.model.problem.plan_rules.min_punctuality
    if least and share < least:
        yield Violation(
            rule=Rule.PUNCTUALITY,
            message=f"{math.floor(1000 * share) / 10:g}% of trips end within "
            f"{PUNCTUAL_SECONDS // 60} minutes of their time; "
            f"the least allowed is {100 * least:g}%.",
            value=share,
            limit=least,
        )


def _km(links: LinkedTrips) -> Iterator[Violation]:
    km, most = float(links.km.sum()), links.model.problem.plan_rules.max_train_km
    if most is not None and km > most + KM_TOLERANCE:
        message = f"The trains run {km:,.1f} km; the most allowed is {most:,.1f}."
        yield Violation(rule=Rule.TRAIN_KM, message=message, value=km, limit=most)


def cycle_violations(rules: PlanRules, scheme: SchemeArray) -> Iterator[Violation]:
    repeats = int(np.gcd.reduce(scheme["frequency"]))
    if (count := int(scheme["frequency"].sum()) // repeats) > (most := rules.max_trains_per_cycle):
        message = (
            f"The scheme has {count} trains each way before it repeats; the most allowed is {most}."
        )
        yield Violation(rule=Rule.TRAINS_PER_CYCLE, message=message, value=count, limit=most)
    if rules.whole_minutes and 60 % repeats:
        message = f"The scheme repeats every {60 / repeats:.2f} minutes, which is no whole number."
        yield Violation(rule=Rule.WHOLE_MINUTES, message=message, value=3600 / repeats)
