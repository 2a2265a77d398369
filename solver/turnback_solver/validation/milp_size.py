"""Whether a problem is small enough for the MILP. It builds nothing, so it answers at once."""

import math
from collections.abc import Iterator

from turnback_solver.faults import Fault
from turnback_solver.track import track_of
from turnback_solver.validation.parts import ProblemParts

MAX_FLOW_VARIABLES = 200_000
MAX_LAYOUTS = 100_000


def chain_faults(method: str, problem: ProblemParts) -> Iterator[Fault]:
    if not (track := track_of(problem.line)).is_plain_chain:
        has = "its stations out of order, or other run times inbound"
        has = "a ring" if track.ring else "branches" if track.has_branches else has
        yield Fault(
            "",
            f"{method} needs one row of stations with the same run times both ways, but this line "
            f"has {has}; use `plan`, or solve with the method auto",
        )


def model_faults(problem: ProblemParts) -> Iterator[Fault]:
    """What rules out any model of the passengers."""
    if faults := list(chain_faults("the MILP", problem)):
        yield from faults
    elif (count := flow_variables(problem)) > MAX_FLOW_VARIABLES:
        through = len(problem.through_routes)
        routes = problem.rules.max_routes + through
        cure = _cure(max(0, MAX_FLOW_VARIABLES * routes // count - through), "plan fewer stations")
        yield Fault(
            "",
            f"the MILP would have {count:,} flow variables, for {len(problem.line.stations)} "
            f"stations and {routes} routes; the limit is {MAX_FLOW_VARIABLES:,}; {cure}",
        )


def method_faults(problem: ProblemParts) -> Iterator[Fault]:
    """What rules out solving it, skeleton by skeleton."""
    yield from model_faults(problem)
    if not track_of(problem.line).is_plain_chain:
        return
    kinds, routes = _route_kinds(problem), problem.rules.max_routes
    if (count := _layouts(kinds, routes)) > MAX_LAYOUTS:
        fitting = max(fewer for fewer in range(routes) if _layouts(kinds, fewer) <= MAX_LAYOUTS)
        yield Fault(
            "",
            f"the MILP would have {count:,} ways to choose the ends and train types of {routes} "
            f"routes; the limit is {MAX_LAYOUTS:,}; "
            f"{_cure(fitting, 'offer fewer turn-backs or train types')}",
        )


def flow_variables(problem: ProblemParts) -> int:
    """Four for each destination, route, direction and station."""
    destinations = {flow.destination for flow in problem.demand.flows if flow.trips_per_hour}
    routes = problem.rules.max_routes + len(problem.through_routes)
    return 8 * len(destinations) * routes * len(problem.line.stations)


def _route_kinds(problem: ProblemParts) -> int:
    stations, spans, starts = problem.line.stations, 0, 0
    least = max(1, problem.rules.min_route_frequency)
    for index, station in enumerate(stations):
        turnback, terminus = station.turnback, index in (0, len(stations) - 1)
        spans += starts * (turnback.end_capacity >= least if turnback else terminus)
        starts += turnback.start_capacity >= least if turnback else terminus
    return spans * len(problem.train_types)


def _layouts(kinds: int, routes: int) -> int:
    return math.comb(kinds + routes, routes) - 1


def _cure(fitting_routes: int, other: str) -> str:
    fewer_routes = f"lower rules.max_routes to {fitting_routes}, " if fitting_routes else ""
    return f"{fewer_routes}{other}, or solve with the method auto"
