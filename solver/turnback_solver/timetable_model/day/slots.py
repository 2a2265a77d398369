"""The day in short slots, in each of which the demand is taken to be steady.

A slot's time is that at the busiest section. A train that gets there at 09:10 left its terminus at
08:30, say, so the slot's demand from that terminus is that of 08:30. This is why a peak's trains
must run on after its hour is over.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import (
    HourlyDemand,
    hourly_demand,
    section_demand,
    trip_matrix,
    trips_of,
)
from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Floats, Records, aligned_zeros
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.compiled.lanes import load, repeat, total
from turnback_solver.costs import TrainType
from turnback_solver.demand import DemandPeriod
from turnback_solver.frequency_model.estimate import Scratch, empty_scratch
from turnback_solver.problem import Problem, varied
from turnback_solver.runtime.threads import Halt
from turnback_solver.timetable_model.day.model import DayModel, for_an_hour
from turnback_solver.timetable_model.demand import TimedDemand, mean_trips
from turnback_solver.timetable_model.hour.layouts import estimated_cost, suits_a_plan
from turnback_solver.timetable_model.hour.model import PlanModel, build_plan_model

MINUTE = 60
# Of the day's largest flow.
_PEAK_SHARE = 0.8
_LEAST_SLOT_SECONDS, _MOST_EVEN_SLOTS = 600, 120


class Slots:
    def __init__(self, model: DayModel, periods: Sequence[DemandPeriod], halt: Halt) -> None:
        self._model, self._problem, line = model, for_an_hour(model.problem), model.problem.line
        self.edges = edges = _edges(model)
        self.hours = np.diff(edges) / SECONDS_PER_HOUR
        # [slot, period]
        self.overlaps = (edges[:-1, None] < model.demand.ends) & (
            edges[1:, None] > model.demand.starts
        )
        own = [
            hourly_demand(model.track, trip_matrix(line, each.demand))[1:]
            for each in halt.checked(periods)
        ]
        # [period]: over its busiest section.
        self.period_flows = [float(onward.max()) for _, onward in own]
        # By slot, and then as in `HourlyDemand`. The capacity rules must hold for every period that
        # the slot overlaps.
        self._largest_flow, self._section_flow = (
            np.array([flows[within].max(axis=0, initial=0) for within in self.overlaps])
            for flows in map(np.array, zip(*own, strict=True))
        )
        self.pairs = model.prices.directions
        self._lags = (self.pairs * model.lags[:, None, :, None]).sum(axis=0)
        # [slot, direction]: over the busiest section.
        self.peak_flows = np.array(
            [
                section_demand(model.track, trips_of(self._demand_in(slice(slot, slot + 1)))).max(
                    axis=0
                )
                for slot in halt.checked(range(len(self)))
            ]
        )
        self.whole_day = self.model_of(slice(None))

    def __len__(self) -> int:
        return len(self.hours)

    def with_spare_trains(self, count: int) -> "Slots":
        """The same, but their hours must leave that many trains of each fleet unused."""
        slots, problem = copy.copy(self), for_an_hour(self._model.problem)
        trains = tuple(_less(train, count) for train in problem.train_types)
        slots._problem = varied(problem, train_types=trains)
        slots.whole_day = slots.model_of(slice(None))
        return slots

    @property
    def needed_flows(self) -> Floats:
        """[slot]: the passengers an hour that its trains must have room for."""
        by_rule = self._section_flow.max(axis=1)
        return np.asarray(np.maximum(self.peak_flows.max(axis=1), by_rule))

    def between(self, start: float, end: float) -> slice:
        """The slots that overlap these times."""
        first, last = self.edges.searchsorted(start, "right") - 1, self.edges.searchsorted(end)
        return slice(max(0, int(first)), min(len(self), int(last)))

    def hour_of(self, span: slice) -> tuple[Problem, HourlyDemand]:
        """One hour that stands for these slots. Its loads leave room for the busiest of them."""
        mean = self._demand_in(span)
        hour, problem = hourly_demand(self._model.track, trips_of(mean)), self._problem
        busiest, rules = self.peak_flows[span].max(), problem.plan_rules
        share = hour.section_flow.max() / busiest if busiest else 1
        rules = replace(rules, max_load_factor=max(0.01, rules.max_load_factor * min(1, share)))
        trains = problem.train_types
        # The peak's trains set the fleet, so its hours pay for that.
        peak = self.needed_flows >= _PEAK_SHARE * self.needed_flows.max()
        if span != slice(None) and peak[span].any():
            hours = self.hours[peak].sum()
            trains = tuple(
                replace(t, cost_per_hour=t.cost_per_hour + t.daily_cost / hours) for t in trains
            )
        return varied(problem, plan_rules=rules, train_types=trains), mean._replace(
            blocks=hour.blocks
        )

    def model_of(self, span: slice) -> PlanModel:
        return build_plan_model(*self.hour_of(span))

    def estimates(self, schemes: SchemeArray) -> Floats:
        """[scheme, slot]: by the paper's model; infinite where the scheme breaks a rule."""
        costs = np.zeros((len(schemes), len(self)))
        scratch = empty_scratch(self._model.plan.railway, schemes.shape[1])
        _estimate(self._model.plan, self._by_slot(), schemes, scratch, costs)
        return np.asarray(costs * self.hours)

    def trips(self, slot: int, direction: int) -> Floats:
        """Trips an hour, in blocks."""
        return np.asarray(self._demand_in(slice(slot, slot + 1)).blocks * self.pairs[direction])

    def passenger_costs(self, mean_costs: Floats) -> Floats:
        """[slot]: for an hour, given the mean cost of a trip, in blocks."""
        costs = np.zeros(len(self))
        _add_up(self._by_slot(), mean_costs, costs)
        return costs

    def _demand_in(self, span: slice) -> HourlyDemand:
        (first, beyond, _), trips = span.indices(len(self)), aligned_zeros(*self._lags.shape)
        mean_trips(self._model.legs, self.edges[first], self.edges[beyond], self._lags, trips)
        flows = (each[span].max(axis=0) for each in (self._largest_flow, self._section_flow))
        return HourlyDemand(trips, *flows)

    def _by_slot(self) -> "_SlotDemand":
        flows, room = (self._largest_flow, self._section_flow), aligned_zeros(*self._lags.shape)
        return _SlotDemand(self._model.legs, self.edges, self._lags, *flows, room)


