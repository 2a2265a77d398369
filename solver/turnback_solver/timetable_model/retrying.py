"""An alternative that was planned for one problem, priced and checked unchanged in another."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from turnback_solver.arrays.demand import build_demand, hourly_demand, trip_matrix
from turnback_solver.arrays.scheme import to_array
from turnback_solver.day_plan import DayAlternative
from turnback_solver.evaluation import Violation
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.plan import Alternative
from turnback_solver.problem import Problem
from turnback_solver.rules import Rule
from turnback_solver.scenarios import passing
from turnback_solver.scheme import Scheme
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.supply import supply_of
from turnback_solver.timetable import Trip
from turnback_solver.timetable_model.day.alternative import alternative_of as day_alternative_of
from turnback_solver.timetable_model.day.model import DayModel, build_day_model
from turnback_solver.timetable_model.hour.alternatives import alternative_of
from turnback_solver.timetable_model.hour.assemble import priced_hour, stored_links
from turnback_solver.timetable_model.model import model_of_an_hour
from turnback_solver.timetable_model.performance import simulated
from turnback_solver.timetable_model.pricing import LinkedTrips, PricedTrips, price
from turnback_solver.timetable_model.public_trips import table_of
from turnback_solver.timetable_model.published import cheapest_links
from turnback_solver.timetable_model.trips import EXTRA, NONE, REGULAR
from turnback_solver.timetable_model.violations import cycle_violations, violations_of
from turnback_solver.validation.timetable import day_faults, timetable_faults


class Retrier:
    def __init__(self, problem: Problem, closed: Collection[str], *, whole_day: bool) -> None:
        self.problem, self._closed = problem, closed
        self._demand = build_demand(problem)
        self.model = (
            build_day_model(problem) if whole_day else model_of_an_hour(problem, self._demand)
        )

    def retried(
        self, old: Alternative | DayAlternative, source: Problem, to_beat: float = math.inf
    ) -> Any:
        """It lists the rules that it breaks. None if it cannot run here, or is too dear to try."""
        if isinstance(old, Alternative):
            hour = replace(self._passing(old.timetable), rules=self.problem.timetable_rules)
            hour = replace(
                hour, scheme=self._scheme(hour.scheme), overtakes=(), through_overtakes=()
            )
            if any(timetable_faults(hour, self.problem)):
                return None
            priced = price(stored_links(self.model, hour))
            if (priced.planned_cost.total or 0) >= to_beat:
                return None
            new = alternative_of(
                self.problem, priced_hour(priced, self._demand, to_array(self.problem, hour.scheme))
            )
            broken = (*new.timetable.violations, *self._slack_violations(priced, source))
            return replace(new, timetable=replace(new.timetable, violations=broken))
        bands = tuple(replace(each, scheme=self._scheme(each.scheme)) for each in old.bands)
        day = replace(
            self._passing(old), routes=self._scheme(Scheme(routes=old.routes)).routes, bands=bands
        )
        if any(day_faults(replace(day, station_impacts=(), journey_impacts=()), self.problem)):
            return None
        priced = self._priced_day(day, source)
        if (priced.planned_cost.total or 0) >= to_beat:
            return None
        run, family = simulated(priced), to_array(self.problem, Scheme(routes=day.routes))
        broken = (
            *violations_of(run),
            *self._band_violations(day),
            *self._slack_violations(priced, source),
        )
        return replace(day_alternative_of(run, family, bands), violations=broken)

    def _scheme(self, scheme: Scheme) -> Scheme:
        return Scheme(routes=tuple(passing(each, self._closed) for each in scheme.routes))

    def _passing(self, service: Any) -> Any:
        """It keeps its times at the open stations. A trip that ends at a closed one cannot run."""

        def kept(trip: Trip) -> Trip:
            inner = (each for each in trip.events[1:-1] if each.station not in self._closed)
            return replace(trip, events=(trip.events[0], *inner, trip.events[-1]))

        trips, others = (tuple(map(kept, each)) for each in (service.trips, service.through_trips))
        return replace(service, trips=trips, through_trips=others, performance=None)

    def _priced_day(self, day: DayAlternative, source: Problem) -> PricedTrips:
        assert isinstance(self.model, DayModel)
        same_depots = [s.id for s in source.line.stations if s.depot] == [
            s.id for s in self.problem.line.stations if s.depot
        ]
        own, blocks = (
            [trip for trip in day.trips if same_depots or not trip.empty],
            defaultdict(list),
        )
        trips = table_of(self.model, day.routes, own, day.through_trips)
        for index in trips.records["leaves"][: len(own)].argsort(kind="stable").tolist():
            blocks[own[index].block].append(index)
        pairs = [pair for block in blocks.values() for pair in pairwise(block)]
        return price(cheapest_links(self.model, trips, pairs, self.model.depots.with_runs))

    def _band_violations(self, day: DayAlternative) -> Iterator[Violation]:
        assert isinstance(self.model, DayModel)
        problem, railway = self.problem, self.model.plan.railway
        found: dict[Rule, Violation] = {}
        for band in day.bands:
            scheme = to_array(problem, band.scheme)
            found |= {each.rule: each for each in cycle_violations(problem.plan_rules, scheme)}
            for period in problem.demand_periods:
                if (
                    band.start_seconds < period.end_seconds
                    and period.start_seconds < band.end_seconds
                ):
                    demand = hourly_demand(
                        self.model.track, trip_matrix(problem.line, period.demand)
                    )
                    broken = broken_rules(
                        problem, railway, demand, scheme, supply_of(railway, scheme)
                    )
                    found |= {each.rule: each for each in broken}
        yield from found.values()
        if (
            len(day.routes) > problem.rules.max_routes
            or len(day.bands) > problem.plan_rules.max_bands
        ):
            yield Violation(rule=Rule.ROUTE_COUNT, message="The day has too many routes or bands.")

    def _slack_violations(self, links: LinkedTrips, source: Problem) -> Iterator[Violation]:
        (records, events, times, _), limits = links.trips, self.model.limits
        leaving = np.flatnonzero(
            np.isin(records["role"], (REGULAR, EXTRA))[events["trip"]] & (events["way"] != NONE)
        )
        runs = (
            times[2 * leaving + 2]
            - times[2 * leaving + 1]
            - limits.ways["most_run"][events["way"][leaving]]
        )
        stops = (
            np.diff(times)[2 * leaving] - limits.stations["most_dwell"][events["station"][leaving]]
        )
        before, now = (
            each.timetable_rules.max_interval_deviation for each in (source, self.problem)
        )
        if max(runs.max(), stops.max()) > SECONDS_TOLERANCE or now < before:
            message = (
                "Its holds, run times or intervals may be longer than the timetable rules allow."
            )
            yield Violation(rule=Rule.RUN_TIME, message=message)
