"""A *pattern* is a cycle with its times settled, ready to be run in any band."""

import math
import random
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from turnback_solver.arrays.railway import LOAD_FACTOR_TOLERANCE, SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import SchemeArray, empty_scheme
from turnback_solver.compiled.arrays import Flags, Floats, aligned_zeros
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.day.slots import Slots
from turnback_solver.timetable_model.demand import steady_demand
from turnback_solver.timetable_model.hour.annealer import Annealer
from turnback_solver.timetable_model.hour.cycle import Cycle
from turnback_solver.timetable_model.hour.full_hour import hour_of_trips
from turnback_solver.timetable_model.hour.scoring import Accuracy, Workspace
from turnback_solver.timetable_model.journeys.crowding import crowding_cost
from turnback_solver.timetable_model.journeys.travel import travel
from turnback_solver.timetable_model.pricing import LinkedTrips
from turnback_solver.timetable_model.routes import Family, Frequencies, RouteTable
from turnback_solver.timetable_model.trips import (
    Trips,
    empty_trips,
    selected,
    set_end_stops,
)


@dataclass(frozen=True, eq=False)
class HourOfTrips:
    """One direction's, in order. They are numbered on through the hours before and after."""

    trips: Trips
    # When each enters the busiest section, from 0 to below 3600.
    band_seconds: list[float]

    def first_from(self, seconds: float) -> int:
        hour, rest = divmod(seconds, SECONDS_PER_HOUR)
        return int(hour) * len(self.band_seconds) + bisect_left(self.band_seconds, rest)

    def seconds_of(self, number: int) -> float:
        hour, index = divmod(number, len(self.band_seconds))
        return hour * SECONDS_PER_HOUR + self.band_seconds[index]


@dataclass(frozen=True, eq=False)
class Pattern:
    scheme: SchemeArray
    frequencies: Frequencies
    cycle_seconds: float
    # [direction]
    hours: tuple[HourOfTrips, ...]
    # [slot]: whether its scheme keeps the rules there; and its cost there if it ran for ever,
    # which is infinite if it breaks a rule or overfills a train.
    keeps_rules: Flags
    costs: Floats
    # [edge of a slot]: the part of those costs up to there that is from delays.
    delay_costs: Floats
    # [train type]
    fleets: Floats
    km_per_hour: float

    @property
    def family(self) -> Family:
        return frozenset(route for route, _ in self.frequencies)

    @property
    def interval_seconds(self) -> float:
        """The mean time between its trips."""
        return SECONDS_PER_HOUR / max(1, sum(frequency for _, frequency in self.frequencies))


def no_service(slots: Slots) -> Pattern:
    """For a time that no period covers."""
    none = HourOfTrips(empty_trips(0, 0), [])
    free = np.asarray(~slots.overlaps.any(axis=1))
    costs = np.where(free & (slots.needed_flows == 0), 0, np.inf)
    return Pattern(
        empty_scheme(0),
        (),
        0,
        (none, none),
        free,
        costs,
        np.zeros(len(slots.edges)),
        np.zeros(1),
        0,
    )


def pattern_of(model: DayModel, slots: Slots, table: RouteTable, cycle: Cycle) -> Pattern | None:
    """`None` if it breaks a limit at any demand."""
    hour = slots.whole_day
    hour = hour._replace(limits=hour.limits._replace(load_factor=math.inf))
    halt = np.zeros(1, np.bool_)
    annealer = Annealer(hour, cycle, random.Random(0), halt, fixed_scheme=True)
    scored = annealer.rescored(cycle, Accuracy.QUICK)
    if not (scored and scored.keeps_limits):
        return None
    cycle, keeps_rules = scored.cycle, np.isfinite(slots.estimates(cycle.scheme[None].copy())[0])
    summary, space = cycle.summary[0], annealer.space
    passengers = summary["passenger_cost_by_way"].sum()
    costs = np.where(keeps_rules, 0, np.inf)
    for direction in range(2):
        _add_passengers(model, slots, space, direction, costs)
    # Delays are estimated for the day's mean demand, and taken to grow with the other costs.
    delays = np.nan_to_num(costs, posinf=0) * summary["delay_cost"] / (passengers or 1)
    costs += delays + scored.cost - passengers - summary["delay_cost"]
    trips, running = hour_of_trips(hour, cycle), np.flatnonzero(cycle.scheme["frequency"])
    numbers = np.zeros(len(cycle.scheme) + len(hour.railway.through), np.int64)
    numbers[running] = [table.index_of(cycle.scheme[slot]) for slot in running]
    # From here on, each trip stands alone.
    trips.records["route"] = numbers[trips.records["route"]]
    trips.records[["frequency", "repeat_seconds", "repeated_trip", "runs_on"]] = 0
    set_end_stops(trips, model.limits.stations["end_dwell"])
    return Pattern(
        scheme=cycle.scheme[running],
        frequencies=table.frequencies_of(cycle.scheme),
        cycle_seconds=SECONDS_PER_HOUR / cycle.summary[0]["repeats"],
        hours=tuple(_hour_of(model, trips, direction) for direction in range(2)),
        keeps_rules=keeps_rules,
        costs=costs * slots.hours,
        delay_costs=np.append(0, delays * slots.hours).cumsum(),
        fleets=space.fleets.copy(),
        km_per_hour=float(LinkedTrips(model, trips).km.sum()),
    )


def _add_passengers(
    model: DayModel, slots: Slots, space: Workspace, direction: int, costs: Floats
) -> None:
    """To each slot's cost, for the cycle last scored. An overfull train makes it infinite."""
    own, table = space.travels[direction], space.tables[direction]
    demand = steady_demand(trips := aligned_zeros(*slots.pairs[direction].shape))
    repeats = SECONDS_PER_HOUR / own.hops.summary[0]["period"]

    def send(passengers: Floats, *, with_loads: bool) -> None:
        trips[:] = passengers
        travel(model.limits.order, direction, demand, model.prices, with_loads, own, space.never)

    send(slots.pairs[direction], with_loads=False)
    costs += repeats * slots.passenger_costs(own.loads.costs)
    events = own.hops.records["event"][: own.hops.summary[0]["count"]]
    trains = table.records["train"][table.events["trip"][events]]
    room = model.trains["capacity"][trains] * (
        model.plan.limits.load_factor + LOAD_FACTOR_TOLERANCE
    )
    free = (
        np.minimum(room, model.seating["seats"][trains]) if model.seating["price"].any() else room
    )
    # No train can have more than all who travel in a cycle.
    loads_matter = slots.peak_flows[:, direction] / repeats > free.min()
    for slot in np.flatnonzero(np.isfinite(costs) & loads_matter).tolist():
        send(slots.trips(slot, direction), with_loads=True)
        costs[slot] += repeats * crowding_cost(model.seating, table, own)
        if (own.loads.on_board[events] > room).any():
            costs[slot] = np.inf


def _hour_of(model: DayModel, both_ways: Trips, direction: int) -> HourOfTrips:
    trips = selected(both_ways, np.flatnonzero(both_ways.records["direction"] == direction))
    hours, seconds = np.divmod(model.band_seconds(trips, direction), SECONDS_PER_HOUR)
    order = seconds.argsort(kind="stable")
    return HourOfTrips(
        selected(trips, order, -SECONDS_PER_HOUR * hours[order]), seconds[order].tolist()
    )
