"""The limits that a planner sets. `schemes/rules/` defines what each means for a scheme."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Annotated

from turnback_solver._fields import Input, Setting
from turnback_solver.limits import MAX_BANDS, MAX_FREQUENCY, MAX_ROUTES, MAX_TRAINS_PER_CYCLE


class Rule(Enum):
    """A condition that a scheme must meet. Violations and conflicts name the rule at fault."""

    ROUTE_COUNT = auto()
    EXPRESS_ROUTES = auto()
    DISTINCT_ROUTES = auto()
    ROUTE_FREQUENCY = auto()
    STATION_SERVICE = auto()
    SECTION_FREQUENCY = auto()
    SECTION_CAPACITY = auto()
    TURNBACK_CAPACITY = auto()
    DEPARTURES = auto()
    FLEET_SIZE = auto()
    EXPRESS_STOPS = auto()
    PRIORITY_STATION = auto()
    DEMAND_NOT_CARRIED = auto()
    PINNED_ROUTE = auto()
    TRAINS_PER_CYCLE = auto()
    TRAIN_LOAD = auto()
    STATION_INTERVAL = auto()
    HEADWAY = auto()
    RUN_TIME = auto()
    TRAIN_BALANCE = auto()
    PUNCTUALITY = auto()
    TRAIN_KM = auto()
    WHOLE_MINUTES = auto()


@dataclass(frozen=True, kw_only=True)
class Rules(Input):
    """What a scheme must keep to. `None` is no limit."""

    max_routes: Annotated[int, Setting("Most routes", least=1, most=MAX_ROUTES)] = 4
    max_express_routes: Annotated[int | None, Setting("Most express routes")] = None
    max_express_stops: Annotated[int | None, Setting("Most stops of an express")] = None
    max_departures_per_hour: Annotated[
        float | None, Setting("Most trains an hour, all routes together")
    ] = None
    min_route_frequency: Annotated[
        float, Setting("Fewest trains an hour on a route", most=MAX_FREQUENCY)
    ] = 1
    max_route_frequency: Annotated[
        float | None, Setting("Most trains an hour on a route", most=MAX_FREQUENCY)
    ] = None
    min_section_frequency: Annotated[
        float, Setting("Fewest trains an hour on a section", most=MAX_FREQUENCY)
    ] = 1
    max_section_frequency: Annotated[
        float, Setting("Most trains an hour on a section", most=MAX_FREQUENCY)
    ] = 30
    capacity_surplus: Annotated[float, Setting("Share of capacity kept spare")] = 0


@dataclass(frozen=True, kw_only=True)
class TimetableRules(Input):
    """What a timetable must keep to.

    The last two are shares: of a section's run time, and of a route's even interval.
    """

    min_headway_seconds: Annotated[
        float, Setting("Least headway, in seconds", least=1, most=3600)
    ] = 90
    max_hold_seconds: Annotated[float, Setting("Longest hold, in seconds", most=1800)] = 240
    max_run_supplement: Annotated[float, Setting("Largest share added to a run time", most=1)] = (
        0.15
    )
    max_interval_deviation: Annotated[
        float, Setting("Largest share by which an interval is uneven", most=1)
    ] = 0.5


@dataclass(frozen=True, kw_only=True)
class PlanRules(Input):
    """What a plan must keep to, beside the rules and the timetable rules. `None` is no limit."""

    max_trains_per_cycle: Annotated[
        int,
        Setting("Most trains each way before a plan repeats", least=1, most=MAX_TRAINS_PER_CYCLE),
    ] = 6
    max_load_factor: Annotated[
        float, Setting("Largest load of a train, as a share of its capacity", least=0.01, most=100)
    ] = 1
    max_interval_seconds: Annotated[
        float | None,
        Setting("Longest time between stopping trains, in seconds", least=1, most=3600),
    ] = None
    max_bands: Annotated[int, Setting("Most bands in a day", least=1, most=MAX_BANDS)] = 6
    min_punctuality: Annotated[
        float | None, Setting("Least share of trips that are punctual", most=1)
    ] = None
    max_train_km: Annotated[float | None, Setting("Most train-km")] = None
    whole_minutes: bool = False
