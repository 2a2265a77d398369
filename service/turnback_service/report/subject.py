"""What a page or a set of tables is about."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import RULE_FLEET_SIZE, Baseline, Violation
from turnback.v1.problem_pb2 import Problem
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.solve_pb2 import SOLVE_STATUS_UNSPECIFIED, Result
from turnback.v1.timetable_pb2 import Timetable
from turnback_service.messages.alternatives import day_named
from turnback_service.messages.restore import restored
from turnback_service.report.costing import Costing, all_stop_label, by_frequencies, on_timetable
from turnback_service.report.layout import Layout
from turnback_service.report.sentences import is_timetable_study
from turnback_service.report.text import in_currency, money, per, printable, rounded
from turnback_solver import Line, PassengerCosts
from turnback_solver.service_api import Track, track_of


def displayable(text: str) -> str:
    """The text with escapes for control characters, and whatever else XML forbids."""
    return re.sub("[\ufffe\uffff]", lambda match: ascii(match[0])[1:-1], printable(text, "utf-8"))


@dataclass(frozen=True)
class Subject:
    problem: Problem
    result: Result
    # Which of a day's alternatives the details are of. Default: the recommended one.
    day_name: str | None = None

    @property
    def is_day(self) -> bool:
        return self.result.HasField("day_plan")

    @property
    def per(self) -> str:
        return per(self.is_day)

    @cached_property
    def day(self) -> DayAlternative | None:
        return day_named(self.result.day_plan, self.day_name)

    @property
    def scheme(self) -> Scheme:
        """For a day, its routes at their highest frequencies."""
        if self.day:
            return Scheme(routes=self.day.routes)
        return (
            self.result.scheme if self.result.HasField("scheme") else self.result.timetable.scheme
        )

    @property
    def service(self) -> Timetable | DayAlternative:
        """The trips that the details are of."""
        return self.day or self.result.timetable

    @cached_property
    def track(self) -> Track:
        return track_of(restored(Line, self.problem.line))

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.track)

    @property
    def busiest_section(self) -> tuple[int, int]:
        """Of a day: its stations, outbound."""
        return self.track.ends[self.result.day_plan.busiest_section_index]

    @property
    def simplest(self) -> str:
        """What the baseline is."""
        return "all-stop service" if self.track.has_branches else "single all-stop route"

    @property
    def was_solved(self) -> bool:
        """False for a scheme that was only priced or timetabled."""
        result = self.result
        return result.status != SOLVE_STATUS_UNSPECIFIED and not is_timetable_study(result)

    @property
    def baseline(self) -> Baseline | None:
        return self.result.baseline if self.result.HasField("baseline") else None

    @cached_property
    def frequency_costing(self) -> Costing | None:
        """None without a scheme, and for a plan, which is priced only on its timetable."""
        result = self.result
        if not result.HasField("scheme") or result.HasField("plan"):
            return None
        return by_frequencies(self.problem, result.scheme, result.evaluation, self.baseline)

    @cached_property
    def timetable_costing(self) -> Costing | None:
        return on_timetable(self.problem, self.result.timetable, self.baseline)

    @property
    def costing(self) -> Costing | None:
        """The one that a report leads with."""
        return self.timetable_costing or self.frequency_costing

    @cached_property
    def violations(self) -> list[Violation]:
        """With a timetable, the fleet is counted from its duties, not from the frequencies."""
        result, timetable = self.result, self.result.timetable
        if self.day:
            return list(self.day.violations)
        if not timetable.trips:
            return list(result.evaluation.violations)
        found = [each for each in result.evaluation.violations if each.rule != RULE_FLEET_SIZE]
        found += [each for each in timetable.violations if each not in found]
        return found if timetable.HasField("cost") else [*found, *self._stored_fleet_violations()]

    @property
    def notices(self) -> list[str]:
        """Without those that only repeat a violation, or give an estimate of the fleet."""
        result = self.result
        said = {each.message for each in (*self.violations, *result.evaluation.violations)}
        notices = [*result.notices, *result.evaluation.notices, *result.timetable.notices]
        notices += self.day.notices if self.day else []
        return [each for each in dict.fromkeys(notices) if each not in said]

    def _stored_fleet_violations(self) -> Iterator[Violation]:
        """A stored timetable without a cost has no violations either."""
        duties = self.result.timetable.duties
        for train in self.problem.train_types:
            needed = sum(duty.trains for duty in duties if duty.train_type == train.id)
            if train.HasField("fleet_size") and needed > train.fleet_size:
                yield Violation(
                    rule=RULE_FLEET_SIZE,
                    message=f"The timetable needs {needed} {train.id} trains; "
                    f"the fleet has {train.fleet_size:g}.",
                    value=needed,
                    limit=train.fleet_size,
                    train_type=train.id,
                )

    @property
    def ride_per_hour(self) -> float:
        return self.problem.passenger_costs.ride_per_hour

    @property
    def wait_factor(self) -> float:
        costs = self.problem.passenger_costs
        return costs.wait_factor if costs.HasField("wait_factor") else PassengerCosts.wait_factor

    @cached_property
    def names(self) -> list[str]:
        """Of the stations, as the line lists them."""
        return [displayable(each.name.strip() or each.id) for each in self.problem.line.stations]

    @cached_property
    def trips(self) -> list[list[float]]:
        """In the hour or the day, by origin and then destination."""
        trips = [[0.0] * len(self.names) for _ in self.names]
        spans = [(self.problem.demand, 1.0)]
        if self.is_day:
            periods = self.problem.demand_periods
            spans = [(p.demand, (p.end_seconds - p.start_seconds) / 3600) for p in periods]
        for demand, hours in spans:
            for flow in demand.flows:
                if flow.origin != flow.destination:
                    row = trips[self.track.position[flow.origin]]
                    row[self.track.position[flow.destination]] += hours * flow.trips_per_hour
        return trips

    def name(self, station_id: str) -> str:
        return self.names[self.track.position[station_id]]

    def money(self, amount: float) -> str:
        """With the problem's currency, if it names one."""
        return money(amount, displayable(self.problem.currency))

    def about(self, amount: float, digits: int = 2) -> str:
        """The same, to so many significant digits."""
        return f"{rounded(amount, digits)} {displayable(self.problem.currency).strip()}".rstrip()

    def in_currency(self, label: str) -> str:
        return in_currency(label, displayable(self.problem.currency))

    @property
    def all_stop_label(self) -> str:
        """For a chart by frequencies."""
        return all_stop_label(self.result.baseline.broken_rules)
