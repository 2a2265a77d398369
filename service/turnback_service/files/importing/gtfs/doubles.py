"""Counts a train once, though the feed lists it twice, or lists each of its coupled portions."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from turnback_service.files.importing.gtfs.trains import Train
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import listed
from turnback_solver.service_api import quoted

# With times to the minute, two real trains may seem to make one hop together.
_FEWEST_COUPLED_HOPS = 2

# A station and when the train leaves it, then the next and when it arrives.
_Hop = tuple[str, float, str, float]


def without_doubles(trains: Sequence[Train], reading: Reading) -> list[Train]:
    """A trip loses the first or last hops that a longer one makes in the same seconds."""
    owners: dict[_Hop | None, str] = {}
    kept, doubled = dict(enumerate(trains)), []
    for index in sorted(kept, key=lambda index: -len(trains[index].calls)):
        train, hops = trains[index], _hops(trains[index])
        timed = list(filter(None, hops))
        head, tail = (len(list(takewhile(owners.get, each))) for each in (hops, hops[::-1]))
        head, tail = (count * (count >= _FEWEST_COUPLED_HOPS) for count in (head, tail))
        is_double = (timed and all(map(owners.get, timed))) or head + tail >= len(hops)
        if is_double or head or tail:
            other = next(filter(None, map(owners.get, timed)))
            doubled.append(f"{quoted(train.trip)} with {quoted(other)}")
            kept[index] = replace(train, calls=train.calls[head : len(train.calls) - tail])
        if is_double:
            del kept[index]
        for hop in timed:
            owners.setdefault(hop, train.trip)
    if doubled:
        reading.assume(
            "Trips that run in the same seconds, as duplicates or coupled portions, are one train "
            f"while they do, {len(doubled):,} in all: {listed(doubled)}."
        )
    return list(kept.values())


def _hops(train: Train) -> list[_Hop | None]:
    """For each hop, that between the timed calls around it."""
    hops: list[_Hop | None] = [None] * (len(train.calls) - 1)
    timed = [(at, call) for at, call in enumerate(train.calls) if call.departure is not None]
    for (first, here), (last, there) in pairwise(timed):
        left, reached = train.start + (here.departure or 0), train.start + (there.arrival or 0)
        hops[first:last] = [(here.stop, left, there.stop, reached)] * (last - first)
    return hops
