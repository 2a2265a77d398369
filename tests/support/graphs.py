"""A line's track, by trying every path. It shares no code with the solver."""

from functools import lru_cache
from itertools import pairwise

from turnback_solver import Direction


@lru_cache(8)
def sections_of(line):
    """By the ids of their ends, outbound."""
    ids = [station.id for station in line.stations]
    return {
        (each.from_station, each.to_station) if each.from_station else (ids[at], ids[at + 1]): each
        for at, each in enumerate(line.sections)
    }


def direction_of(line, start, end):
    return Direction.OUTBOUND if (start, end) in sections_of(line) else Direction.INBOUND


def section_of(line, start, end):
    return sections_of(line).get((start, end)) or sections_of(line)[end, start]


def run_seconds(line, start, end):
    section = section_of(line, start, end)
    if (
        direction_of(line, start, end) is Direction.INBOUND
        and section.inbound_run_seconds is not None
    ):
        return section.inbound_run_seconds
    return section.run_seconds


def every_path(pairs, start):
    """That begins there, and has no station twice."""
    paths = [(start,)]
    for path in paths:
        paths += [(*path, b) for a, b in pairs if a == path[-1] and b not in path]
    return paths


@lru_cache(4096)
def path_of(line, stops):
    path, sections = stops[:1], sections_of(line)
    for start, end in pairwise(stops):
        ways = [each for each in every_path(sections, start) if each[-1] == end]
        path += min(ways, key=lambda way: sum(sections[e].run_seconds for e in pairwise(way)))[1:]
    return path


def length_km(line, path):
    return sum(section_of(line, *ends).length_km for ends in pairwise(path))


def termini(line):
    starts, ends = map(set, zip(*sections_of(line), strict=True))
    return starts ^ ends


@lru_cache(8)
def quickest_journeys(line):
    """By origin and destination: the stations on the way, on trains that stop everywhere."""
    stop = {station.id: station.stop_seconds for station in line.stations}
    pairs = [pair for ends in sections_of(line) for pair in (ends, ends[::-1])]
    hop = {(a, b): run_seconds(line, a, b) + (stop[a] + stop[b]) / 2 for a, b in pairs}
    paths = [path for origin in stop for path in every_path(pairs, origin)]
    paths.sort(key=lambda path: -sum(map(hop.get, pairwise(path))))
    return {(path[0], path[-1]): path for path in paths}
