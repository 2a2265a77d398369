"""What can be wrong with the way that a line's sections join its stations."""

from collections.abc import Iterable, Iterator
from itertools import chain

from turnback_solver.faults import Fault
from turnback_solver.line import Line
from turnback_solver.track import OUTBOUND, Track, track_of
from turnback_solver.validation.values import Speller, quoted

_MOST_NAMED = 6


def track_faults(line: Line) -> Iterator[Fault]:
    """For a line of at least two stations, whose ids are distinct."""
    if not any(each.from_station or each.to_station for each in line.sections):
        if len(line.sections) != (count := len(line.stations)) - 1:
            yield Fault(
                "sections",
                f"must have {count - 1} for {count} stations, one between each pair of neighbours, "
                f"but has {len(line.sections)}; on a line with branches or a ring, give each its "
                "from_station and to_station",
            )
        return
    yield from (faults := list(_end_faults(line)))
    if not faults:
        yield from _shape_faults(track_of(line))


def _end_faults(line: Line) -> Iterator[Fault]:
    ids = dict.fromkeys(station.id for station in line.stations)
    speller, joined = Speller(ids), dict[frozenset[str], int]()
    for index, section in enumerate(line.sections):
        place, ends = f"sections[{index}]", (section.from_station, section.to_station)
        for name, id_ in zip(("from_station", "to_station"), ends, strict=True):
            if not id_:
                yield Fault(f"{place}.{name}", "is required, since sections name their ends")
            elif id_ not in ids:
                message = f"station {quoted(id_)} is not on the line{speller.hint(id_)}"
                yield Fault(f"{place}.{name}", message)
        if ends[0] and ends[0] == ends[1]:
            yield Fault(place, f"leads from {quoted(ends[0])} to itself")
        elif all(ends) and (first := joined.setdefault(frozenset(ends), index)) != index:
            yield Fault(
                place,
                f"joins {quoted(ends[0])} and {quoted(ends[1])}, as sections[{first}] does; one "
                "section has the track of both directions",
            )


def _shape_faults(track: Track) -> Iterator[Fault]:
    reached = [0]
    for station in reached:
        reached += {s for way in track.neighbours for s in way[station]}.difference(reached)
    if apart := sorted(set(track.position.values()).difference(reached)):
        yield Fault("sections", f"no track joins {_named(track, [0])} to {_named(track, apart)}")
    loops = set(track.loops)
    forks = [s for s in loops if len(loops.intersection(track.neighbours[OUTBOUND][s])) > 1]
    if forks or _has_two_rings(track):
        yield Fault(
            "sections",
            f"make more than one ring, among {_named(track, chain(forks, sorted(loops)))}; a line "
            "may have one, so check that each section is given in the outbound direction",
        )


def _has_two_rings(track: Track) -> bool:
    """Such as two that no outbound train can go between."""
    return bool(track.loops) and not set(track.loops) <= track.towards(track.loops[0]).keys()


def _named(track: Track, stations: Iterable[int]) -> str:
    ids = [quoted(track.line.stations[each].id) for each in dict.fromkeys(stations)]
    more = len(ids) - _MOST_NAMED
    return ", ".join(ids[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
