"""The ways from one station to another without a change, and who carries their passengers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from turnback_service.files.importing.network.lines import OtherLine

# Where a passenger boards the planned line and leaves it, as positions along it.
Ride = tuple[int, int]
Rides = tuple[Ride, ...]


class Leg(NamedTuple):
    """`shares` splits its passengers by what they ride of the planned line."""

    seconds: float
    shares: Mapping[Rides, float]


class Choice(NamedTuple):
    """One line's trains from a station to another."""

    seconds: float
    trains_per_hour: float
    rides: Rides


def joined(before: Rides, after: Rides) -> Rides:
    """A change of trains along the planned line is for its own model to decide."""
    if not (before and after and before[-1][1] == after[0][0]):
        return before + after
    board, alight = before[-1][0], after[0][1]
    return before[:-1] + ((board, alight),) * (board != alight) + after[1:]


def choices_on(
    line: OtherLine, stops: Sequence[int], trains_per_hour: float
) -> Iterator[tuple[int, int, Choice]]:
    """With the first and last station of each. `stops` numbers the line's stations."""
    out = [
        (start, end, line.seconds[at], at in line.shared_hops)
        for at, (start, end) in enumerate(pairwise(stops))
    ]
    back = [(end, start, seconds, is_shared) for start, end, seconds, is_shared in out[::-1]]
    for hops in (out,) if line.one_way else (out, back):
        for first, (origin, *_) in enumerate(hops):
            elapsed = 0.0
            rides: Rides = ()
            onward = hops[first:] + hops[:first] * (stops[0] == stops[-1])
            for start, end, seconds, is_shared in onward:
                if end == origin:
                    break
                elapsed += seconds
                rides = joined(rides, ((start, end),)) if is_shared else rides
                yield origin, end, Choice(elapsed, trains_per_hour, rides)


def leg_of(choices: Sequence[Choice]) -> Leg:
    """Passengers take the first train to come, unless a quicker one is worth the wait.

    These are the common lines of Chriqui and Robillard, with waits of half an interval.
    """
    taken: list[Choice] = []
    trains = train_seconds = 0.0
    for choice in sorted(choices):
        if taken and choice.seconds >= (1800 + train_seconds) / trains:
            break
        taken.append(choice)
        trains += choice.trains_per_hour
        train_seconds += choice.trains_per_hour * choice.seconds
    shares: dict[Rides, float] = defaultdict(float)
    for choice in taken:
        shares[choice.rides] += choice.trains_per_hour / trains
    return Leg(train_seconds / trains, shares)
