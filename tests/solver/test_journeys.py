import dataclasses
import math
import random

import pytest

from benchmarks.problems import load_problem, read_data, scheme_from
from tests.support.conditions import ideal
from tests.support.graphs import path_of, run_seconds
from tests.support.journeys import Travel, journey_cost, passenger_cost
from tests.support.lines import line_problem, random_problem, random_scheme, scheme_of
from tests.support.pricing import price_trips, reference_trips
from turnback_solver import Direction, Event, PassengerCosts, Trip
from turnback_solver.timetable_model.impacts import journeys_of


def trip_of(problem, scheme, index, direction, start, extra=lambda: 0):
    """`extra` gives the seconds to add to each run and stop."""
    route, line = scheme.routes[index], problem.line
    path = path_of(line, route.stops)[:: 1 if direction is Direction.OUTBOUND else -1]
    stations, time, events = {station.id: station for station in line.stations}, start, []
    for at, station in enumerate(map(stations.get, path)):
        time, dwell = time + (run_seconds(line, path[at - 1], path[at]) + extra() if at else 0), 0
        if stops := station.id in route.stops:
            dwell = (
                station.stop_seconds + extra()
                if 0 < at < len(path) - 1
                else station.stop_seconds / 2
            )
        events.append(
            Event(
                station=station.id,
                arrival_seconds=time,
                departure_seconds=time + dwell,
                stops=stops,
            )
        )
        time += dwell
    return Trip(route_index=index, direction=direction, events=tuple(events))


def random_case(seed, wait, ride, transfer):
    """Trains heed no headway, so they overtake anywhere. On a grid of 30 s, many times coincide."""
    draw, on_grid = random.Random(seed), seed % 2
    problem = random_problem(seed, 10 if seed % 10 == 0 else draw.randint(3, 6), through=False)
    stations = tuple(
        dataclasses.replace(each, stop_seconds=draw.choice((0, 60) if on_grid else (0, 25, 40.3)))
        for each in problem.line.stations
    )
    problem = dataclasses.replace(
        problem,
        line=dataclasses.replace(problem.line, stations=stations),
        passenger_costs=PassengerCosts(
            wait_per_hour=wait, ride_per_hour=ride, per_transfer=transfer
        ),
    )
    routes = random_scheme(seed, problem, draw.randint(2, 3)).routes
    scheme = scheme_of(*((r.stops, min(r.frequency, 3), r.train_type) for r in routes))

    def seconds(most):
        return draw.randrange(0, most, 30) if on_grid else draw.uniform(0, most)

    def extra():
        return seconds(600) * (draw.random() < 0.3)

    trips = tuple(
        trip_of(problem, scheme, index, direction, seconds(3600), extra)
        for index, route in enumerate(scheme.routes)
        for direction in Direction
        for _ in range(route.frequency)
    )
    return problem, scheme, trips


@pytest.mark.parametrize("prices", [(30, 30, 0.5), (60, 20, 1), (10, 45, 0.1)])
def test_random_timetables_are_priced_and_loaded_as_by_following_each_passenger(prices):
    wrong_way = 0
    for seed in range(20):
        problem, scheme, trips = random_case(seed, *prices)
        priced = price_trips(problem, scheme, trips)
        timetable, figures = priced.timetable, priced.timetable.figures
        if timetable.cost.total is None:
            assert passenger_cost(problem, trips) == math.inf, seed
            continue
        plain = Travel(problem, trips)
        wrong_way += plain.wrong_way > 0
        assert journey_cost(timetable.cost) == pytest.approx(plain.cost), seed
        assert (
            figures.waiting_hours,
            figures.riding_hours,
            figures.transfers_per_hour,
        ) == pytest.approx((plain.waiting_hours, plain.riding_hours, plain.transfers), abs=1e-5), (
            seed
        )
        for trip, loads in zip(timetable.trips, plain.on_board, strict=True):
            assert [event.on_board for event in trip.events] == pytest.approx(loads, abs=1e-6), seed
        means, ids = journeys_of(priced.priced), [each.id for each in problem.line.stations]
        for flow in filter(lambda flow: flow.trips_per_hour, problem.demand.flows):
            pair, count = (flow.origin, flow.destination), flow.trips_per_hour
            place = tuple(map(ids.index, pair))
            assert means.costs[place] == pytest.approx(plain.costs[pair]), seed
            if seed % 2 == 0:  # In a tie, the mean time is that of the quicker journey.
                assert means.seconds[place] / count == pytest.approx(
                    plain.seconds[pair] / count, abs=0.05
                ), seed
    assert wrong_way > 3


@pytest.mark.parametrize(
    "prices", [(0, 30, 1), (30, 0, 1), (30, 30, 0), (40, 30, 0), (0, 0, 1), (0, 0, 0)]
)
def test_something_free_changes_no_cost_and_loses_no_passenger(prices):
    for seed in range(1, 7):
        problem, scheme, trips = random_case(seed, *prices)
        priced = price_trips(problem, scheme, trips)
        cost = journey_cost(priced.timetable.cost)
        assert cost == pytest.approx(passenger_cost(problem, trips)), seed
        for section in priced.evaluation.sections if cost < math.inf else ():
            assert section.flow_per_hour >= section.demand_per_hour - 1e-6, seed


def test_a_station_without_trains_leaves_no_cost():
    problem, scheme = line_problem("ABC", {"AB": 1}), scheme_of(("AC", 1))
    trips = tuple(trip_of(problem, scheme, 0, direction, 0) for direction in Direction)
    assert price_trips(problem, scheme, trips).timetable.cost.total is None
    assert passenger_cost(problem, trips) == math.inf


def test_the_example_in_the_docs():
    costs = PassengerCosts(wait_per_hour=60, ride_per_hour=60, per_transfer=1)
    problem = line_problem("ABC", {"AC": 60, "AB": 60}, {"B": {"stop_seconds": 60}}, costs=costs)
    scheme = scheme_of(("ABC", 6), ("AC", 6))
    trips = tuple(
        trip_of(problem, scheme, index, direction, 600 * cycle + start)
        for index, start in enumerate((0, 240))
        for direction in Direction
        for cycle in range(6)
    )
    timetable = price_trips(problem, scheme, trips).timetable
    assert timetable.cost.passenger_total == pytest.approx(702)
    assert [timetable.trips[index].events[0].on_board for index in (0, 12)] == pytest.approx(
        [16, 4]
    )


@pytest.mark.parametrize(("name", "known"), read_data("priced-timetables.json").items())
def test_the_reference_timetables(name, known):
    problem, scheme = ideal(load_problem(name)), scheme_from(known["scheme"])
    timetable = price_trips(problem, scheme, reference_trips(problem, scheme, known)).timetable
    assert timetable.cost.passenger_total == pytest.approx(known["passenger_total"], rel=1e-6)
