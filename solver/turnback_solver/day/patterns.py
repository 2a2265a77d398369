"""A *pattern* is a cycle with its times settled, ready to be run in any band."""

import math
import random
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from turnback_solver.arrays.railway import (
    INBOUND,
    LOAD_FACTOR_TOLERANCE,
    OUTBOUND,
    SECONDS_PER_HOUR,
)
from turnback_solver.arrays.scheme import SchemeArray, empty_scheme
from turnback_solver.compiled.arrays import Flags, Floats, Records
from turnback_solver.day.model import DayModel
from turnback_solver.day.routes import Family, Frequencies, RouteTable
from turnback_solver.day.slots import Slots
from turnback_solver.day.trips import TRIP, set_end_stops, sign_of, trip_records
from turnback_solver.planning.annealer import Annealer
from turnback_solver.planning.cycle import Cycle, cycle_like
from turnback_solver.planning.scoring import Workspace
from turnback_solver.pricing.journeys.loading import load_trains


@dataclass(frozen=True, eq=False)
class HourOfTrips:
    """One direction's, in order. They are numbered on through the hours before and after."""

    records: Records
    times: Floats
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

    @property
    def family(self) -> Family:
        return frozenset(route for route, _ in self.frequencies)

    @property
    def interval_seconds(self) -> float:
        """The mean time between its trips."""
        return SECONDS_PER_HOUR / max(1, sum(frequency for _, frequency in self.frequencies))


def no_service(model: DayModel, slots: Slots) -> Pattern:
    """For a time that no period covers."""
    none = HourOfTrips(np.zeros(0, TRIP), np.zeros((0, len(model.all_stop_times))), [])
    free = np.asarray(~slots.overlaps.any(axis=1))
    costs = np.where(free & (slots.needed_flows == 0), 0, np.inf)
    return Pattern(empty_scheme(0), (), 0, (none, none), free, costs)


def pattern_of(model: DayModel, slots: Slots, table: RouteTable, cycle: Cycle) -> Pattern | None:
    """`None` if it breaks a limit at any demand."""
    hour = slots.whole_day
    hour = hour._replace(limits=hour.limits._replace(load_factor=math.inf))
    halt = np.zeros(1, np.bool_)
    annealer = Annealer(hour, cycle, random.Random(0), halt, fixed_scheme=True)
    scored = annealer.run(cycle_like(cycle), 0, 1.0, needs_times=False)
    if not (scored and scored.keeps_limits):
        return None
    cycle, keeps_rules = scored.cycle, np.isfinite(slots.estimates(cycle.scheme[None].copy())[0])
    operator = scored.cost - cycle.summary[0]["passenger_cost_by_way"].sum()
    passengers = slots.passenger_costs([each.mean_costs for each in annealer.quick.labels])
    costs = np.where(keeps_rules, operator + passengers, np.inf)
    joint = annealer.quick.joint if len(hour.railway.through) else cycle
    for direction in (OUTBOUND, INBOUND):
        _refuse_overloads(model, slots, joint, direction, annealer.quick, costs)
    return Pattern(
        scheme=cycle.scheme[cycle.scheme["frequency"] > 0],
        frequencies=table.frequencies_of(cycle.scheme),
        cycle_seconds=SECONDS_PER_HOUR / cycle.summary[0]["repeats"],
        hours=tuple(_hour_of(model, table, joint, way, annealer.quick) for way in range(2)),
        keeps_rules=keeps_rules,
        costs=costs * slots.hours,
    )


def _refuse_overloads(
    model: DayModel, slots: Slots, cycle: Cycle, direction: int, space: Workspace, costs: Floats
) -> None:
    plan, count = model.plan, cycle.summary[0]["trip_count"]
    routes = cycle.scheme[cycle.trips["route"][direction, :count]]
    room = model.trains["capacity"][routes["train"]]
    room = room * (plan.limits.load_factor + LOAD_FACTOR_TOLERANCE)
    stops = routes["stops"].T[: len(model.depots)]
    # No train can have more than all who travel in a cycle.
    in_a_cycle = slots.peak_flows[:, direction] / cycle.summary[0]["repeats"]
    calls, labels = space.calls[direction], space.labels[direction]
    for slot in np.flatnonzero(np.isfinite(costs) & (in_a_cycle > room.min())).tolist():
        trips = slots.trips(slot, direction)
        load_trains(calls, trips, direction, plan.prices, labels, space.loads)
        if (space.loads.on_board[:, :count].sum(axis=2) * stops > room).any():
            costs[slot] = np.inf


def _hour_of(
    model: DayModel, table: RouteTable, cycle: Cycle, direction: int, space: Workspace
) -> HourOfTrips:
    summary, sign, events = cycle.summary[0], sign_of(direction), len(model.all_stop_times)
    count, repeats = summary["trip_count"], summary["repeats"]
    delays = np.arange(repeats) * SECONDS_PER_HOUR // repeats + direction * summary["inbound_delay"]
    times = space.times[direction, : count * events].reshape(count, events)
    times = (times + sign * delays[:, None, None]).reshape(-1, events)
    numbers = [table.index_of(cycle.scheme[s]) for s in cycle.trips["route"][direction, :count]]
    records = trip_records(table.routes, np.tile(numbers, repeats), direction)
    set_end_stops(records, times, model.plan.track.stations["half_stop"])

    # A trip that turns before the busiest section would go on as an all-stop train does.
    event = model.band_event(direction)
    nearest = np.clip(event, 2 * records["first"] + 1, 2 * records["last"])
    beyond = model.all_stop_times[event] - model.all_stop_times[nearest]
    hours, seconds = np.divmod(
        sign * (times[np.arange(len(times)), nearest] + beyond), SECONDS_PER_HOUR
    )
    times -= sign * SECONDS_PER_HOUR * hours[:, None]
    order = seconds.argsort(kind="stable")
    return HourOfTrips(records[order], times[order], seconds[order].tolist())
