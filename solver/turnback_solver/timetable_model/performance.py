"""A table of trips under real conditions: its whole cost, punctuality, standing and slack."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.evaluation import Cost, Direction
from turnback_solver.performance import Performance, SectionPerformance, TurnbackSlack
from turnback_solver.runtime.threads import Halt
from turnback_solver.timetable_model.delays.incident import incident_of
from turnback_solver.timetable_model.delays.runs import RESULT_SEED, SEARCH_SEED, Delays, delays_of
from turnback_solver.timetable_model.pricing import LinkedTrips, PricedTrips
from turnback_solver.timetable_model.trips import EMPTY, NONE

# The search keeps so many standard errors above a least punctuality, since other runs will judge.
_PUNCTUALITY_MARGIN = 2.5


@dataclass(frozen=True)
class SimulatedTrips(PricedTrips):
    """Every figure in a result comes from here."""

    delays: Delays

    @cached_property
    def cost(self) -> Cost:
        planned, delays = self.planned_cost, self.delays.cost
        passengers = (planned.passenger_total or 0) + delays
        total = planned.operator_total + passengers
        return replace(planned, total=total, passenger_total=passengers, passenger_delays=delays)


def simulated(priced: PricedTrips, halt: Halt | None = None, threads: int = 1) -> SimulatedTrips:
    """With the runs of a result."""
    delays = delays_of(priced, RESULT_SEED, halt, threads=threads)
    return SimulatedTrips(priced.model, priced.trips, priced.journeys, delays)


def searched_delays(
    links: LinkedTrips, least: float, halt: Halt | None = None
) -> tuple[float, float]:
    """By the search's runs: their cost, and how far punctuality may be short of the least."""
    delays = delays_of(links, SEARCH_SEED, halt)
    safe = delays.punctuality - _PUNCTUALITY_MARGIN * delays.punctuality_error
    return delays.cost, max(0.0, least - max(0.0, safe))


def performance_of(trips: SimulatedTrips, halt: Halt | None = None) -> Performance:
    delays, sections = trips.delays, tuple(_sections(trips))
    return Performance(
        conditions=trips.model.problem.conditions,
        runs=delays.runs,
        punctuality=delays.punctuality,
        punctuality_error=delays.punctuality_error,
        mean_lateness_seconds=delays.mean_lateness_seconds,
        cost_error=delays.cost_error,
        standing_hours=sum(each.standing_hours for each in sections),
        sections=sections,
        turnbacks=tuple(_slacks(trips)),
        incident=incident_of(trips, halt),
    )


def _sections(trips: SimulatedTrips) -> Iterator[SectionPerformance]:
    model, (records, events, times, _) = trips.model, trips.trips
    stops, count = events["stops"] > 0, len(model.limits.ways)
    # Those who boarded at the last stop are on board as it passes a station.
    last_stop = np.maximum.accumulate(np.where(stops, np.arange(len(events)), 0))
    seats = model.seating["seats"][records["train"][events["trip"]]]
    half_stops = stops * model.limits.stations["half_stop"][events["station"]]
    leaving = np.flatnonzero(events["way"] != NONE)
    standing = (trips.journeys.on_board[last_stop] - seats).clip(0)[leaving]
    seconds = times[2 * leaving + 2] - times[2 * leaving + 1]
    seconds += half_stops[leaving] + half_stops[leaving + 1]
    hours = np.bincount(events["way"][leaving], standing * seconds / SECONDS_PER_HOUR, count)
    np.maximum.at(most := np.zeros(count), events["way"][leaving], standing)
    lateness = trips.delays.lateness_by_way
    for way in range(count):
        yield SectionPerformance(
            section_index=way // 2,
            direction=tuple(Direction)[way % 2],
            mean_lateness_seconds=0.0 if lateness is None else float(lateness[way]),
            standing_hours=float(hours[way]),
            most_standing=float(most[way]),
        )


def _slacks(trips: SimulatedTrips) -> Iterator[TurnbackSlack]:
    records = trips.trips.records
    turns = trips.own & ~trips.begin_blocks & (records["runs_on"] == 0)
    turns &= (records["role"] != EMPTY) & (records["role"][records["previous"]] != EMPTY)
    for station in np.unique(records["origin"][turns]).tolist():
        slacks = trips.slacks[turns & (records["origin"] == station)]
        yield TurnbackSlack(
            station=trips.model.problem.line.stations[station].id,
            least_seconds=round(float(slacks.min()), 1),
            mean_seconds=round(float(slacks.mean()), 1),
        )
