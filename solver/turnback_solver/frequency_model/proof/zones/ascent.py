"""Raises the zone bound, a step of the multipliers at a time."""

import math
from collections.abc import Iterator

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.frequency_model.proof.pairs import build_pairs
from turnback_solver.frequency_model.proof.zones.operator import OperatorSubproblem
from turnback_solver.frequency_model.proof.zones.passengers import PassengerSubproblems
from turnback_solver.frequency_model.proof.zones.services import list_services

STEP_LENGTHS = np.linspace(0.14, 0.002, 120)
# These keep a step to about half a second, and its arrays to about 100 MB.
_MOST_SUBSETS, _MOST_SUBSETS_OVER_LINE = 1_000_000, 30_000_000
_MOST_PAIR_CHOICES = 4_000_000
_MOST_TRIPLES = 300_000
# Subsets and choices that take as long as one step of the search.
_ITEMS_PER_WORK = 700
# Of the terms' sizes, since payments cancel.
_ROUNDING_MARGIN = 1e-9


def zone_bounds(railway: Railway, demand: HourlyDemand) -> Iterator[tuple[float, int]]:
    """Bounds on every scheme, mostly rising, each with its work. None if it is too large."""
    count, most = len(railway.stations), int(railway.terms[0]["max_section_frequency"])
    choices = math.comb(count, 2) * most**2
    if choices > _MOST_PAIR_CHOICES or math.comb(count, 3) > _MOST_TRIPLES:
        return
    services = list_services(railway, min(_MOST_SUBSETS, _MOST_SUBSETS_OVER_LINE // count))
    if services is None or not services.frequency.any():
        return
    work = 1 + (choices + count * services.without.size) // _ITEMS_PER_WORK
    pairs = build_pairs(railway, demand)
    passengers = PassengerSubproblems(railway, pairs)
    operator = OperatorSubproblem(railway, demand, services)
    for length in STEP_LENGTHS:
        passenger_cost, payments = passengers.solve()
        terms = pairs.all_stop_cost, passenger_cost, operator.solve(payments)
        if sum(terms) == math.inf:
            yield math.inf, work
            return
        yield sum(terms) - _ROUNDING_MARGIN * sum(map(abs, terms)), work
        passengers.step(operator.trains, length)
        operator.step(length)
