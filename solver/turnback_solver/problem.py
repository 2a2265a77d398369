"""What a planner gives us: a line, its demand, trains, costs and rules.

Field names and nesting follow the `turnback.v1.Problem` message, so a fault's path is the same in
a file, a request and Python. Everything is per hour of operation, in one currency.
"""

import copy
from dataclasses import dataclass, field

from turnback_solver._fields import Input
from turnback_solver.conditions import Conditions
from turnback_solver.costs import PassengerCosts, TrainType, has_paper_costs
from turnback_solver.demand import Demand, DemandPeriod
from turnback_solver.feed_details import FeedDetails
from turnback_solver.line import Line
from turnback_solver.rules import PlanRules, Rules, TimetableRules
from turnback_solver.scheme import PinnedRoute, ThroughRoute
from turnback_solver.validation.problem import problem_faults
from turnback_solver.validation.values import raise_if_any


@dataclass(frozen=True, kw_only=True)
class Problem(Input):
    """One line to plan, with its demand, trains, costs and rules.

    It checks itself when it is built, and raises `InvalidInputError` with every fault it finds.
    """

    name: str = ""
    line: Line
    demand: Demand = field(default_factory=Demand)
    train_types: tuple[TrainType, ...]
    passenger_costs: PassengerCosts
    rules: Rules = field(default_factory=Rules)
    pinned_routes: tuple[PinnedRoute, ...] = ()
    assumptions: tuple[str, ...] = ()
    timetable_rules: TimetableRules = field(default_factory=TimetableRules)
    plan_rules: PlanRules = field(default_factory=PlanRules)
    currency: str = ""
    demand_periods: tuple[DemandPeriod, ...] = ()
    through_routes: tuple[ThroughRoute, ...] = ()
    conditions: Conditions = field(default_factory=Conditions)
    feed: FeedDetails | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        raise_if_any(problem_faults(self))

    def __repr__(self) -> str:
        """Short, since a notebook shows it, and the demand may have many thousand flows."""
        trips = sum(flow.trips_per_hour for flow in self.demand.flows)
        size = f"{len(self.line.stations)} stations, {trips:,.0f} trips an hour"
        return f"<Problem {self.name!r}: {size}>"

    @property
    def notices(self) -> tuple[str, ...]:
        """What is not wrong with the problem, but may surprise its author."""
        flows = self.demand.flows
        dropped = sum(flow.trips_per_hour for flow in flows if flow.origin == flow.destination)
        notices = []
        if dropped:
            notices.append(f"Dropped {dropped:,.10g} trips an hour from a station to itself.")
        if not any(flow.trips_per_hour and flow.origin != flow.destination for flow in flows):
            notices.append("There is no demand, so only the operator's cost counts.")
        return tuple(notices)


def varied(problem: Problem, **changes: object) -> Problem:
    """For changes that are known to be valid. Checking every flow again can take a second."""
    variant = copy.copy(problem)
    for name, value in changes.items():
        object.__setattr__(variant, name, value)
    return variant


def has_paper_costs_in(problem: Problem) -> bool:
    """For its passengers, or for any of its trains."""
    return has_paper_costs(problem.passenger_costs) or any(
        map(has_paper_costs, problem.train_types)
    )
