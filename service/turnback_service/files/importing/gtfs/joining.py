"""Joins the trips into which a feed has cut one train's journey along the line."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from turnback_service.files.importing.gtfs.feed import Feed
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.gtfs.trains import Call

_STAYS_ON_BOARD, _MUST_ALIGHT = "4", "5"
# A block also holds a train's later work, so it shows a through train only if the wait is short.
_BLOCK_WAIT_SECONDS = 180
_STATED_WAIT_SECONDS = 3600


class Continuations:
    """What transfers.txt and the blocks say of which trip a train goes on to."""

    def __init__(self, feed: Feed) -> None:
        self._stated = {
            (row["from_trip_id"], row["to_trip_id"]): row["transfer_type"]
            for row in feed.records("transfers.txt", optional=True)
            if row["transfer_type"] in (_STAYS_ON_BOARD, _MUST_ALIGHT)
        }
        self._linked = {trip for pair in self._stated for trip in pair}

    def joined(self, runs: Sequence[Run]) -> list[Run]:
        """A train that turns back is never joined, nor one that would go twice round a ring."""
        starting: dict[tuple[int, bool], list[int]] = defaultdict(list)
        by_time = sorted(range(len(runs)), key=lambda index: runs[index].start)
        for index in by_time:
            run = runs[index]
            if run.begins_on_line and (run.train.block or run.train.trip in self._linked):
                starting[run.path[0], run.outbound].append(index)
        whole = dict(enumerate(runs))
        for index in by_time:
            last = runs[index]
            while index in whole and last.finishes_on_line:
                waiting = starting[last.path[-1], last.outbound]
                onward = next((i for i in waiting if self._goes_on(last, runs[i])), None)
                if onward is None or _overlap(whole[index], runs[onward]):
                    break
                waiting.remove(onward)
                last = runs[onward]
                whole[index] = _joined(whole[index], whole.pop(onward))
        return list(whole.values())

    def _goes_on(self, first: Run, second: Run) -> bool:
        if (arrival := first.calls[-1].arrival) is None:
            return False
        wait = second.start - first.train.start - arrival
        if stated := self._stated.get((first.train.trip, second.train.trip)):
            return stated == _STAYS_ON_BOARD and 0 <= wait <= _STATED_WAIT_SECONDS
        return "" != first.train.block == second.train.block and 0 <= wait < _BLOCK_WAIT_SECONDS


def _overlap(first: Run, second: Run) -> bool:
    path = first.path + second.path[1:]
    return len(set(path)) < len(path) - (path[0] == path[-1])


def _joined(first: Run, second: Run) -> Run:
    later = second.train.start - first.train.start
    ending, beginning = first.calls[-1], second.calls[0]

    def carried_on(call: Call) -> Call:
        """On the first trip's clock and kilometres."""
        distance = None
        if ending.shape_distance and call.shape_distance and beginning.shape_distance is not None:
            distance = ending.shape_distance + call.shape_distance - beginning.shape_distance
        return call._replace(
            arrival=None if call.arrival is None else call.arrival + later,
            departure=None if call.departure is None else call.departure + later,
            shape_distance=distance,
        )

    leaves = carried_on(beginning).departure
    junction = ending if leaves is None else ending._replace(departure=leaves)
    return replace(
        first,
        train=replace(
            first.train,
            trip=f"{first.train.trip}+{second.train.trip}",
            shapes=first.train.shapes + second.train.shapes,
        ),
        calls=(*first.calls[:-1], junction, *map(carried_on, second.calls[1:])),
        path=first.path + second.path[1:],
        marks=first.marks + tuple(first.marks[-1] + mark for mark in second.marks[1:]),
        sections=first.sections + second.sections,
        finishes_on_line=second.finishes_on_line,
    )
