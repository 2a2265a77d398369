"""Each section's time from departure to departure, with the two directions folded into one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import listed

_NOTABLE_DIFFERENCE_SECONDS = 30


def section_seconds(
    hour: Sequence[Run],
    day: Sequence[Run],
    lengths: Sequence[float],
    labels: Sequence[str],
    reading: Reading,
) -> list[float | None]:
    """`labels` names the sections. One that no train of the hour times is timed by the day's."""
    timed = _mean_times(day) | _mean_times(hour)
    seconds: list[float | None] = []
    uneven, shared = [], []
    for section, label in enumerate(labels):
        ways = [timed[section, way] for way in (True, False) if (section, way) in timed]
        if not ways:
            shared.append(label)
        elif max(ways) - min(ways) > _NOTABLE_DIFFERENCE_SECONDS:
            uneven.append(
                (min(ways) - max(ways), f"{label} ({ways[0]:.0f} s out, {ways[1]:.0f} s back)")
            )
        seconds.append(fmean(ways) if ways else _share_of_longer_hop(section, day, lengths))
    reading.assume(
        "A section's run time is the mean of its two directions, from departure to departure, "
        "less the time of a stop."
    )
    if uneven:
        where = listed(text for _, text in sorted(uneven))
        reading.assume(f"The directions differ by over {_NOTABLE_DIFFERENCE_SECONDS} s on {where}.")
    if shared:
        reading.assume(f"Times are shared out by distance where none is given: {listed(shared)}.")
    return seconds


def _timed_hops(run: Run) -> Iterator[tuple[int, int, float]]:
    """The lower and higher position of each, and its seconds."""
    calls = zip(run.positions, run.train.calls, strict=True)
    timed = ((position, call.seconds) for position, call in calls if call.seconds is not None)
    for (here, start), (there, end) in pairwise(timed):
        yield min(here, there), max(here, there), end - start


def _mean_times(runs: Sequence[Run]) -> dict[tuple[int, bool], float]:
    """By section and direction. A mean evens out times that were rounded to the minute."""
    samples = defaultdict(list)
    for run in runs:
        for low, high, seconds in _timed_hops(run):
            if high - low == 1:
                samples[low, run.outbound].append(seconds)
    return {key: fmean(values) for key, values in samples.items()}


def _share_of_longer_hop(
    section: int, runs: Sequence[Run], lengths: Sequence[float]
) -> float | None:
    shares = defaultdict(list)
    for run in runs:
        for low, high, seconds in _timed_hops(run):
            if low <= section < high and (km := sum(lengths[low:high])):
                shares[high - low].append(seconds * lengths[section] / km)
    return fmean(shares[min(shares)]) if shares else None
