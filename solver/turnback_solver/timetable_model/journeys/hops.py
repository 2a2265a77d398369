"""A timetable as passengers see it. A *hop* is a train's ride from one stop to its next.

Passengers board half of the stop's time before the train leaves, and are off half of it after the
train arrives. They can change between the two directions as well as within one.
"""

from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints, Records
from turnback_solver.compiled.jit import inlined, kernel, view
from turnback_solver.compiled.sorting import sort_by
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.timetable_model.demand import FOR_EVER, TimedDemand, seconds_in_periods
from turnback_solver.timetable_model.trips import NONE, Trips, cycle_of

# Where a field names no hop, it has the number of hops.
_HOP = np.dtype(
    [
        ("event", "i4"),
        ("direction", "i2"),
        ("station", "i2"),
        ("next_station", "i4"),
        # The next hop from its station, and the time until then.
        ("following", "i4"),
        ("gap", "f8"),
        # Of boarding, within the period; and from then until getting off.
        ("time", "f8"),
        ("seconds", "f8"),
        # From its next station: the same train's hop, and the first that someone who gets off can
        # catch. Then the time from getting off until each.
        ("onward", "i4"),
        ("connection", "i4"),
        ("hold_seconds", "f8"),
        ("connection_seconds", "f8"),
    ]
)
# Whether each hop depends only on later ones.
_SUMMARY = np.dtype([("count", "i8"), ("period", "f8"), ("are_in_order", "?")])


class Hops(NamedTuple):
    # In order of time. Of two that leave together, the outbound one is first.
    records: Records
    # One record.
    summary: Records
    # The hops from each station, in the same order; and [station]: its first.
    by_station: Ints
    firsts: Ints
    # Working space. [event]
    phases: Floats
    numbers: Ints
    sorting: Ints
    # [station]: a position among its hops.
    last_connections: Ints


def empty_hops(stations: int, events: int) -> Hops:
    return Hops(
        np.zeros(events, _HOP),
        np.zeros(1, _SUMMARY),
        np.zeros(events, np.int64),
        np.zeros(stations + 2, np.int64),
        np.zeros(events),
        np.zeros(events, np.int64),
        np.zeros(2 * events + 1, np.int64),
        np.zeros(stations, np.int64),
    )


@view
def hops_from(hops: Hops, station: int) -> Ints:
    return hops.by_station[hops.firsts[station] : hops.firsts[station + 1]]


@kernel
def list_hops(stations: Records, trips: Trips, hops: Hops) -> None:
    """Circuits must have been linked."""
    count, firsts = 0, hops.firsts
    for station in range(len(firsts)):
        firsts[station] = 0
    for trip in trips.records:
        for event in range(trip.first, trip.last):
            if trips.events[event].stops:
                time = _boarding(stations, trips, event)
                time -= cycle_of(time, trips.period) * trips.period
                hops.phases[event] = time + trip.direction * SECONDS_TOLERANCE / 2
                hops.by_station[count] = event
                firsts[trips.events[event].station + 2] += 1
                count += 1
    sort_by(hops.phases, hops.by_station[:count], hops.sorting)
    for number in range(count):
        hop, event = hops.records[number], hops.by_station[number]
        hop.event, hop.station, hops.numbers[event] = event, trips.events[event].station, number
        hop.direction = trips.events[event].way & 1
        hop.time = hops.phases[event] - hop.direction * SECONDS_TOLERANCE / 2
    for station in range(2, len(firsts)):
        firsts[station] += firsts[station - 1]
    for number in range(count):
        hops.by_station[firsts[hops.records[number].station + 1]] = number
        firsts[hops.records[number].station + 1] += 1
    summary = hops.summary[0]
    summary.count, summary.period, summary.are_in_order = count, trips.period, True
    _link_waits(hops, len(stations))
    for number in range(count):
        _link_rides(stations, trips, hops, number)


@inlined
def _boarding(stations: Records, trips: Trips, event: int) -> float:
    time: float = trips.times[2 * event + 1] - stations[trips.events[event].station].half_stop
    return time


@inlined
def _link_waits(hops: Hops, stations: int) -> None:
    count, period = hops.summary[0].count, hops.summary[0].period
    for station in range(stations):
        here = hops_from(hops, station)
        for position in range(len(here)):
            hop, is_last = hops.records[here[position]], position + 1 == len(here)
            hop.following = here[0 if is_last else position + 1]
            hop.gap = max(0.0, hops.records[hop.following].time - hop.time + is_last * period)
            if is_last and not period:
                hop.following = count


@inlined
def _link_rides(stations: Records, trips: Trips, hops: Hops, number: int) -> None:
    hop, summary, events = hops.records[number], hops.summary[0], trips.events
    stop, trip = hop.event + 1, trips.records[events[hop.event].trip]
    while not events[stop].stops:
        stop += 1
    hop.next_station = events[stop].station
    off = trips.times[2 * stop] + stations[hop.next_station].half_stop
    hop.seconds = off - _boarding(stations, trips, hop.event)
    hop.onward, hop.hold_seconds = summary.count, 0.0
    if stop < trip.last:
        hop.onward, hop.hold_seconds = hops.numbers[stop], _boarding(stations, trips, stop) - off
    elif trip.next != NONE and trips.records[trip.next].runs_on:
        circuit = trips.records[trip.next]
        leaves = _boarding(stations, trips, circuit.first) + circuit.cycles * trips.period
        hop.onward, hop.hold_seconds = hops.numbers[circuit.first], leaves - off

    there = hops_from(hops, hop.next_station)
    ready = off + stations[hop.next_station].change - SECONDS_TOLERANCE
    shift = cycle_of(ready, trips.period) * trips.period
    # Hops come in order of time, so the last one's connection there is near.
    low = min(hops.last_connections[hop.next_station], len(there))
    while low and hops.records[there[low - 1]].time + shift >= ready:
        low -= 1
    while low < len(there) and hops.records[there[low]].time + shift < ready:
        low += 1
    hops.last_connections[hop.next_station] = low
    hop.connection, hop.connection_seconds = summary.count, 0.0
    if low < len(there) or (len(there) and trips.period):
        hop.connection = there[low if low < len(there) else 0]
        shift += trips.period * (low == len(there))
        hop.connection_seconds = max(0.0, hops.records[hop.connection].time + shift - off)
    summary.are_in_order &= number < min(hop.onward, hop.connection)


@kernel
def longest_intervals(hops: Hops, demand: TimedDemand, station: int) -> tuple[float, float]:
    """Between trains that passengers can board there, either way; and before the first.

    Only time in periods counts.
    """
    longest = first = 0.0
    period, here = hops.summary[0].period, hops_from(hops, station)
    for direction in range(2):
        before = -FOR_EVER
        for step in range(-len(here) if period else 0, len(here)):
            hop = hops.records[here[step]]
            if hop.direction == direction:
                if step >= 0 and before == -FOR_EVER:
                    first = max(first, seconds_in_periods(demand, before, hop.time))
                elif step >= 0:
                    longest = max(longest, seconds_in_periods(demand, before, hop.time))
                before = hop.time - period * (step < 0)
    return longest, first
