"""The trips of a feed: an hour's timetable repeated, or a whole day's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import ceil, floor
from typing import NamedTuple

from turnback_solver import DayAlternative, Event, Timetable, Trip

_HOUR = 3600


class Call(NamedTuple):
    station: str
    # Seconds after midnight.
    arrival: int
    departure: int


class Run(NamedTuple):
    """A trip at one particular time of day."""

    trip: Trip
    id: str
    block_id: str
    calls: list[Call]
    train_type: str

    @property
    def path_id(self) -> str:
        trip = self.trip
        if trip.empty:
            return f"empty-{self.id}"
        return f"{trip.route_index + 1}-{trip.direction.name.lower()}"


def runs_between(timetable: Timetable, hours: range) -> Iterator[Run]:
    """Those that leave their first station within these hours.

    Each train is a block, and so is each working of a duty that enters and leaves service.
    """
    first_train = 1
    for duty in timetable.duties:
        for leg in duty.legs:
            trip = timetable.trips[leg.trip_index]
            # A train may take the platform in one hour and leave in the next.
            late = round(trip.events[0].departure_seconds) // _HOUR
            train_type = timetable.scheme.routes[trip.route_index].train_type
            for leaving in hours:
                hour = leaving - late
                train = first_train + (hour - leg.hour) % duty.trains
                block = str(train)
                if duty.leaves_service:
                    block = f"{first_train}-{hour - leg.hour + duty.trains}"
                first, *between, last = (_call(e, hour * _HOUR) for e in trip.events if e.stops)
                # At a trip's ends, passengers see only the departure or the arrival.
                first = first._replace(arrival=first.departure)
                calls = [first, *between, last._replace(departure=last.arrival)]
                yield Run(trip, f"{leaving:02}-{leg.trip_index + 1}", block, calls, train_type)
        first_train += duty.trains


def runs_of_day(day: DayAlternative) -> Iterator[Run]:
    """A trip's id is its number in the report's tables. An empty run is timed at every station."""
    train_types: dict[int | None, str] = {block.number: block.train_type for block in day.blocks}
    for number, trip in enumerate(day.trips, 1):
        first, *between, last = (_call(e) for e in trip.events if e.stops or trip.empty)
        # A feed has whole seconds. Rounding inwards would leave the ends too short a stop.
        first = first._replace(arrival=floor(trip.events[0].arrival_seconds))
        last = last._replace(departure=ceil(trip.events[-1].departure_seconds))
        calls = [first, *between, last]
        yield Run(trip, str(number), str(trip.block), calls, train_types[trip.block])


def with_blocks_apart(runs: Sequence[Run]) -> list[Run]:
    """No trip of a block may begin before the one before it has ended.

    Published trips may both claim the wait between them, which is then the later one's. A trip that
    leaves before its train has come begins a new block, as "7.2".
    """
    apart, latest, parts = list(runs), dict[str, int](), Counter[str]()
    for index in sorted(range(len(runs)), key=lambda at: runs[at].calls[0].departure):
        run, block = runs[index], runs[index].block_id
        first, *rest = run.calls
        if block in latest:
            before = apart[latest[block]]
            *earlier, last = before.calls
            if last.arrival > first.departure:
                parts[block] += 1
            elif last.departure > first.arrival:
                handover = max(last.arrival, first.arrival)
                first = first._replace(arrival=handover)
                calls = [*earlier, last._replace(departure=handover)]
                apart[latest[block]] = before._replace(calls=calls)
        name = f"{block}.{parts[block] + 1}" if parts[block] else block
        apart[index], latest[block] = run._replace(calls=[first, *rest], block_id=name), index
    return apart


def _call(event: Event, offset: int = 0) -> Call:
    times = (offset + round(each) for each in (event.arrival_seconds, event.departure_seconds))
    return Call(event.station, *times)
