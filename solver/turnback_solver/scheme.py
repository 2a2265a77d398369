"""What we give back: routes, with their stops, train types and frequencies."""

from collections.abc import Iterator
from dataclasses import dataclass

from turnback_solver.faults import Fault, under
from turnback_solver.limits import MAX_SCHEME_ROUTES
from turnback_solver.problem import Problem
from turnback_solver.route_checks import route_faults


@dataclass(frozen=True, kw_only=True)
class Route:
    """Station ids in outbound order, served both ways by a whole number of trains an hour.

    `train_type` may be left empty when the problem has only one.
    """

    stops: tuple[str, ...]
    frequency: float
    train_type: str = ""


@dataclass(frozen=True, kw_only=True)
class Scheme:
    routes: tuple[Route, ...]


def scheme_faults(scheme: Scheme, problem: Problem | None) -> Iterator[Fault]:
    """What makes a scheme malformed, as against merely breaking a rule.

    Without a valid problem to compare it with, only the scheme's own shape is checked.
    """
    if len(scheme.routes) > MAX_SCHEME_ROUTES:
        yield Fault(
            "routes", f"has {len(scheme.routes):,} entries; the limit is {MAX_SCHEME_ROUTES}"
        )
        return
    if not scheme.routes:
        yield Fault("routes", "a scheme needs at least one route")
    for index, route in enumerate(scheme.routes):
        yield from under(f"routes[{index}]", route_faults(route, problem))
