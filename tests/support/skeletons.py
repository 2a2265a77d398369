"""The proof's bounds on single skeletons, beside the cheapest of all their schemes.

A whole solve hides most false bounds, since few of them touch the optimum. Here every skeleton's
own optimum counts, and pins leave so few stops open that the bounds come close to it.
"""

import dataclasses
import math
import random
from itertools import islice
from typing import NamedTuple

import numba.extending
import numpy as np

from tests.support.lines import random_problem
from turnback_solver import Demand, PinnedRoute, Turnback
from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.pins import OPEN_STOP
from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import canonical, empty_scheme, set_path
from turnback_solver.frequency_model.estimate import empty_scratch, uncapacitated_cost
from turnback_solver.frequency_model.evaluator import price
from turnback_solver.frequency_model.proof.batch import Batch
from turnback_solver.frequency_model.proof.pairs import build_pairs
from turnback_solver.frequency_model.proof.skeleton_array import HIGH, LOW
from turnback_solver.frequency_model.proof.skeletons import SkeletonSpace
from turnback_solver.frequency_model.proof.targets import Targets
from turnback_solver.frequency_model.proof.tolls import WANTED
from turnback_solver.schemes.rule_excess import rule_excess

_OUT_OF_REACH = 1e50


class Case(NamedTuple):
    skeleton: np.ndarray
    # Infinite if none of its schemes keeps the rules.
    optimum: float
    highest_bound: float
    # Whether the search that was asked to go beyond the optimum reached it, or found a scheme.
    ended: bool
    tolled: bool

    @property
    def has_ranges(self):
        return bool((self.skeleton[LOW] < self.skeleton[HIGH]).any())

    @property
    def agrees(self):
        """No bound is false, and the skeleton is searched to the end."""
        return self.highest_bound <= self.optimum * (1 + 1e-8) and self.ended


def varied_problem(seed, sizes=((4, 4), (5, 4), (6, 3), (7, 3), (10, 2), (5, 2), (18, 2))):
    """A random problem, often with pins, a tight fleet, more turn-backs or very few flows.

    Ten stations fill two blocks of lanes, and eighteen three.
    """
    draw = random.Random(f"varied {seed}")
    count, routes = draw.choice(sizes)
    problem = random_problem(seed, count, routes, draw.choice((3, 5, 8)), draw.random() < 0.3)
    stations, flows, trains = problem.line.stations, problem.demand.flows, problem.train_types
    if draw.random() < 0.5:
        turnback = Turnback(start_capacity=20, end_capacity=20)
        stations = tuple(dataclasses.replace(each, turnback=turnback) for each in stations)
    if draw.random() < 0.5:
        flows = tuple(draw.sample(flows, min(len(flows), draw.choice((1, 2, 4, 8)))))
    if draw.random() < 0.3:
        sizes = (draw.randint(2, 2 + count) for _ in trains)
        trains = tuple(dataclasses.replace(each, fleet_size=next(sizes)) for each in trains)
    most = problem.rules.max_section_frequency * draw.choice((1, 2, 4))
    costs = problem.passenger_costs
    problem = dataclasses.replace(
        problem,
        line=dataclasses.replace(problem.line, stations=stations),
        demand=Demand(flows=flows),
        train_types=trains,
        passenger_costs=dataclasses.replace(
            costs, per_transfer=draw.choice((costs.per_transfer, 0.2, 2))
        ),
        rules=dataclasses.replace(problem.rules, max_section_frequency=most),
    )
    pin_count = routes if count > 7 else draw.choice((0, 0, 1, routes - 1, routes))
    return dataclasses.replace(problem, pinned_routes=_random_pins(draw, problem, pin_count))


def _random_pins(draw, problem, count):
    ids, stations = [each.id for each in problem.line.stations], build_railway(problem).stations
    firsts, lasts = (np.flatnonzero(stations[end]) for end in ("start_capacity", "end_capacity"))
    spans, pins = [(a, b) for a in firsts for b in lasts if a < b], []
    for index in range(count):
        whole_line = draw.random() < (0.8 if index == 0 else 0.3)
        first, last = (0, len(ids) - 1) if whole_line else draw.choice(spans)
        left_out = draw.sample(ids[first + 1 : last], min(last - first - 1, draw.randint(0, 4)))
        pins.append(
            PinnedRoute(
                stops=tuple(id_ for id_ in ids[first : last + 1] if id_ not in left_out),
                allows_more_stops=draw.random() < 0.7,
                frequency=draw.choice((None, None, None, 2, 3)),
                train_type=draw.choice(("", "", *(train.id for train in problem.train_types))),
            )
        )
    return tuple(pins)


def fill_costs(railway, demand, scheme, scratch, choices, costs):
    """Of each scheme that `choices` allows, if trains never fill. numba can compile this."""
    for number in range(len(costs)):
        choose(scheme, choices, number)
        costs[number] = math.inf
        if rule_excess(railway, demand, scheme) == 0:
            costs[number] = uncapacitated_cost(railway, demand, scheme, scratch)


