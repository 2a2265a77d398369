"""Each section's length, from the best source that the feed has for it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from turnback_service.files.importing.gtfs.feed import Feed
from turnback_service.files.importing.gtfs.geometry import Point, Track, km_between, point_of
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.reading import Reading

# GTFS leaves the unit of shape_dist_traveled to the publisher. Smallest first.
_KM_PER_UNIT = {"feet": 0.0003048, "metres": 0.001, "km": 1, "miles": 1.609344}
# Track against the straight line. It can seem a little shorter, as stops are placed roughly.
_LEAST_DETOUR, _MOST_DETOUR = 0.9, 3


def section_lengths(
    feed: Feed, points: Sequence[Point], runs: Sequence[Run], reading: Reading
) -> list[float]:
    straight = [km_between(*pair) for pair in pairwise(points)]
    lengths: dict[int, float] = {}
    used: Counter[str] = Counter()
    for source, measured in _sources(feed, points, runs, straight):
        for section, km in measured.items():
            direct = straight[section]
            if section not in lengths and _LEAST_DETOUR * direct <= km <= _MOST_DETOUR * direct:
                lengths[section] = round(km, 3)
                used[source] += 1
        if len(lengths) == len(straight):
            break
    sources = "; ".join(f"{count} from {source}" for source, count in used.items())
    reading.assume(f"Lengths of sections: {sources}.")
    return [lengths[section] for section in range(len(straight))]


def _sources(
    feed: Feed, points: Sequence[Point], runs: Sequence[Run], straight: Sequence[float]
) -> Iterator[tuple[str, dict[int, float]]]:
    stated = _stated(runs)
    direct = sum(straight[section] for section in stated)
    for unit, km in _KM_PER_UNIT.items():
        if stated and sum(stated.values()) * km >= 0.97 * direct:
            in_km = {section: length * km for section, length in stated.items()}
            yield f"shape_dist_traveled, read as {unit}", in_km
            break
    yield "the track in shapes.txt", _along_shapes(feed, points, runs)
    yield "straight lines", dict(enumerate(straight))


def _stated(runs: Sequence[Run]) -> dict[int, float]:
    samples = defaultdict(list)
    for run in runs:
        for (here, start), (there, end) in pairwise(
            zip(run.positions, run.train.calls, strict=True)
        ):
            if abs(there - here) == 1 and start.shape_distance is not None and end.shape_distance:
                samples[min(here, there)].append(end.shape_distance - start.shape_distance)
    return {section: median(lengths) for section, lengths in samples.items()}


def _along_shapes(feed: Feed, points: Sequence[Point], runs: Sequence[Run]) -> dict[int, float]:
    shapes = defaultdict(list)
    used = {run.train.shape for run in runs}
    for row in feed.records("shapes.txt", "shape_id", optional=True, among=used):
        point = point_of(row, "shape_pt_lat", "shape_pt_lon")
        shapes[row["shape_id"]].append((row.number("shape_pt_sequence"), point))
    samples = defaultdict(list)
    for shape in shapes.values():
        if len(shape) < 2:
            continue
        track = Track([point for _, point in sorted(shape)])
        for section, (start, end) in enumerate(pairwise(map(track.km_to, points))):
            if start is not None and end is not None:
                samples[section].append(abs(end - start))
    return {section: median(lengths) for section, lengths in samples.items()}
