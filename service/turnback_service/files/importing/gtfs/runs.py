"""Trains as seen from the line: where along it they call, and which way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from turnback_service.files.importing.gtfs.trains import Train


@dataclass(frozen=True)
class Run:
    """`train` is cut to the line. `positions` are those of its calls, in its order."""

    train: Train
    positions: tuple[int, ...]
    begins_on_line: bool
    finishes_on_line: bool

    @property
    def outbound(self) -> bool:
        return self.positions[0] < self.positions[-1]


def runs_on(order: Sequence[str], trains: Iterable[Train]) -> list[Run]:
    position = {stop: index for index, stop in enumerate(order)}
    return [run for train in trains for run in _runs_of(train, position)]


def _runs_of(train: Train, position: Mapping[str, int]) -> Iterable[Run]:
    places = [position.get(stop) for stop in train.stops]
    for first, last in _one_way_stretches(places, len(position)):
        calls = train.calls[first : last + 1]
        # It counts in the hour in which it reaches the line.
        reached = next((call.seconds for call in calls if call.seconds is not None), 0)
        yield Run(
            replace(train, calls=calls, start=train.start + (reached if first else 0)),
            tuple(position[call.stop] for call in calls),
            begins_on_line=first == 0 or places[first - 1] is not None,
            finishes_on_line=last == len(places) - 1 or places[last + 1] is not None,
        )


def _one_way_stretches(places: Sequence[int | None], station_count: int) -> list[tuple[int, int]]:
    """The first and last call of each. A trip that goes out and back has two."""
    stretches: list[tuple[int, int]] = []
    goes_round = len(places) > station_count and places[0] == places[-1]
    heading = 0
    for index in range(len(places) - 1):
        here, there = places[index], places[index + 1]
        step = 0 if here is None or there is None else there - here
        # The link that closes a circle joins the line's ends, but is no part of it.
        if abs(step) == station_count - 1 > 1 and goes_round:
            step = 0
        if step * heading > 0:
            stretches[-1] = (stretches[-1][0], index + 1)
        elif step:
            stretches.append((index, index + 1))
        heading = step
    return stretches
