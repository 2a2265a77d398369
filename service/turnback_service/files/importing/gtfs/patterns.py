"""Cuts trains' stops into pieces that go one way, and finds which way. Few feeds say."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from turnback_service.files.importing.gtfs.geometry import displacement, km_between, position_of
from turnback_service.files.importing.gtfs.trains import Train
from turnback_service.files.importing.raw_line import RawStation

# The stations at which some train calls, in its order.
Pattern = tuple[str, ...]
Stations = Mapping[str, RawStation]

_FEWEST_ON_A_RING = 3
# The cosine of about 18 degrees.
_PARALLEL = 0.95


def counted_pieces(trains: Iterable[Train], stations: Stations) -> Counter[Pattern]:
    pieces: Counter[Pattern] = Counter()
    for pattern, count in Counter(train.stops for train in trains).items():
        for piece in _pieces_of(pattern, stations):
            pieces[piece] += count
    return pieces


def _pieces_of(pattern: Pattern, stations: Stations) -> Iterator[Pattern]:
    """Each calls once at its stations, except that a ring ends with its first."""
    second = next((at for at, stop in enumerate(pattern) if stop in pattern[:at]), None)
    if second is None:
        yield pattern
        return
    first = pattern.index(pattern[second])
    goes_back = first > 0 and not set(pattern[:first]).isdisjoint(pattern[second + 1 :])
    if second - first >= _FEWEST_ON_A_RING and not goes_back:
        yield pattern[first : second + 1]
        # The tails of a line that is shaped like a 6.
        for tail in (pattern[: first + 1], pattern[second:]):
            if not set(tail) <= set(pattern[first:second]):
                yield from _pieces_of(tail, stations)
        return
    place = position_of(stations[pattern[first]])
    turn = max(
        range(first + 1, second),
        key=lambda at: km_between(place, position_of(stations[pattern[at]])),
    )
    yield pattern[: turn + 1]
    yield from _pieces_of(pattern[turn:], stations)


def all_one_way(pieces: Sequence[Pattern], stations: Stations) -> dict[Pattern, Pattern]:
    """Turns each piece, earliest first, to agree with the turned one that it most overlaps."""
    turned = {pieces[0]: pieces[0]}
    waiting = {each: (_overlap(each, pieces[0]), pieces[0]) for each in pieces[1:]}
    while waiting:
        piece = max(waiting, key=lambda each: min(waiting[each][0], 2))
        _, reference = waiting.pop(piece)
        turned[piece] = piece if _agrees(piece, reference, stations) else piece[::-1]
        for other, (best, _) in waiting.items():
            if best < len(other) and (overlap := _overlap(other, piece)) > best:
                waiting[other] = overlap, turned[piece]
    return turned


def _overlap(first: Pattern, second: Pattern) -> int:
    return len(set(first).intersection(second))


def _agrees(piece: Pattern, reference: Pattern, stations: Stations) -> bool:
    hops = set(pairwise(reference))
    if votes := sum((hop in hops) - (hop[::-1] in hops) for hop in pairwise(piece)):
        return votes > 0
    shared = [reference.index(stop) for stop in piece if stop in reference]
    if len(set(shared)) > 1:
        # The two halves of a ring meet at their ends, and each carries on from the other.
        are_halves = len(shared) == 2 and {piece[0], piece[-1]} == {reference[0], reference[-1]}
        forward = sum(1 if here < there else -1 for here, there in pairwise(shared)) >= 0
        return forward != (are_halves and _part_widely(piece, reference, stations))
    if shared:
        headings = [_heading(each, reference[shared[0]], stations) for each in (piece, reference)]
        alignment = (headings[0] * headings[1].conjugate()).real
        # Trains that take turns to stop may share only one station, but they leave it alike.
        if abs(alignment) > _PARALLEL * abs(headings[0]) * abs(headings[1]):
            return alignment > 0
    # A shuttle that meets another route end to end carries on from it.
    return piece[0] != reference[0] and piece[-1] != reference[-1]


def _part_widely(first: Pattern, second: Pattern, stations: Stations) -> bool:
    """Whether they leave a station at which both end at over a right angle."""
    headings = [
        _heading(each if each[0] == first[0] else each[::-1], first[0], stations)
        for each in (first, second)
    ]
    return min(len(first), len(second)) > 2 and (headings[0] * headings[1].conjugate()).real < 0


def _heading(piece: Pattern, stop: str, stations: Stations) -> complex:
    index = piece.index(stop)
    before, *_, after = piece[max(index - 1, 0) : index + 2]
    return displacement(position_of(stations[before]), position_of(stations[after]))
