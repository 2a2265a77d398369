"""Slots that can each hold any route, or none. They take the place of the paper's line pool."""

from collections.abc import Iterator, Mapping

from turnback_solver.arrays.railway import Railway
from turnback_solver.frequency_model.formulation.linear import Linear, Model, at_most, equal, total
from turnback_solver.frequency_model.formulation.routes import OpenRoute, Service


def open_slots(
    model: Model, railway: Railway, count: int, frequencies: range
) -> Iterator[OpenRoute]:
    """After the pins' slots the most frequent comes first, so that fewer orders are tried."""
    previous = None
    for index in range(count):
        route = _Slot(model, railway, frequencies, f"route{index}").route()
        if previous:
            model.require(at_most(route.frequency, previous.frequency))
        yield route
        previous = route if index >= len(railway.pins) else None


class _Slot:
    def __init__(self, model: Model, railway: Railway, frequencies: range, name: str) -> None:
        self._model, self._name = model, name
        self._least, self._top = frequencies.start, frequencies.stop - 1
        self._train_count = len(railway.trains)
        stations = railway.stations
        self._reach = reach = range(len(stations))
        # A terminus that turns no trains is kept, so that an explanation can name it.
        starts = [at for at in reach[:-1] if stations["start_capacity"][at] or at == 0]
        ends = [at for at in reach[1:] if stations["end_capacity"][at] or at == reach[-1]]
        self._starts = {at: self._whole(1, f"starts{at}") for at in starts}
        self._ends = {at: self._whole(1, f"ends{at}") for at in ends}
        self._stops = [self._whole(1, f"stops{at}") for at in reach]
        self._skips = [0, *(self._whole(1, f"skips{at}") for at in reach[1:-1]), 0]

    def route(self) -> OpenRoute:
        require = self._model.require
        services = [self._service(train) for train in range(self._train_count)]
        route = OpenRoute(self._reach, self._stops, self._skips, services)
        require(at_most(route.runs, 1))
        for turns in (self._starts, self._ends):
            require(equal(total(list(turns.values())), route.runs))
        covers = self._between(self._starts, self._ends, 1, "covers")
        for at, arrives in enumerate([0, *covers]):
            starts, ends = self._starts.get(at, 0), self._ends.get(at, 0)
            require(equal(self._stops[at] + self._skips[at], arrives + starts))
            if at in self._starts or at in self._ends:
                require(at_most(starts + ends, self._stops[at]))
            # Implied by the rest, but only in whole numbers.
            stopping = total(service.stopping[at] for service in services)
            require(at_most(self._least * self._stops[at], stopping))
        return route

    def _service(self, train: int) -> Service:
        require, top, name = self._model.require, self._top, f"train{train}"
        chosen, frequency = self._whole(1, name), self._whole(top, f"{name}_frequency")
        require(at_most(self._least * chosen, frequency))
        require(at_most(frequency, top * chosen))
        starting = self._placed(frequency, self._starts, f"{name}_starting")
        ending = self._placed(frequency, self._ends, f"{name}_ending")
        crossing = self._between(starting, ending, top, f"{name}_crossing")
        stopping = [starting[0]]
        for at in self._reach[1:-1]:
            present = crossing[at - 1] + starting.get(at, 0)
            stopping.append(self._whole(top, f"{name}_stopping{at}"))
            require(at_most(stopping[at], present))
            require(at_most(stopping[at], top * self._stops[at]))
            require(at_most(present - top * self._skips[at], stopping[at]))
        stopping.append(crossing[-1])
        return Service(train, chosen, frequency, starting, ending, stopping, crossing)

    def _placed(
        self, frequency: Linear, turns: Mapping[int, Linear], name: str
    ) -> dict[int, Linear]:
        """The frequency at the one station where the route turns, and 0 at the others."""
        turning = {at: self._whole(self._top, f"{name}{at}") for at in turns}
        self._model.require(equal(total(list(turning.values())), frequency))
        for at, trains in turning.items():
            self._model.require(at_most(trains, self._top * turns[at]))
        return turning

    def _between(
        self, starts: Mapping[int, Linear], ends: Mapping[int, Linear], most: int, name: str
    ) -> list[Linear]:
        """For each section, what has started and not yet ended."""
        sections: list[Linear] = []
        under_way: Linear = 0
        for at in self._reach[:-1]:
            if at in starts or at in ends:
                onward = under_way + starts.get(at, 0) - ends.get(at, 0)
                under_way = self._whole(most, f"{name}{at}")
                self._model.require(equal(under_way, onward))
            sections.append(under_way)
        return sections

    def _whole(self, most: int, name: str) -> Linear:
        return self._model.whole(most, f"{self._name}_{name}")
