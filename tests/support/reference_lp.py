"""The passengers' LP written out arc by arc for GLOP. It shares no code with the evaluator."""

from collections import defaultdict
from itertools import pairwise

from ortools.linear_solver import pywraplp

from tests.support.graphs import path_of, run_seconds


def ride_hops(problem, routes):
    """Yields (route, direction, from, to, hours), with stations as positions on the line."""
    line, stop = problem.line, {each.id: each.stop_seconds for each in problem.line.stations}
    position = {id_: index for index, id_ in enumerate(stop)}
    for index, route in enumerate(routes):
        for ends in pairwise(route.stops):
            for way, path in (("out", path_of(line, ends)), ("in", path_of(line, ends)[::-1])):
                seconds = (
                    sum(run_seconds(line, *each) for each in pairwise(path))
                    + sum(map(stop.get, ends)) / 2
                )
                yield index, way, position[path[0]], position[path[-1]], seconds / 3600


def build_lp(problem, scheme):
    costs, lp = problem.passenger_costs, pywraplp.Solver.CreateSolver("GLOP")
    objective, endless = lp.Objective(), lp.infinity()
    position = {station.id: index for index, station in enumerate(problem.line.stations)}
    capacities = {train.id: train.capacity for train in problem.train_types}
    capacities[""] = problem.train_types[0].capacity
    supplies = defaultdict(lambda: defaultdict(float))
    for flow in problem.demand.flows:
        if flow.origin != flow.destination:
            supply = supplies[position[flow.destination]]
            supply[position[flow.origin]] += flow.trips_per_hour
            supply[position[flow.destination]] -= flow.trips_per_hour
            objective.SetOffset(objective.offset() - costs.per_transfer * flow.trips_per_hour)

    def arc(nodes, tail, head, cost):
        flow = lp.NumVar(0, endless, "")
        objective.SetCoefficient(flow, cost)
        nodes[tail].SetCoefficient(flow, 1)
        nodes[head].SetCoefficient(flow, -1)
        return flow

    every = [*scheme.routes, *problem.through_routes]
    sizes = [capacities[route.train_type] for route in scheme.routes]
    sizes += [route.capacity or capacities[""] for route in problem.through_routes]
    hops = list(ride_hops(problem, every))
    routes = [every[hop[0]] for hop in hops]
    seats = [lp.Constraint(0, every[hop[0]].frequency * sizes[hop[0]]) for hop in hops]
    for supply in supplies.values():
        nodes = defaultdict(lambda: lp.Constraint(0, 0))
        waits = [lp.NumVar(0, endless, "") for _ in position]
        for station, wait in enumerate(waits):
            objective.SetCoefficient(wait, costs.wait_per_hour * costs.wait_factor)
            nodes[station].SetBounds(supply[station], supply[station])
        for (index, way, a, b, hours), route, room in zip(hops, routes, seats, strict=True):
            boarding = arc(nodes, a, (index, way, a), costs.per_transfer)
            room.SetCoefficient(
                arc(nodes, (index, way, a), (index, way, b), costs.ride_per_hour * hours), 1
            )
            arc(nodes, (index, way, b), b, 0)
            share = lp.Constraint(-endless, 0)
            share.SetCoefficient(boarding, 1)
            share.SetCoefficient(waits[a], -route.frequency)
    return lp


def lp_passenger_cost(problem, scheme):
    lp = build_lp(problem, scheme)
    status = lp.Solve()
    assert status in (lp.OPTIMAL, lp.INFEASIBLE)
    return lp.Objective().Value() if status == lp.OPTIMAL else None
