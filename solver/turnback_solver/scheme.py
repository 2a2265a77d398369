"""What we give back: routes, with their stops, train types and frequencies."""

from dataclasses import dataclass

from turnback_solver._fields import Input
from turnback_solver.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class Route(Input):
    """Station ids in outbound order, served both ways by a whole number of trains an hour.

    `train_type` may be left empty when the problem has only one.
    """

    stops: tuple[str, ...]
    frequency: float
    train_type: str = ""


@dataclass(frozen=True, kw_only=True)
class Scheme(Input):
    """The routes that run on a line. Frequencies say how often, but not when.

    Today's may also have the `schedule` of its hour, which a plan then prices in their place.
    """

    routes: tuple[Route, ...]
    schedule: Schedule | None = None


@dataclass(frozen=True, kw_only=True)
class PinnedRoute(Input):
    """A route that a scheme must have. A frequency or train type that is left out may be any."""

    stops: tuple[str, ...]
    allows_more_stops: bool = False
    frequency: float | None = None
    train_type: str = ""


@dataclass(frozen=True, kw_only=True)
class ThroughRoute(Input):
    """Another line's trains, where they share this line's track. They run whatever the scheme."""

    stops: tuple[str, ...]
    frequency: float
    capacity: float | None = None
    name: str = ""
