"""What a table of trips costs, takes and gives, if it runs to time."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Flags, Floats, Ints
from turnback_solver.evaluation import Cost
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.runtime.threads import Halt, HaltedError
from turnback_solver.timetable_model.journeys.crowding import crowding_cost
from turnback_solver.timetable_model.journeys.hops import list_hops, longest_intervals
from turnback_solver.timetable_model.journeys.labels import BOTH_WAYS, Prices
from turnback_solver.timetable_model.journeys.travel import empty_travel, travel
from turnback_solver.timetable_model.links import LEAST_REST_SECONDS, empty_linking, link_trips
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.timetable_model.precedences import (
    Precedences,
    empty_precedences,
    list_precedences,
)
from turnback_solver.timetable_model.trips import NONE, THROUGH, Trips, set_end_stops


class Journeys(NamedTuple):
    """Of the passengers in one period, or of all if the trips run once."""

    passengers: float
    stranded: float
    riding_hours: float
    transfers: float
    crowding_cost: float
    # [event]: on board as it leaves a stop, and those of them who boarded there.
    on_board: Floats
    boarded: Floats
    # [station]: also the longest wait for a train there, in seconds.
    waiting_hours: Floats
    interval_seconds: Floats
    # The longest of all, without the waits for a first train.
    gap_seconds: float


class Travelling:
    """Finds journeys, and keeps its working space between calls. It is for one thread.

    Once `halt` is set, it raises `HaltedError`.
    """

    def __init__(self, model: TimetableModel, halt: Halt | None = None) -> None:
        self._model, self.halt = model, Halt() if halt is None else halt
        self._space = empty_travel(len(model.limits.stations), 0)

    def journeys(self, trips: Trips) -> Journeys:
        _, passengers, stranded = self._travel(trips, self._model.prices, with_loads=True)
        hops, _, loads = self._space
        used = hops.records[: hops.summary[0]["count"]]
        on_board, boarded = np.zeros((2, len(trips.events)))
        on_board[used["event"]] = leaving = loads.on_board[used["event"]]
        boarded[used["event"]] = joining = loads.boarded[used["event"]]
        staying = np.append(leaving - joining, 0)[used["onward"]]
        riding = (leaving * used["seconds"] + staying * used["hold_seconds"]).sum()
        stations, transfers = range(len(loads.waiting)), float(joining.sum()) - passengers
        intervals = np.round(
            [longest_intervals(hops, self._model.demand, at) for at in stations], 5
        )
        return Journeys(
            passengers,
            stranded,
            float(riding) / SECONDS_PER_HOUR,
            # Float noise must not pass for a passenger.
            transfers if transfers > 1e-9 * passengers else 0.0,
            crowding_cost(self._model.seating, trips, self._space),
            on_board,
            boarded,
            loads.waiting.sum(axis=1) / SECONDS_PER_HOUR,
            intervals.max(axis=1),
            float(intervals[:, 0].max()),
        )

    def costs_by_pair(self, trips: Trips, prices: Prices) -> Floats:
        """[origin, destination]: of all who make that journey."""
        self._travel(trips, prices, with_loads=False)
        return np.hstack(list(costs := self._space.loads.costs))[:, : costs.shape[1]]

    def cost(self, trips: Trips) -> tuple[float, float]:
        """Of the journeys, and how many have one."""
        return self._travel(trips, self._model.prices, with_loads=False)[:2]

    def _travel(
        self, trips: Trips, prices: Prices, *, with_loads: bool
    ) -> tuple[float, float, float]:
        limits, events = self._model.limits, len(trips.events)
        if events > len(self._space.hops.records):
            self._space = empty_travel(len(limits.stations), events + events // 16)
        list_hops(limits.stations, trips, self._space.hops)
        demand, halt = self._model.demand, self.halt.flag
        found = travel(limits.order, BOTH_WAYS, demand, prices, with_loads, self._space, halt)
        if self.halt:
            raise HaltedError
        return found


@dataclass(frozen=True)
class LinkedTrips:
    """Trips with their trains. Arrays are by trip, and figures for a period or else for all."""

    model: TimetableModel
    trips: Trips

    @property
    def own(self) -> Flags:
        return np.asarray(self.trips.records["role"] != THROUGH)

    @cached_property
    def starts(self) -> Floats:
        """When it takes its first platform."""
        records, half_stops = self.trips.records, self.model.limits.stations["half_stop"]
        return np.asarray(records["leaves"] - half_stops[records["origin"]])

    @cached_property
    def ends(self) -> Floats:
        records, half_stops = self.trips.records, self.model.limits.stations["half_stop"]
        return np.asarray(records["arrives"] + half_stops[records["destination"]])

    @cached_property
    def layovers(self) -> Floats:
        """Since its train ended the trip before; infinite for the first."""
        previous, earlier = self.trips.records["previous"], self.trips.records["cycles"]
        layovers = self.starts - self.ends[previous] + earlier * self.trips.period
        return np.where(previous == NONE, np.inf, layovers)

    @property
    def slacks(self) -> Floats:
        """What its layover has beyond the time to turn."""
        turns = self.model.limits.stations["turn"][self.trips.records["origin"]]
        return np.asarray(np.maximum(0, self.layovers - turns))

    @cached_property
    def begin_blocks(self) -> Flags:
        """Whether its train enters service for it. Where the trips repeat, none ever leaves."""
        at_depot = self.model.limits.stations["is_depot"][self.trips.records["origin"]]
        rested = at_depot & (self.layovers >= LEAST_REST_SECONDS - SECONDS_TOLERANCE)
        return np.asarray(np.isinf(self.layovers) | rested & (not self.trips.period))

    @property
    def paid_hours(self) -> Floats:
        """The trip, and the layover before it if its train stayed in service."""
        seconds = self.ends - self.starts + np.where(self.begin_blocks, 0, self.layovers)
        return np.asarray(self.own * seconds / SECONDS_PER_HOUR)

    @cached_property
    def km(self) -> Floats:
        ways, firsts = self.trips.events["way"], self.trips.records["first"]
        km = np.append(self.model.limits.ways["km"], 0)[ways]
        return np.asarray(self.own * np.add.reduceat(km, firsts))

    @property
    def operator_costs(self) -> Floats:
        """[time or distance, trip]"""
        trains = self.model.trains[self.trips.records["train"]]
        return np.array(
            [self.paid_hours * trains["cost_per_hour"], self.km * trains["cost_per_km"]]
        )

    @property
    def fleets(self) -> Ints:
        """[train type]"""
        records, types = self.trips.records, len(self.model.problem.train_types)
        # In an hour, a train that is in service for part of it counts for that part.
        trains = self.paid_hours if self.trips.period else records["previous"] == NONE
        return np.array(np.ceil(np.bincount(records["train"], trains, types)[:types] - 1e-6), int)

    @property
    def fleet_cost(self) -> float:
        """For a day."""
        return float(self.fleets @ [train.daily_cost for train in self.model.problem.train_types])

    @cached_property
    def precedences(self) -> Precedences:
        found = empty_precedences(self.model.limits, len(self.trips.events))
        list_precedences(self.model.limits, self.trips, found)
        return found


@dataclass(frozen=True)
class PricedTrips(LinkedTrips):
    journeys: Journeys

    @cached_property
    def load_factors(self) -> Floats:
        """Where it is fullest."""
        fullest = np.maximum.reduceat(self.journeys.on_board, self.trips.records["first"])
        return np.asarray(fullest / self.model.trains["capacity"][self.trips.records["train"]])

    @cached_property
    def planned_cost(self) -> Cost:
        """On the planned times, and so without delays. It leaves out those who have no journey."""
        problem, journeys = self.model.problem, self.journeys
        time, distance = self.operator_costs.sum(axis=1).tolist()
        waiting = problem.passenger_costs.wait_per_hour * float(journeys.waiting_hours.sum())
        riding = problem.passenger_costs.ride_per_hour * journeys.riding_hours
        transfers = problem.passenger_costs.per_transfer * journeys.transfers
        operator = time + distance + (0 if self.trips.period else self.fleet_cost)
        passengers = waiting + riding + transfers + journeys.crowding_cost
        return Cost(
            total=operator + passengers,
            operator_total=operator,
            passenger_total=passengers,
            operator_time=time,
            operator_distance=distance,
            operator_fleet=None if self.trips.period else self.fleet_cost,
            passenger_waiting=waiting,
            passenger_riding=riding,
            passenger_transfers=transfers,
            passenger_crowding=journeys.crowding_cost,
        )


def linked(model: TimetableModel, trips: Trips) -> LinkedTrips:
    """It notes the links in the table, and the stands at the trips' ends that follow from them."""
    space = empty_linking(len(trips.records))
    link_trips(model.limits.stations, trips.records, trips.period, 0.0, space)
    set_end_stops(trips, model.limits.stations["half_stop"])
    return LinkedTrips(model, trips)


def price(links: LinkedTrips, travelling: Travelling | None = None) -> PricedTrips:
    journeys = (travelling or Travelling(links.model)).journeys(links.trips)
    return PricedTrips(links.model, links.trips, journeys)
