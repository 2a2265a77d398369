"""The passengers' LP when trains fill: the paper's (15)-(19), by column generation.

Only the capacities tie one destination to another. So a master LP merely mixes known usages of
each destination, and its duals are tolls on the full hops. The kernel then finds each destination's
best usage under those tolls, which gives a lower bound, and new usages for the master.

No master is taken at its word. An optimum needs a bound that meets it, and a lack of room needs
tolls that prove it.
"""

from collections.abc import Callable
from contextlib import suppress

from turnback_solver.compiled.arrays import Floats
from turnback_solver.frequency_model.assignment.interior import interior_usage
from turnback_solver.frequency_model.assignment.router import Router
from turnback_solver.frequency_model.assignment.tolls import (
    NoUsageError,
    TollPricing,
    UnsolvedError,
)


class UnpricedError(ArithmeticError):
    """Rounding errors have kept every master from both an optimum and a proof that none exists."""

    def __init__(self, bound: float) -> None:
        # The passengers' cost is at least this.
        self.bound = bound
        super().__init__(
            "The scheme could not be priced: its trains are so nearly full, or its costs differ so "
            "much in size, that rounding errors hide the answer."
        )


def capacitated_usage(
    router: Router, usages: Floats, give_up: Callable[[float], bool]
) -> Floats | None:
    """The cheapest usage within capacity, starting from each destination's own choice.

    Gives `None` if there is proven to be none, or once `give_up` accepts a lower bound on the cost.
    """
    from turnback_solver.frequency_model.assignment.simplex import simplex_usage  # loads OR-Tools

    with suppress(NoUsageError):
        # The simplex method is the quicker on small masters, and soon leaves the others.
        with suppress(UnsolvedError):
            return simplex_usage(TollPricing(router, give_up), usages)
        with suppress(UnsolvedError):
            return interior_usage(pricing := TollPricing(router, give_up))

        # Where room lacks by a hair, costs blur the tolls that would prove it.
        def give_up_without_costs(_: float) -> bool:
            return give_up(pricing.passenger_bound)

        free = router.without_costs()
        with suppress(UnsolvedError):
            simplex_usage(TollPricing(free, give_up_without_costs), usages)
        with suppress(UnsolvedError):
            interior_usage(TollPricing(free, give_up_without_costs))
        raise UnpricedError(pricing.passenger_bound)
    return None
