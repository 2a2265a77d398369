"""Who gains and who loses under one timetable, beside another."""

from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats
from turnback_solver.plan import Impact
from turnback_solver.problem import Problem
from turnback_solver.timetable_model.pricing import LinkedTrips, Travelling

_MOST_JOURNEYS_EACH_WAY = 10
# Of a journey's cost. A smaller change is rounding error.
_LEAST_CHANGE = 1e-7
# A price for a second, in ties. Over a journey it is far above rounding, yet changes no choice.
_TIME_PRICE_IN_TIES = 300


class Journeys(NamedTuple):
    """[origin, destination]: for all who make that journey."""

    costs: Floats
    seconds: Floats


def journeys_of(priced: LinkedTrips) -> Journeys:
    """On the planned times. Their time is how fast a price on time adds to their cost."""
    prices, travelling = priced.model.prices, Travelling(priced.model)
    extra = _TIME_PRICE_IN_TIES * prices.tie
    dearer = prices._replace(
        wait_second=prices.wait_second + extra, ride_second=prices.ride_second + extra
    )
    costs, higher = (travelling.costs_by_pair(priced.trips, each) for each in (prices, dearer))
    return Journeys(costs, (higher - costs) / extra)


def impacts(
    problem: Problem, trips: Floats, reference: Journeys, own: Journeys
) -> tuple[tuple[Impact, ...], tuple[Impact, ...]]:
    """By station of origin, and for the journeys that change most."""
    ids = [station.id for station in problem.line.stations]
    change = own.costs - reference.costs
    change = np.where(abs(change) > _LEAST_CHANGE * reference.costs, change, 0)

    def impact(origin: int, destinations: slice, destination: str = "") -> Impact:
        place = origin, destinations
        count = float(trips[place].sum())
        return Impact(
            origin=ids[origin],
            destination=destination,
            trips_per_hour=count,
            reference_seconds=round(float(reference.seconds[place].sum()) / count, 2),
            seconds=round(float(own.seconds[place].sum()) / count, 2),
            cost_change=float(change[place].sum()),
        )

    ranked = change.argsort(axis=None, kind="stable").tolist()
    gains = [pair for pair in ranked[:_MOST_JOURNEYS_EACH_WAY] if change.flat[pair] < 0]
    losses = [pair for pair in ranked[-_MOST_JOURNEYS_EACH_WAY:] if change.flat[pair] > 0]
    pairs = (divmod(pair, len(ids)) for pair in gains + losses)
    return (
        tuple(impact(at, slice(None)) for at in range(len(ids)) if trips[at].any()),
        tuple(impact(start, slice(end, end + 1), ids[end]) for start, end in pairs),
    )