def _less(train: TrainType, spare: int) -> TrainType:
    if not train.fleet_size:
        return train
    return replace(train, fleet_size=max(1, train.fleet_size - spare))


def _edges(model: DayModel) -> Floats:
    """Whole minutes, which include the ends of every period."""
    starts, ends = np.floor(model.demand.starts / MINUTE), np.ceil(model.demand.ends / MINUTE)
    step = max(_LEAST_SLOT_SECONDS / MINUTE, math.ceil((ends[-1] - starts[0]) / _MOST_EVEN_SLOTS))
    minutes = np.concatenate([starts, ends, np.arange(starts[0], ends[-1], step)])
    return np.asarray(MINUTE * np.unique(minutes))


class _SlotDemand(NamedTuple):
    day: TimedDemand
    edges: Floats
    lags: Floats
    largest_flow: Floats
    section_flow: Floats
    # Room for one slot's trips. All slots' at once would take gigabytes on a long line.
    trips: Floats


@inlined
def _demand_of(slots: _SlotDemand, slot: int) -> HourlyDemand:
    mean_trips(slots.day, slots.edges[slot], slots.edges[slot + 1], slots.lags, slots.trips)
    return HourlyDemand(slots.trips, slots.largest_flow[slot], slots.section_flow[slot])


@kernel
def _add_up(slots: _SlotDemand, mean_costs: Floats, costs: Floats) -> None:
    for slot in range(len(costs)):
        trips, cost = _demand_of(slots, slot).blocks, repeat(0.0)
        for block in range(len(trips)):
            for origin in range(trips.shape[1]):
                cost += load(trips, (block, origin)) * load(mean_costs, (block, origin))
        costs[slot] = total(cost)


@kernel
def _estimate(
    model: PlanModel, slots: _SlotDemand, schemes: Records, scratch: Scratch, costs: Floats
) -> None:
    for slot in range(costs.shape[1]):
        hour = PlanModel(model.railway, _demand_of(slots, slot), *model[2:])
        for index in range(len(schemes)):
            costs[index, slot] = math.inf
            if suits_a_plan(hour, schemes[index]):
                costs[index, slot] = estimated_cost(hour, schemes[index], scratch)
