"""What a planner gives us: a line, its demand, trains, costs and rules.

Field names and nesting follow the `turnback.v1.Problem` message, so a fault's path is the same in
a file, a request and Python. Everything is per hour of operation, in one currency.
"""

from dataclasses import dataclass, field

from turnback_solver.faults import raise_if_any
from turnback_solver.problem_checks import problem_faults


@dataclass(frozen=True, kw_only=True)
class Turnback:
    """How many trains an hour can turn at a station, and how long turning takes."""

    start_capacity: float = 0
    end_capacity: float = 0
    seconds: float = 0


@dataclass(frozen=True, kw_only=True)
class Station:
    """Without `turnback`, a terminus turns any number of trains and any other station none."""

    id: str
    name: str = ""
    stop_seconds: float = 0
    priority: bool = False
    turnback: Turnback | None = None
    latitude: float | None = None
    longitude: float | None = None
    allows_overtaking: bool = False

    @property
    def label(self) -> str:
        """What to call it in a message."""
        return self.name or self.id


@dataclass(frozen=True, kw_only=True)
class Section:
    """The track between neighbouring stations. `run_seconds` excludes stopping at either."""

    length_km: float
    run_seconds: float


@dataclass(frozen=True, kw_only=True)
class Line:
    """Stations in outbound order. Section `i` joins stations `i` and `i + 1`."""

    stations: tuple[Station, ...]
    sections: tuple[Section, ...]

    def section_label(self, index: int) -> str:
        return f"{self.stations[index].label} - {self.stations[index + 1].label}"


@dataclass(frozen=True, kw_only=True, slots=True)
class Flow:
    origin: str
    destination: str
    trips_per_hour: float


@dataclass(frozen=True, kw_only=True)
class Demand:
    """Repeated pairs add up. Trips from a station to itself are dropped, with a notice."""

    flows: tuple[Flow, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TrainType:
    id: str
    capacity: float
    cost_per_hour: float
    cost_per_km: float
    fleet_size: int | None = None


@dataclass(frozen=True, kw_only=True)
class PassengerCosts:
    """`wait_factor` is the mean wait as a share of the headway: 1 if random, 0.5 if regular."""

    wait_per_hour: float
    ride_per_hour: float
    per_transfer: float
    wait_factor: float = 1


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a scheme must keep to. `None` is no limit."""

    max_routes: int = 4
    max_express_routes: int | None = None
    max_express_stops: int | None = None
    max_departures_per_hour: float | None = None
    min_route_frequency: float = 1
    max_route_frequency: float | None = None
    min_section_frequency: float = 1
    max_section_frequency: float = 30
    capacity_surplus: float = 0


@dataclass(frozen=True, kw_only=True)
class TimetableRules:
    """The last two are shares: of a section's run time, and of a route's even interval."""

    min_headway_seconds: float = 90
    max_hold_seconds: float = 240
    max_run_supplement: float = 0.15
    max_interval_deviation: float = 0.5


@dataclass(frozen=True, kw_only=True)
class PinnedRoute:
    """A route that a scheme must have. A frequency or train type that is left out may be any."""

    stops: tuple[str, ...]
    allows_more_stops: bool = False
    frequency: float | None = None
    train_type: str = ""


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A valid problem: construction raises `InvalidInputError` with every fault otherwise."""

    name: str = ""
    line: Line
    demand: Demand = field(default_factory=Demand)
    train_types: tuple[TrainType, ...]
    passenger_costs: PassengerCosts
    rules: Rules = field(default_factory=Rules)
    pinned_routes: tuple[PinnedRoute, ...] = ()
    assumptions: tuple[str, ...] = ()
    timetable_rules: TimetableRules = field(default_factory=TimetableRules)

    def __post_init__(self) -> None:
        raise_if_any(problem_faults(self))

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
