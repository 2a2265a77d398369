"""Counts a train once, though the feed lists it twice, or lists each of its coupled portions."""

from collections.abc import Sequence
from itertools import pairwise

from turnback_service.files.importing.gtfs.trains import Train
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import listed
from turnback_solver.service_api import quoted

# With times to the minute, two real trains may seem to make one hop together.
_FEWEST_COUPLED_HOPS = 2

# A station and when the train leaves it, then the next and when it arrives.
_Hop = tuple[str, float, str, float]


def without_doubles(trains: Sequence[Train], reading: Reading) -> list[Train]:
    """A trip is left out if others make each of its hops in the same seconds.

    Two that part may be coupled, or only timed roughly, so both stay and are named.
    """
    owners: dict[_Hop, str] = {}
    kept, doubled, parting = dict(enumerate(trains)), list[str](), list[str]()
    for index in sorted(kept, key=lambda index: -len(trains[index].calls)):
        train, hops = trains[index], _hops(trains[index])
        if others := [owners[hop] for hop in hops if hop in owners]:
            pair = f"{quoted(train.trip)} with {quoted(others[0])}"
            if len(others) == len(hops):
                doubled.append(pair)
                del kept[index]
            elif len(others) >= _FEWEST_COUPLED_HOPS and (hops[0] in owners or hops[-1] in owners):
                parting.append(pair)
        for hop in hops:
            owners.setdefault(hop, train.trip)
    for pairs, fate in (
        (doubled, "as duplicates or coupled portions, are one train"),
        (parting, "but only for part of their way, count as two trains"),
    ):
        if pairs:
            reading.assume(
                f"Trips that run in the same seconds, {fate}, {len(pairs):,} in all: "
                f"{listed(pairs)}."
            )
    return list(kept.values())


def _hops(train: Train) -> list[_Hop]:
    timed = [call for call in train.calls if call.departure is not None]
    return [
        (a.stop, train.start + (a.departure or 0), b.stop, train.start + (b.arrival or 0))
        for a, b in pairwise(timed)
    ]
