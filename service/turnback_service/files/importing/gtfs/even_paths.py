"""Splits through routes whose real trains fit together, though evenly spaced ones would not."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import lcm

from turnback_service.files.importing.gtfs.hour import HOUR
from turnback_service.files.importing.gtfs.scheme import Pair, Stops
from turnback_service.files.importing.reading import Reading
from turnback_solver import TimetableRules
from turnback_solver.service_api import MAX_THROUGH_ROUTES

# Trains of two even routes come as close as half an hour over their frequencies' common multiple.
_MOST_MULTIPLE = int(HOUR / 2 // TimetableRules.min_headway_seconds)

_Route = tuple[Stops, list[Pair]]


def with_even_paths(routes: Sequence[_Route], own_frequency: int, reading: Reading) -> list[_Route]:
    """A plan spaces each through route evenly, so 3 an hour beside 11 would prove it impossible.

    Parts that divide today's own frequency keep the number of trains, and fit beside ours.
    """
    sections = [{at for pair in pairs for at in pair[0].sections} for _, pairs in routes]
    counts = [len(pairs) for _, pairs in routes]
    clash = any(
        sections[one] & sections[other] and not _fit(counts[one], counts[other])
        for one, other in combinations(range(len(routes)), 2)
    )
    ours = range(own_frequency, max(own_frequency, _MOST_MULTIPLE) + 1)
    if not clash and any(all(_fit(own, count) for count in counts) for own in ours):
        return list(routes)
    parts = [(stops, part) for stops, pairs in routes for part in _parts(pairs, own_frequency)]
    if not len(routes) < len(parts) <= MAX_THROUGH_ROUTES:
        return list(routes)
    reading.assume(
        "At even intervals those trains would leave no paths for each other or for ours, so their "
        f"routes are split into {len(parts)}, whose frequencies divide our {own_frequency} an hour."
    )
    return parts


def _fit(first: int, second: int) -> bool:
    return lcm(first, second) <= _MOST_MULTIPLE


def _parts(pairs: list[Pair], frequency: int) -> Iterator[list[Pair]]:
    for size in range(frequency, 0, -1):
        while frequency % size == 0 and len(pairs) >= size:
            yield pairs[:size]
            pairs = pairs[size:]
