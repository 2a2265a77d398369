"""A quick bound on every scheme at once, which stands until the tree has a better one."""

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand, trips_of
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.frequency_model.proof.pairs import Pairs


def line_bound(railway: Railway, demand: HourlyDemand, pairs: Pairs) -> float:
    """Lets each station choose for itself how many trains reach it, and how many of those stop.

    A station pays for half of each section beside it. Passengers who end there wait, in all, at
    least one headway of the trains that stop. Those who ride through lose the stop's time unless
    some route passes it. Through trains come on top of those that it chooses, at no cost.
    """
    stations, trains, terms = railway.stations, railway.trains, railway.terms[0]
    hour_cost, km_cost = trains["cost_per_hour"][:, None], trains["cost_per_km"][:, None]
    train_costs = 2 * (
        hour_cost * np.diff(stations["run_hours"]) + km_cost * np.diff(stations["km"])
    )
    train_cost, seat_cost = train_costs.min(0), (train_costs / trains["capacity"][:, None]).min(0)
    seats = np.maximum(0, demand.section_flow - CAPACITY_TOLERANCE) / terms["usable_share"]
    seats = np.maximum(0, seats * (1 - 1e-12) - railway.sections["through_room"])

    least, most = terms["min_route_frequency"], terms["max_section_frequency"]
    frequency = np.arange(most + 1)[:, None]
    all_trains = frequency + railway.sections["through_frequency"]
    allowed = (terms["min_section_frequency"] <= all_trains) & (all_trains <= most)
    allowed &= (frequency >= least) | (frequency == 0)
    allowed &= frequency * trains["capacity"].max() >= seats
    # [frequency, section]
    sections = np.where(allowed, np.maximum(frequency * train_cost, seats * seat_cost), np.inf)
    beyond_the_line = np.where(frequency == 0, 0, np.inf)
    halves = np.hstack([beyond_the_line, sections / 2, beyond_the_line])

    may_skip = terms["max_express_routes"] >= 1 and terms["max_express_stops"] >= 2
    waiting = terms["wait_cost"] * trips_of(demand).sum(axis=0)
    before, after = frequency, frequency.T
    bound = pairs.all_stop_cost
    for index, (station, place) in enumerate(zip(stations, pairs.places, strict=True)):
        # Trains that turn here use one section only, so at most this many can call.
        turning = min(station["end_capacity"], most), min(station["start_capacity"], most)
        calling = np.minimum(before + after, np.minimum(before + turning[1], after + turning[0]))
        others = station["through_stopping_frequency"]
        stop_cost = place["through_trips"] * place["stop_cost"]
        options = [(calling, stop_cost * station["skipped_by_through"])]
        if may_skip and (terms["max_routes"] >= 2 or others) and not station["priority"]:
            skipping = np.where(np.minimum(before, after) >= least, calling - least, -1)
            options.append((skipping, stop_cost))
        track = halves[:, index, None] + halves[None, :, index + 1]
        bound += min(
            (track + waiting[index] / np.maximum(1, stopping + others) - saving).min(
                where=stopping >= (0 if others else least), initial=np.inf
            )
            for stopping, saving in options
        )
    return float(bound)
