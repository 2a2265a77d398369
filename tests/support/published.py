"""The worked example of Spiess and Florian (1989), with costs in minutes."""

import numpy as np

from turnback_solver.arrays.demand import in_blocks
from turnback_solver.frequency_model.assignment.loading import empty_flows, load_block
from turnback_solver.frequency_model.assignment.network import UNREACHABLE, empty_network
from turnback_solver.frequency_model.assignment.strategies import empty_strategies
from turnback_solver.track import OUTBOUND

A, X, Y, B = range(4)
# Headway, then the minutes from each stop to the next.
LINES = (
    (12, {A: 25, B: UNREACHABLE}),
    (12, {A: 7, X: 6, Y: UNREACHABLE}),
    (30, {X: 4, Y: 4, B: UNREACHABLE}),
    (6, {Y: 10, B: UNREACHABLE}),
)
MINUTES_TO_B = (27.75, 19.0714, 11.5)
# Of a trip from A: on lines 1 and 2 leaving A, and on lines 3 and 4 leaving Y.
SHARES = (1 / 2, 1 / 2, 1 / 12, 5 / 12)


def solve_published_example():
    """The kernel's own MINUTES_TO_B and SHARES."""
    network, options = empty_network(np.arange(4), 4), {}
    network.penalties["wait"] = 0.5
    for line, (headway, hops) in enumerate(LINES):
        for (station, minutes), then in zip(
            hops.items(), [*list(hops)[1:], max(hops)], strict=True
        ):
            call, onward = network.call_counts[station], 2 * (4 * then + network.call_counts[then])
            network.calls[station, call] = (line, 1 / headway, (minutes, UNREACHABLE), (onward, 0))
            network.call_counts[station] += 1
            options[line, station] = (station, 2 * call + OUTBOUND, B)
    trips = np.zeros((4, 4))
    trips[A, B] = 1
    strategies, flows = empty_strategies(4, 4), empty_flows(4, 4)
    load_block(network, in_blocks(trips), 0, strategies, flows)
    shares = [flows.riding[options[place]] for place in enumerate((A, A, Y, Y))]
    return tuple(strategies.labels[:B, B]), tuple(shares)