@numba.extending.register_jitable
def choose(scheme, choices, number):
    """A choice is a route, a station or -1 for the frequency, the least value and their count."""
    for slot, station, least, count in choices:
        if station < 0:
            scheme[slot]["frequency"] = least + number % count
        else:
            scheme[slot]["stops"][station] = least + number % count
        number //= count


def skeleton_cases(problem, seed, most_schemes, fill=fill_costs):
    """Up to six skeletons, each starting from the multipliers that the last one left."""
    railway, demand = build_railway(problem), build_demand(problem)
    pairs, space = build_pairs(railway, demand), None
    for skeleton in _random_skeletons(railway, demand, seed, most_schemes):
        optimum = _enumerated_optimum(problem, railway, demand, skeleton, fill)
        top, bounds, tolled = min(optimum, _OUT_OF_REACH), [], False
        # First the station bound alone, taken as far as it goes. Then targets just past the
        # optimum, where any false bound would show, and well past it, where the tree must find it.
        for targets in ((0, 0), (1.000001 * top,) * 2, (0.99 * top, 2 * top), (1.05 * top,) * 2):
            batch = Batch(
                problem, railway, demand, pairs, skeleton[None].copy(), -np.ones(1), space
            )
            space, least, found = batch.space, math.inf, False
            space.lagrangian.tolls.flags[WANTED] |= seed % 2 == 0
            while not batch.finished:
                batch.run(Targets(*targets, math.inf), 10**9, np.zeros(1, np.bool_))
                least = batch.take_lifted()[1].min(initial=least)
                found |= batch.found is not None
            bounds.append(float(least))
            tolled |= bool(space.lagrangian.tolls.by_section.any())
        ended = bounds[-1] >= top * (1 - 1e-7) or found
        yield Case(skeleton, optimum, max(bounds), ended, tolled)


def _random_skeletons(railway, demand, seed, most_schemes):
    """With ranges of any width. Those with the most routes are preferred."""
    draw, space = np.random.default_rng(seed), SkeletonSpace(railway, demand)
    skeletons = np.zeros((0, 5, railway.terms[0]["max_routes"]), np.int16)
    skeletons = np.concatenate([skeletons, *islice(space.layouts(), 12)])
    skeletons = draw.permutation(skeletons)[:12]
    skeletons = skeletons[np.argsort(-(skeletons[:, LOW] > 0).sum(1), kind="stable")]
    found = 0
    for skeleton in skeletons:
        most = most_schemes * (draw.random() < 0.7)
        while skeleton is not None and (skeleton[LOW] < skeleton[HIGH]).any():
            if _choices(railway, skeleton)[1][:, 3].prod() <= most:
                break
            skeleton = _random_half(draw, space, skeleton)
        if skeleton is not None and _choices(railway, skeleton)[1][:, 3].prod() <= most_schemes:
            yield skeleton
            if (found := found + 1) == 6:
                return


def _random_half(draw, space, skeleton):
    """`None` if neither half has any frequencies that keep the rules."""
    route, halves = (
        draw.choice(np.flatnonzero(skeleton[LOW] < skeleton[HIGH])),
        np.stack([skeleton] * 2),
    )
    middle = draw.integers(skeleton[LOW, route], skeleton[HIGH, route])
    halves[0, HIGH, route], halves[1, LOW, route] = middle, middle + 1
    return next(iter(draw.permutation(halves[space.narrow(halves, whole=True)])), None)


def _choices(railway, skeleton):
    """A scheme with the skeleton's sure stops, and what is left to choose."""
    routes, choices = skeleton.T[skeleton[LOW] > 0].tolist(), []
    scheme = empty_scheme(len(routes))
    for slot, (first, last, train, low, high) in enumerate(routes):
        set_path(scheme[slot], range(first, last + 1), range(first, last))
        scheme["train"][slot], scheme["frequency"][slot] = train, low
        stops = scheme["stops"][slot]
        stops[first:last], stops[[first, last]] = OPEN_STOP, 1
        if slot < len(railway.pins):
            stops[:] = railway.pins["stops"][slot]
        choices.append((slot, -1, low, high - low + 1))
        choices += [(slot, station, 0, 2) for station in np.flatnonzero(stops == OPEN_STOP)]
    return scheme, np.array(choices)


def _enumerated_optimum(problem, railway, demand, skeleton, fill):
    scheme, choices = _choices(railway, skeleton)
    costs, best = np.zeros(choices[:, 3].prod()), math.inf
    fill(railway, demand, scheme, empty_scratch(railway, len(scheme)), choices, costs)
    # The same routes in another order belong to another skeleton.
    alike = np.flatnonzero(
        (skeleton[:LOW, 1:] == skeleton[:LOW, :-1]).all(0) & skeleton[LOW, 1:].astype(bool)
    )
    alike = alike[alike >= len(railway.pins)]
    for number in costs.argsort():
        if costs[number] >= min(best, _OUT_OF_REACH):
            break
        choose(scheme, choices, number)
        if (scheme["frequency"][alike] >= scheme["frequency"][alike + 1]).all():
            cost, _ = price(problem, railway, demand, canonical(scheme), best.__le__)
            best = min(best, float(cost))
    return best
