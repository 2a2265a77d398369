"""The times of trains from stop to stop, in the model's terms."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from turnback_service.files.importing.gtfs.runs import Run


class Hop(NamedTuple):
    """From the middle of one timed stop to that of the next. `stops` has any untimed ones too."""

    stops: tuple[int, ...]
    sections: tuple[int, ...]
    outbound: bool
    seconds: float

    @property
    def passed(self) -> int:
        return len(self.sections) + 1 - len(self.stops)


def usual_dwells(runs: Iterable[Run]) -> dict[int, float]:
    """How long trains stand at each station on their way. Many feeds say 0."""
    samples = defaultdict(list)
    for run in runs:
        for position, call in zip(run.positions[1:-1], run.calls[1:-1], strict=True):
            if call.arrival is not None and call.departure is not None:
                samples[position].append(call.departure - call.arrival)
    usual = median(map(median, samples.values())) if samples else 0
    return defaultdict(lambda: usual, {at: median(each) for at, each in samples.items()})


def timed_hops(run: Run, dwells: Mapping[int, float]) -> list[Hop]:
    """At its ends a train may lay over, so there it is taken to stand as others do."""
    positions, middles = run.positions, {}
    for index, call in enumerate(run.calls):
        if call.arrival is None or call.departure is None:
            continue
        if index == 0:
            middles[index] = call.departure - dwells[positions[0]] / 2
        elif index == len(positions) - 1:
            middles[index] = call.arrival + dwells[positions[-1]] / 2
        else:
            middles[index] = (call.arrival + call.departure) / 2
    return [
        Hop(
            positions[first : last + 1],
            run.sections[run.marks[first] : run.marks[last]],
            run.outbound,
            middles[last] - middles[first],
        )
        for first, last in pairwise(middles)
    ]
