"""Questions other than the cheapest scheme: what to ask for, and what comes back."""

from dataclasses import dataclass

from turnback_solver._fields import Input
from turnback_solver.demand import Demand
from turnback_solver.evaluation import Cost, Evaluation
from turnback_solver.rules import Rule
from turnback_solver.schedule import Schedule
from turnback_solver.scheme import Scheme


@dataclass(frozen=True, kw_only=True)
class NamedScheme(Input):
    """A scheme to compare, and what to call it."""

    name: str = ""
    scheme: Scheme


@dataclass(frozen=True, kw_only=True)
class NamedDemand(Input):
    """A demand to sweep over, and what to call it."""

    name: str = ""
    demand: Demand


@dataclass(frozen=True, kw_only=True)
class ComparisonStudy(Input):
    """Asks for schemes to be priced side by side.

    Given none, it compares the best all-stop route, the best scheme without an express, and the
    best of all.
    """

    schemes: tuple[NamedScheme, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SweepStudy(Input):
    """Asks how the best scheme changes with the demand or the fleet.

    Each demand level, demand and fleet size is one scenario. Given none, the scenarios are 50, 80,
    100 and 120% of the demand.
    """

    demand_levels: tuple[float, ...] = ()
    demands: tuple[NamedDemand, ...] = ()
    fleet_sizes: tuple[int, ...] = ()
    passenger_weights: tuple[float, ...] = (0.25, 0.5, 1, 2, 4)


@dataclass(frozen=True, kw_only=True)
class TimetableStudy(Input):
    """Asks for a timetable for a scheme, which may break the problem's rules."""

    scheme: Scheme


@dataclass(frozen=True, kw_only=True)
class PlanStudy(Input):
    """Asks for routes, stops and frequencies chosen together with a repeating timetable.

    Today's scheme, which may break the problem's rules, is priced in the same way. Each of
    `what_ifs`, such as "demand_scale=1.2;train.fleet_size=24", is planned too. Given `trips`, it
    prices those in place of a search.
    """

    today: Scheme | None = None
    what_ifs: tuple[str, ...] = ()
    trips: Schedule | None = None


@dataclass(frozen=True, kw_only=True)
class DayPlanStudy(Input):
    """Asks for one timetable for all the problem's demand periods.

    Today's trips, which may break the problem's rules, are priced in the same way. The rest is as
    for an hour.
    """

    today: Schedule | None = None
    what_ifs: tuple[str, ...] = ()
    trips: Schedule | None = None


@dataclass(frozen=True, kw_only=True)
class Study(Input):
    """A question to answer in place of a plain solve. Set exactly one of its fields."""

    comparison: ComparisonStudy | None = None
    sweep: SweepStudy | None = None
    timetable: TimetableStudy | None = None
    plan: PlanStudy | None = None
    day_plan: DayPlanStudy | None = None


@dataclass(frozen=True, kw_only=True)
class ComparedScheme:
    """One column of a comparison. It has no scheme if none of its kind was found."""

    name: str
    scheme: Scheme | None
    evaluation: Evaluation | None
    gap: float | None = None
    infeasible: bool = False


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Schemes side by side, each priced on the same problem."""

    schemes: tuple[ComparedScheme, ...]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """One version of the problem in a sweep, such as "80% demand", and its best candidate."""

    name: str
    best_candidate_index: int | None
    gap: float | None
    infeasible: bool


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How one candidate scheme fares in one scenario of a sweep."""

    cost: Cost
    broken_rules: tuple[Rule, ...]
    regret: float | None


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A scheme that some scenario chose, with its outcome in each scenario, in their order."""

    name: str
    scheme: Scheme
    outcomes: tuple[Outcome, ...]
    worst_regret: float | None


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """The best scheme when passengers' costs count so many times, priced without that weight."""

    passenger_weight: float
    scheme: Scheme
    cost: Cost


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """How schemes fare when demand or the fleet changes, and which is regretted least."""

    scenarios: tuple[Scenario, ...]
    candidates: tuple[Candidate, ...]
    most_robust_index: int | None
    trade_offs: tuple[TradeOff, ...]
