"""Every *service*: the routes that run over a zone, known only by train type and frequency."""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Ints

# Each route's frequency and train type, in rising order.
Routes = tuple[tuple[int, int], ...]


class Services(NamedTuple):
    """Each comes once for every number of routes that may have ended before the zone, from 0 up.

    The first has no routes.
    """

    # [service]
    route_count: Ints
    frequency: Ints
    # [service, train type]: trains an hour.
    by_type: Ints
    # [service, bit mask]: the service that is left without those routes, with as many ended.
    without: Ints


def list_services(railway: Railway, most: int) -> Services | None:
    """`None` if they would have more than `most` subsets in all."""
    slots = int(railway.terms[0]["max_routes"])
    if (listed := _sets_of_routes(railway, most)) is None:
        return None
    counts = np.array([len(routes) for routes in listed])
    copies, width = slots + 1 - counts, counts.max()
    firsts = np.cumsum(copies) - copies
    number = dict(zip(listed, firsts.tolist(), strict=True))
    origin = np.repeat(np.arange(len(listed)), copies)
    ended = np.arange(len(origin)) - firsts[origin]

    without_one = np.array(
        [[number[each[:at] + each[at + 1 :]] for at in range(width)] for each in listed], np.int64
    )[origin]
    without = np.arange(len(origin))[:, None]
    # Later routes go first, so that the earlier ones keep their places.
    for at in reversed(range(width)):
        fewer = without_one[without, at] + ended[:, None]
        without = np.stack([without, fewer], axis=2).reshape(len(origin), -1)

    by_type = np.zeros((len(listed), len(railway.trains)), np.int64)
    for row, routes in zip(by_type, listed, strict=True):
        for frequency, train in routes:
            row[train] += frequency
    return Services(counts[origin], by_type.sum(axis=1)[origin], by_type[origin], without)


def _sets_of_routes(railway: Railway, most: int) -> list[Routes] | None:
    terms = railway.terms[0]
    frequencies = range(terms["min_route_frequency"], terms["max_route_frequency"] + 1)
    choices = [(each, train) for each in frequencies for train in range(len(railway.trains))]
    slots, busiest = int(terms["max_routes"]), int(terms["max_section_frequency"])
    listed: list[Routes] = [()]
    count = slots + 1
    # The list grows as it is read.
    for routes in listed:
        spare = busiest - sum(frequency for frequency, _ in routes)
        for route in choices[choices.index(routes[-1]) if routes else 0 :]:
            if route[0] > spare or len(routes) == slots:
                break
            listed.append((*routes, route))
            count += slots - len(routes)
        if count << len(listed[-1]) > most:
            return None
    return listed
