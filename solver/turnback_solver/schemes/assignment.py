"""Where a scheme's passengers ride and wait, by either model."""

from dataclasses import dataclass

from turnback_solver.compiled.arrays import Floats, Ints


@dataclass(frozen=True)
class Hops:
    """Every ride from a stop to the route's next, by where it leaves from.

    Through routes are numbered on from the scheme's.
    """

    station: Ints
    route: Ints
    direction: Ints
    capacity: Floats


@dataclass(frozen=True)
class Assignment:
    """Passengers an hour by hop, and the hours that they wait by station."""

    hops: Hops
    riding: Floats
    boarding: Floats
    waiting_hours: Floats
    waiting_cost: float
    riding_cost: float
    transfer_cost: float

    @property
    def cost(self) -> float:
        return self.waiting_cost + self.riding_cost + self.transfer_cost
