"""The stations' subproblems of the Lagrangian relaxation: the cheapest pattern at each."""

from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import load, repeat, store, total
from turnback_solver.frequency_model.proof.lagrangian import (
    EXCLUSION,
    MEAN_SKIP_SHARE,
    SHARE,
    SKIP_MULTIPLIER_SUM,
    SKIP_SHARE,
    STATION_COST,
    Lagrangian,
    block_of,
    first_far,
    last_far,
)
from turnback_solver.frequency_model.proof.node import Node, has
from turnback_solver.frequency_model.proof.pairs import FAR, NEAR, PROHIBITIVE, Pairs
from turnback_solver.frequency_model.proof.reference_cost import fleet_price

# Of the latest skip share, in the running mean that guides branching.
_LATEST_WEIGHT = 0.3


@subroutine
def solve_station_subproblems(
    railway: Railway, pairs: Pairs, node: Node, lagrangian: Lagrangian, fleet: Records, width: float
) -> tuple[float, float]:
    """The cost of all stations' cheapest patterns, and the priced trains that their skips free.

    Sets STATION_COST to each pattern's excess over the cheapest, and the shares that `Step`
    describes.
    """
    _sum_end_multipliers(pairs, node, lagrangian)
    table, by_route, cost, freed = lagrangian.by_pattern, lagrangian.by_route, 0.0, 0.0
    for station in range(len(node.stops)):
        stops, least = node.stops[station], PROHIBITIVE
        stop_hours = railway.stations[station].cycle_hours_as_stop
        for pattern in range(1, 1 << len(node.routes)):
            own = table[EXCLUSION, pattern, station]
            if not own:
                own = table[STATION_COST, pattern, station]
                for slot in range(len(node.routes)):
                    if has(stops.may & ~pattern, slot):
                        route = node.routes[slot]
                        own -= by_route[SKIP_MULTIPLIER_SUM, slot, station]
                        hour_cost = route.hour_cost + fleet_price(fleet, route)
                        own -= route.high * stop_hours * hour_cost
            table[STATION_COST, pattern, station] = own
            least = min(least, own)
        cost += least

        sharpness, weights = pairs.inverse_station_weights[station] / width, 0.0
        for pattern in range(1, 1 << len(node.routes)):
            table[STATION_COST, pattern, station] -= least
            weight = max(0.0, 1.0 - table[STATION_COST, pattern, station] * sharpness)
            table[SHARE, pattern, station] = weight * weight
            weights += weight * weight
        for pattern in range(1, 1 << len(node.routes)):
            table[SHARE, pattern, station] *= 1.0 / weights
        for slot in range(len(node.routes)):
            if has(stops.may & ~stops.must, slot):
                share, route = 1.0, node.routes[slot]
                for pattern in range(1, 1 << len(node.routes)):
                    share -= has(pattern, slot) * table[SHARE, pattern, station]
                by_route[SKIP_SHARE, slot, station] = share
                mean = by_route[MEAN_SKIP_SHARE, slot, station]
                by_route[MEAN_SKIP_SHARE, slot, station] += _LATEST_WEIGHT * (share - mean)
                freed += share * route.high * stop_hours * (route.train == fleet.train)
    return cost, freed


@inlined
def _sum_end_multipliers(pairs: Pairs, node: Node, lagrangian: Lagrangian) -> None:
    """Sets STATION_COST to minus what the pairs pay for each allowed pattern."""
    count, blocks, table = len(node.stops), len(lagrangian.reach), lagrangian.by_pattern
    for block in range(blocks):
        for pattern in lagrangian.patterns[count + block]:
            if not pattern:
                break
            paid = repeat(0.0)
            for near in range(last_far(lagrangian, block)):
                multiplier = load(lagrangian.end_multipliers, (near, block, FAR, pattern))
                paid += load(pairs.weights, (near, first_far(lagrangian, block))) * multiplier
            store(table, (STATION_COST, pattern, first_far(lagrangian, block)), 0.0 - paid)
    for near in range(count - 1):
        for pattern in lagrangian.patterns[near]:
            if not pattern:
                break
            paid = repeat(0.0)
            for block in range(block_of(lagrangian, near + 1), blocks):
                multiplier = load(lagrangian.end_multipliers, (near, block, NEAR, pattern))
                paid += load(pairs.weights, (near, first_far(lagrangian, block))) * multiplier
            table[STATION_COST, pattern, near] -= total(paid)
