"""Assigns passengers to a scheme, exactly."""

from collections.abc import Callable

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.frequency_model.assignment.column_generation import (
    UnpricedError,
    capacitated_usage,
)
from turnback_solver.frequency_model.assignment.router import Router
from turnback_solver.schemes.assignment import Assignment


def assign(
    railway: Railway,
    demand: HourlyDemand,
    scheme: SchemeArray,
    give_up: Callable[[float], bool] = lambda _: False,
) -> Assignment | None:
    """The optimum of the passengers' LP, or `None` if the demand cannot be carried.

    While trains are overloaded, `give_up` is often shown a lower bound on the passengers' cost,
    and can end the work with `None`. Raises `UnpricedError` if rounding errors hide the answer.
    """
    router = Router(railway, demand, scheme)
    hops, hop_count = router.hops, len(router.hops.capacity)
    usages = router.route(np.zeros(hop_count))
    if usages is None:
        return None
    usage = usages.sum(axis=0)
    free_cost = float(usage @ router.unit_costs)
    if (usage[:hop_count] > hops.capacity + CAPACITY_TOLERANCE).any():
        if _lacks_room(railway, demand, scheme) or give_up(free_cost - router.first_boarding_cost):
            return None
        if (usage := capacitated_usage(router, usages, give_up)) is None:
            return None
    parts = [hop_count, 2 * hop_count]
    riding, boarding, headways = np.split(usage, parts)
    riding_cost, boarding_cost, waiting_cost = (
        float(part.sum()) for part in np.split(usage * router.unit_costs, parts)
    )
    transfer_cost = boarding_cost - router.first_boarding_cost
    return Assignment(
        hops=hops,
        riding=riding,
        boarding=boarding,
        waiting_hours=headways * railway.terms[0]["wait_factor"],
        waiting_cost=waiting_cost,
        riding_cost=riding_cost,
        transfer_cost=transfer_cost if transfer_cost > 1e-12 * boarding_cost else 0.0,
    )


def assign_if_possible(
    railway: Railway, demand: HourlyDemand, scheme: SchemeArray, give_up: Callable[[float], bool]
) -> Assignment | None:
    """For callers that can do without the scheme. Here `None` proves nothing."""
    try:
        return assign(railway, demand, scheme, give_up)
    except UnpricedError:
        return None


def _lacks_room(railway: Railway, demand: HourlyDemand, scheme: SchemeArray) -> bool:
    """Whether some section cannot take its demand, however passengers share the trains."""
    if railway.terms[0]["has_choice_of_way"] or railway.stations["on_ring"].any():
        return False  # They can go another way.
    capacities = scheme["frequency"] * railway.trains["capacity"][scheme["train"]]
    room = railway.sections["through_room"] + len(railway.through) * CAPACITY_TOLERANCE
    room += (capacities + CAPACITY_TOLERANCE) @ scheme["covers"][:, : len(room)]
    return bool((demand.section_flow > room).any())
