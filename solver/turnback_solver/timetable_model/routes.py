"""Numbers the routes that the search comes upon, so that schemes can be told to share one."""

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray, are_express, empty_scheme
from turnback_solver.plan import AlternativeKind
from turnback_solver.schemes.kinds import kind_of

# The numbers of the routes that serve a day.
Family = frozenset[int]
# A scheme as the number and frequency of each route, in order of number.
Frequencies = tuple[tuple[int, int], ...]


class RouteTable:
    def __init__(self, railway: Railway) -> None:
        # With no frequency. It is replaced as it grows, so other threads may keep what they have.
        self.routes = empty_scheme(0)
        self.expresses: set[int] = set()
        self._railway = railway
        self._numbers: dict[bytes, int] = {}
        self._kinds: dict[Family, AlternativeKind] = {}

    def index_of(self, route: RouteRecord) -> int:
        bare = np.array([route])
        bare["frequency"] = 0
        number = self._numbers.setdefault(bare.tobytes(), len(self.routes))
        if number == len(self.routes):
            self.routes = np.concatenate([self.routes, bare])
            if are_express(bare)[0]:
                self.expresses.add(number)
        return number

    def frequencies_of(self, scheme: SchemeArray) -> Frequencies:
        running = scheme[scheme["frequency"] > 0]
        return tuple(sorted((self.index_of(each), int(each["frequency"])) for each in running))

    def scheme_of(self, frequencies: Frequencies) -> SchemeArray:
        routes = self.routes[[route for route, _ in frequencies]]
        routes["frequency"] = [frequency for _, frequency in frequencies]
        return routes

    def kind_of(self, family: Family) -> AlternativeKind:
        if family not in self._kinds:
            scheme = self.scheme_of(tuple((route, 1) for route in family))
            self._kinds[family] = kind_of(self._railway, scheme)
        return self._kinds[family]
