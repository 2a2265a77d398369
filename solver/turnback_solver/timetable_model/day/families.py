"""Which routes should serve the day together."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from turnback_solver.plan import AlternativeKind
from turnback_solver.timetable_model.day.pool import PatternPool
from turnback_solver.timetable_model.routes import Family

_SETS_PER_SPAN, _BEAM, _MOST_ADDITIONS = 5, 3, 4


def promising_families(
    pool: PatternPool,
    spans: Sequence[slice],
    kind: AlternativeKind,
    must_end: Callable[[], object],
) -> list[Family]:
    """Best first. A beam search joins the routes of patterns that do well in some span."""
    most_routes, table = pool.model.problem.rules.max_routes, pool.table
    most_expresses = pool.model.railway.terms[0]["max_express_routes"]

    def is_allowed(family: Family) -> bool:
        fits = len(family) <= most_routes and len(family & table.expresses) <= most_expresses
        return fits and table.kind_of(family).value <= kind.value

    allowed = [family for family in pool.by_family if is_allowed(family)]
    parts = dict.fromkeys(each for span in spans for each in _best_in(pool, allowed, span))
    parts |= dict.fromkeys(family for family in allowed if len(family) == 1)
    costs: dict[Family, float] = {}
    beam: list[Family] = [frozenset()]
    for _ in range(_MOST_ADDITIONS):
        larger = dict.fromkeys(family | part for family in beam for part in parts)
        new = [each for each in larger if each not in costs and is_allowed(each)]
        for family in new:
            costs[family] = math.inf if must_end() else pool.outline(family).cost
        beam = sorted((each for each in new if len(each) < most_routes), key=costs.__getitem__)
        del beam[_BEAM:]
    return sorted(costs, key=lambda family: (costs[family], len(family)))


def _best_in(pool: PatternPool, families: list[Family], span: slice) -> Iterator[Family]:
    def rank(family: Family) -> tuple[int, float]:
        costs = np.min([each.costs[span] for each in pool.by_family[family]], axis=0)
        return int(np.isinf(costs).sum()), float(costs[np.isfinite(costs)].sum())

    yield from sorted(families, key=rank)[:_SETS_PER_SPAN]
