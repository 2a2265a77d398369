"""The two halves of the zone bound, beside what they must not exceed."""

import math
import random
from itertools import chain

import numpy as np

from tests.support.enumeration import every_scheme_array
from turnback_solver.arrays.railway import with_through
from turnback_solver.arrays.scheme import empty_scheme, set_path
from turnback_solver.frequency_model.proof.pairs import build_pairs
from turnback_solver.frequency_model.proof.zones.ascent import STEP_LENGTHS
from turnback_solver.frequency_model.proof.zones.passengers import PassengerSubproblems
from turnback_solver.frequency_model.proof.zones.shortest_path import (
    ARRIVING,
    LEAVING,
    RUNNING,
    SKIPPING,
)
from turnback_solver.schemes.rule_excess import rule_excess


def trains_at_stations(railway, scheme):
    """[row, station], with the through trains."""
    trains = np.zeros((4, len(railway.stations)), int)
    for route in with_through(railway, scheme):
        first, last, frequency = int(route["first"]), int(route["last"]), route["frequency"]
        for station in range(first, last + 1):
            stops = bool(route["stops"][station])
            trains[LEAVING, station] += frequency * (stops and station < last)
            trains[ARRIVING, station] += frequency * (stops and station > first)
            trains[SKIPPING, station] += frequency * (not stops)
    trains[RUNNING] = trains[LEAVING] + trains[SKIPPING]
    return trains


def paid(payments, trains):
    return np.take_along_axis(payments, trains[:, :, None], axis=2).sum()


def operator_cost(railway, scheme):
    cost = 0.0
    for route in scheme:
        stations, train = railway.stations, railway.trains[route["train"]]
        first, last = stations[route["first"]], stations[route["last"]]
        hours = 2 * (last["run_hours"] - first["run_hours"])
        hours += 2 * stations["stop_hours"] @ route["stops"][: len(stations)]
        hours += sum(end["turn_hours"] - end["stop_hours"] for end in (first, last))
        km = 2 * (last["km"] - first["km"])
        cost += route["frequency"] * (hours * train["cost_per_hour"] + km * train["cost_per_km"])
    return cost


def least_net_cost(railway, demand, payments):
    """The operator's, less its payments, over all schemes within the rules, even an empty one."""
    return min(
        (
            operator_cost(railway, scheme) - paid(payments, trains_at_stations(railway, scheme))
            for scheme in chain([empty_scheme(0)], every_scheme_array(railway))
            if rule_excess(railway, demand, scheme) == 0
        ),
        default=math.inf,
    )


def highest_passenger_bound(railway, demand, scheme):
    """With the multipliers fitted to this one scheme, where a false bound would show most."""
    pairs, trains = build_pairs(railway, demand), trains_at_stations(railway, scheme)
    passengers, highest = PassengerSubproblems(railway, pairs), -math.inf
    for length in STEP_LENGTHS:
        cost, payments = passengers.solve()
        highest = max(highest, pairs.all_stop_cost + cost - paid(payments, trains))
        passengers.step(trains, length)
    return highest


def connected_scheme(seed, railway):
    """Every station is served, and every route stops at one of them. It heeds no other rule."""
    draw, count, terms = random.Random(seed), len(railway.stations), railway.terms[0]
    scheme, hub = empty_scheme(terms["max_routes"]), draw.randrange(count)
    for slot, route in enumerate(scheme):
        first = draw.randint(0, min(hub, count - 2)) if slot and draw.random() < 0.5 else 0
        last = draw.randint(max(hub, first + 1), count - 1) if slot else count - 1
        set_path(route, range(first, last + 1), range(first, last))
        route["frequency"] = terms["min_route_frequency"] + draw.choice((0, 0, 1, 4))
        share = draw.choice((0.1, 0.5, 0.9))
        route["stops"][first:last] = [draw.random() < share for _ in range(first, last)]
        route["stops"][[first, hub, last]] = 1
    scheme[0]["stops"][:count] |= ~scheme["stops"][:, :count].any(axis=0)
    return scheme
