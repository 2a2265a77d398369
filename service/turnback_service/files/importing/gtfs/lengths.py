"""Each section's length, from the best source that the feed has for it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import median

from turnback_service.files.importing.gtfs.geometry import Point, km_along, km_between, position_of
from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.reading import Reading

# GTFS leaves the unit of shape_dist_traveled to the publisher. Smallest first.
_KM_PER_UNIT = {"feet": 0.0003048, "metres": 0.001, "km": 1, "miles": 1.609344}
# Track against the straight line. It can seem a little shorter, as stops are placed roughly.
_LEAST_DETOUR, _MOST_DETOUR = 0.9, 3
_SAME_PLACE_KM = 0.02


def section_lengths(
    layout: Layout, runs: Sequence[Run], shapes: Mapping[int, Sequence[Point]], reading: Reading
) -> list[float]:
    points, ends = list(map(position_of, layout.stations)), layout.track.ends
    straight = [km_between(points[start], points[end]) for start, end in ends]
    # Of two neighbours at one position, one is misplaced, so neither can refute a stated length.
    doubtful = {s for at, km in enumerate(straight) if km < _SAME_PLACE_KM for s in ends[at]}
    lengths: dict[int, float] = {}
    used: Counter[str] = Counter()
    for source, measured in _sources(runs, shapes, straight):
        for section, km in measured.items():
            direct = straight[section]
            is_plausible = _LEAST_DETOUR * direct <= km <= _MOST_DETOUR * direct
            if section not in lengths and (is_plausible or doubtful.intersection(ends[section])):
                lengths[section] = round(km, 3)
                used[source] += 1
        if len(lengths) == len(straight):
            break
    sources = "; ".join(f"{count} from {source}" for source, count in used.items())
    reading.assume(f"Lengths of sections: {sources}.")
    return [lengths[section] for section in range(len(straight))]


def _sources(
    runs: Sequence[Run], shapes: Mapping[int, Sequence[Point]], straight: Sequence[float]
) -> Iterator[tuple[str, dict[int, float]]]:
    stated, shared = _stated(runs, straight)
    ratios = [length / straight[at] for at, length in (shared | stated).items() if straight[at]]
    unit, km = next(
        ((unit, km) for unit, km in _KM_PER_UNIT.items() if ratios and median(ratios) * km >= 0.97),
        ("", 0),
    )
    source = f"shape_dist_traveled, read as {unit}"
    if unit:
        yield source, {section: length * km for section, length in stated.items()}
    yield "the track in shapes.txt", {at: km_along(shape) for at, shape in shapes.items()}
    if unit:
        yield source, {section: length * km for section, length in shared.items()}
    yield "straight lines", dict(enumerate(straight))


def _stated(
    runs: Sequence[Run], straight: Sequence[float]
) -> tuple[dict[int, float], dict[int, float]]:
    """The lengths that are given for one section, and the shares of those given for several."""
    alone, shared = defaultdict(list), defaultdict(list)
    for run in runs:
        # Past the first stop, a zero stands for a blank.
        posts = [
            (mark, call.shape_distance)
            for mark, call in zip(run.marks, run.calls, strict=True)
            if call.shape_distance or (call.shape_distance == 0 and call is run.train.calls[0])
        ]
        for (here, start), (there, end) in pairwise(posts):
            sections = run.sections[here:there]
            if end <= start:
                continue
            if len(sections) == 1:
                alone[sections[0]].append(end - start)
            elif direct := sum(straight[section] for section in sections):
                for section in sections:
                    shared[section].append((end - start) * straight[section] / direct)
    return _medians(alone), _medians(shared)


def _medians(samples: Mapping[int, list[float]]) -> dict[int, float]:
    return {section: median(lengths) for section, lengths in samples.items()}
