"""What a scheme offers and needs, before any passenger boards."""

from dataclasses import dataclass

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray, stations_on
from turnback_solver.compiled.arrays import Flags, Floats, Ints
from turnback_solver.schemes.operator import fill_needs


@dataclass(frozen=True)
class Supply:
    """By route, but for the totals at the end. Frequencies and capacities are per hour."""

    frequency: Ints
    capacity: Floats
    # [route, station]
    stops: Flags
    skips: Flags
    # [route, section]
    covers: Flags
    length_km: Floats
    cycle_hours: Floats
    trains_needed: Ints
    time_cost: Floats
    distance_cost: Floats
    # Of all routes together, through routes included. [section]
    section_frequency: Ints
    section_capacity: Floats
    # [station]: of those that stop.
    station_frequency: Ints
    station_capacity: Floats

    @property
    def express(self) -> Flags:
        return np.asarray(self.skips.any(axis=1))

    @property
    def operator_cost(self) -> float:
        return float(self.time_cost.sum() + self.distance_cost.sum())


def supply_of(railway: Railway, scheme: SchemeArray) -> Supply:
    """`scheme` must have no free slot."""
    stations, trains = railway.stations, railway.trains.take(scheme["train"])
    sections, frequency = railway.sections, scheme["frequency"]
    stops = scheme["stops"][:, : len(stations)].astype(bool)
    fill_needs(railway, scheme, needs := np.zeros((len(scheme), 3)))
    cycle_hours, length_km, trains_needed = needs.T
    capacity, covers = frequency * trains["capacity"], scheme["covers"][:, : len(sections)] > 0
    return Supply(
        frequency=frequency,
        capacity=capacity,
        stops=stops,
        skips=stations_on(scheme)[:, : len(stations)] & ~stops,
        covers=covers,
        length_km=length_km,
        cycle_hours=cycle_hours,
        trains_needed=trains_needed.astype(np.int64),
        time_cost=frequency * trains["cost_per_hour"] * cycle_hours,
        distance_cost=frequency * trains["cost_per_km"] * 2 * length_km,
        section_frequency=frequency @ covers + sections["through_frequency"],
        section_capacity=capacity @ covers + sections["through_room"],
        station_frequency=frequency @ stops + stations["through_stopping_frequency"],
        station_capacity=capacity @ stops + stations["through_stopping_room"],
    )
