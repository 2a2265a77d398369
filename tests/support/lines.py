"""Small problems and schemes, written in a line or drawn at random."""

import dataclasses
import math
import random
import string
from itertools import accumulate, pairwise, permutations

from tests.support.conditions import IDEAL, random_conditions
from tests.support.graphs import every_path, path_of, sections_of
from turnback_solver import (
    Demand,
    Flow,
    Line,
    PassengerCosts,
    Problem,
    Route,
    Rules,
    Scheme,
    Section,
    Station,
    ThroughRoute,
    TrainType,
    Turnback,
)

TRAIN = TrainType(id="train", capacity=1000, cost_per_hour=60, cost_per_km=1)
# A minute of anything costs 1.
MINUTES = PassengerCosts(wait_per_hour=60, ride_per_hour=60, per_transfer=0)


def line_problem(ids="ABC", trips=None, stations=None, trains=(TRAIN,), costs=MINUTES, **rules):
    """Stations 1 km and a minute apart. `trips` is like {"AC": 10}; `stations` overrides fields."""
    return Problem(
        line=Line(
            stations=tuple(Station(id=id_, **(stations or {}).get(id_, {})) for id_ in ids),
            sections=tuple(Section(length_km=1, run_seconds=60) for _ in ids[1:]),
        ),
        demand=Demand(
            flows=tuple(
                Flow(origin=pair[0], destination=pair[1], trips_per_hour=count)
                for pair, count in (trips or {}).items()
            )
        ),
        train_types=tuple(trains),
        passenger_costs=costs,
        rules=Rules(**rules),
        conditions=IDEAL,
    )


def scheme_of(*routes):
    """From ("ABC", 6), or ("ABC", 6, "train type")."""
    return Scheme(
        routes=tuple(
            Route(stops=tuple(stops), frequency=frequency, train_type="".join(train))
            for stops, frequency, *train in routes
        )
    )


def with_through(problem, *routes):
    """From ("BC", 6), or ("BC", 6, capacity)."""
    through = tuple(
        ThroughRoute(stops=tuple(stops), frequency=frequency, capacity=next(iter(capacity), None))
        for stops, frequency, *capacity in routes
    )
    return dataclasses.replace(problem, through_routes=through)


def random_problem(seed, station_count, max_routes=2, top_frequency=5, through=None):
    """Awkward on purpose: slow stops, free transfers, full trains, small fleets, two types.

    Unless `through` says otherwise, two seeds in seven have other lines' trains too.
    """
    problem = _random_own_line(seed, station_count, max_routes, top_frequency)
    shared = seed % 7 in (2, 5) if through is None else through
    return _with_random_through(seed, problem) if shared else problem


def _with_random_through(seed, problem):
    """They may skip stops, be alike, and serve an end of the line that ours then need not."""
    draw, routes = random.Random(f"through {seed}"), []
    ids, capacity = [s.id for s in problem.line.stations], problem.train_types[0].capacity
    for _ in range(draw.choice((1, 1, 2, 3))):
        first, last = sorted(draw.sample(range(len(ids)), 2))
        first, last = draw.choice(((first, last), (first, last), (0, last), (first, len(ids) - 1)))
        share = draw.choice((0.4, 1, 1))
        inner = [id_ for id_ in ids[first + 1 : last] if draw.random() < share]
        stops = (ids[first], *inner, ids[last])
        if routes and draw.random() < 0.3:
            stops = routes[-1][0]
        room = draw.choice((None, max(1, 0.2 * capacity), 3 * capacity))
        routes.append((stops, draw.choice((1, 2, 3, 4, 6)), room))
    most = problem.rules.max_section_frequency
    most += int(sum(route[1] for route in routes) * draw.choice((0.3, 1, 1)))
    rules = dataclasses.replace(problem.rules, max_section_frequency=most)
    return with_through(dataclasses.replace(problem, rules=rules), *routes)


def _random_own_line(seed, station_count, max_routes, top_frequency):
    draw = random.Random(seed)
    ids = [f"{string.ascii_uppercase[i % 26]}{i // 26 or ''}" for i in range(station_count)]
    weights = [draw.choice((0.05, 0.3, 1, 3)) for _ in ids]
    trips = {
        (o, d): round(draw.uniform(0, 60) * weights[o] * weights[d], 1)
        for o in range(station_count)
        for d in range(station_count)
        if o != d and draw.random() < 0.8
    }
    peak = max(
        sum(count for (o, d), count in trips.items() if (o < cut) == outbound != (d < cut))
        for cut in range(1, station_count)
        for outbound in (True, False)
    )
    most_frequency = top_frequency + draw.randint(0, top_frequency)
    capacity = 1 + peak / most_frequency * draw.choice((1.15, 1.4, 2, 10))
    least_frequency = draw.choice((1, 1, 2))
    return Problem(
        name=f"random-{seed}",
        conditions=random_conditions(seed),
        line=Line(
            stations=tuple(_random_station(draw, ids, index) for index in range(station_count)),
            sections=tuple(
                Section(length_km=draw.uniform(0.5, 3), run_seconds=draw.choice((30, 60, 240)))
                for _ in ids[1:]
            ),
        ),
        demand=Demand(
            flows=tuple(
                Flow(origin=ids[o], destination=ids[d], trips_per_hour=count)
                for (o, d), count in trips.items()
            )
        ),
        train_types=tuple(
            TrainType(
                id=id_,
                capacity=max(1, capacity * size),
                cost_per_hour=draw.uniform(20, 300) * size,
                cost_per_km=draw.uniform(0, 6) * size,
                fleet_size=draw.choice((None, None, draw.randint(2, 2 * station_count))),
            )
            for id_, size in (("long", 1), ("short", 0.5))[: draw.choice((1, 1, 2))]
        ),
        passenger_costs=PassengerCosts(
            wait_per_hour=draw.choice((0, 5, 5, 10, 10, 30, 30)),
            ride_per_hour=draw.choice((10, 30, 60)),
            per_transfer=draw.choice((0, 0, 0.5, 5)),
            wait_factor=draw.choice((0.5, 1)),
        ),
        rules=Rules(
            max_routes=max_routes,
            max_express_routes=draw.choice((None, None, None, 0, 1)),
            max_express_stops=draw.choice((None, None, None, 3, station_count - 2)),
            max_departures_per_hour=draw.choice((None, None, most_frequency + 1)),
            min_route_frequency=least_frequency,
            max_route_frequency=top_frequency,
            min_section_frequency=draw.choice((0, 1, 3)),
            max_section_frequency=most_frequency,
            capacity_surplus=draw.choice((0, 0, 0.1)),
        ),
    )


def _random_station(draw, ids, index):
    turnback = None
    if draw.random() < 0.5:
        capacities = (9, 40) if index in (0, len(ids) - 1) else (0, 3, 20)
        turnback = Turnback(
            start_capacity=draw.choice(capacities),
            end_capacity=draw.choice(capacities),
            seconds=draw.choice((0, 180)),
        )
    return Station(
        id=ids[index],
        stop_seconds=draw.choice((0, 30, 60, 120, 600)),
        priority=draw.random() < 0.1,
        turnback=turnback,
    )


def random_scheme(seed, problem, route_count):
    """Well formed, and likely to connect all stations, but heedless of the rules."""
    draw = random.Random(seed)
    ids = [station.id for station in problem.line.stations]
    routes = []
    for index in range(route_count):
        whole_line = index == 0 or draw.random() < 0.4
        first, last = (0, len(ids) - 1) if whole_line else sorted(draw.sample(range(len(ids)), 2))
        share = draw.choice((0.8, 1, 1) if index == 0 else (0.2, 0.5, 0.8, 1))
        inner = [id_ for id_ in ids[first + 1 : last] if draw.random() < share]
        routes.append(
            Route(
                stops=(ids[first], *inner, ids[last]),
                frequency=draw.choice((1, 2, 3, 4, 5, 12)),
                train_type=draw.choice(problem.train_types).id,
            )
        )
    return Scheme(routes=tuple(routes))


def crowded_line(seed, station_count, route_count, fill=None):
    """A problem, and a local with expresses whose seats the busiest section fills to that share."""
    draw = random.Random(seed)
    ids = [f"S{index}" for index in range(station_count)]
    reach = draw.choice((station_count / 8, station_count))
    trips = {
        (o, d): draw.random() * math.exp(-abs(o - d) / reach)
        for o, d in permutations(range(station_count), 2)
    }
    crossing = {way: [0.0] * station_count for way in (True, False)}
    for (o, d), count in trips.items():
        crossing[o < d][min(o, d)] += count
        crossing[o < d][max(o, d)] -= count
    scale = 20_000 / max(max(accumulate(each)) for each in crossing.values())
    routes = [Route(stops=tuple(ids), frequency=2 + route_count)]
    for _ in range(route_count - 1):
        share = draw.uniform(0.2, 0.8)
        stops = ids[0], *(id_ for id_ in ids[1:-1] if draw.random() < share), ids[-1]
        routes.append(Route(stops=stops, frequency=draw.randint(2, 4)))
    seats = 20_000 / (fill or draw.uniform(0.7, 1)) / sum(route.frequency for route in routes)
    problem = Problem(
        line=Line(
            stations=tuple(Station(id=id_, stop_seconds=50) for id_ in ids),
            sections=tuple(
                Section(length_km=1.5, run_seconds=draw.uniform(40, 125)) for _ in ids[1:]
            ),
        ),
        demand=Demand(
            flows=tuple(
                Flow(origin=ids[o], destination=ids[d], trips_per_hour=scale * count)
                for (o, d), count in trips.items()
            )
        ),
        train_types=(TrainType(id="train", capacity=seats, cost_per_hour=400, cost_per_km=100),),
        passenger_costs=PassengerCosts(
            wait_per_hour=draw.choice((0, 30, 30, 30)),
            ride_per_hour=30,
            per_transfer=draw.choice((0, 5, 5)),
        ),
        rules=Rules(max_routes=min(8, route_count), min_route_frequency=1),
    )
    return problem, Scheme(routes=tuple(routes))


SHAPES = ("tree", "diamond", "ring")


def graph_problem(sections, trips=None, stations=None, trains=(TRAIN,), costs=MINUTES, **rules):
    """As `line_problem`, from sections such as "AB BC BD"."""
    ids = sorted(set(sections) - {" "})
    problem = line_problem(ids, trips, stations, trains, costs, **rules)
    own = (
        Section(length_km=1, run_seconds=60, from_station=a, to_station=b)
        for a, b in sections.split()
    )
    return dataclasses.replace(
        problem, line=Line(stations=problem.line.stations, sections=tuple(own))
    )


def random_graph_problem(seed, station_count, max_routes=3, top_frequency=5):
    """As `random_problem`, in each shape by turns. No two ways take the same time."""
    draw, shape = random.Random(f"graph {seed}"), SHAPES[seed % len(SHAPES)]
    problem = _random_own_line(seed, station_count, max_routes, top_frequency)
    ids = [station.id for station in problem.line.stations]
    draw.shuffle(ids)
    size = {"tree": 3, "diamond": 4, "ring": draw.randint(3, station_count)}[shape]
    pairs = {"tree": [(0, 1), (1, 2)], "diamond": [(0, 1), (1, 3), (0, 2), (2, 3)]}.get(shape)
    pairs = pairs or [(at, (at + 1) % size) for at in range(size)]
    for new in range(size, station_count):
        pairs.append((1 if new == 3 else draw.randrange(new), new)[:: draw.choice((1, -1))])
    sections = [
        Section(
            from_station=ids[start],
            to_station=ids[end],
            length_km=draw.uniform(0.5, 3),
            run_seconds=(seconds := draw.choice((60, 300)) + 2**number),
            inbound_run_seconds=draw.choice((None, None, seconds + 20.3)),
        )
        for number, (start, end) in enumerate(draw.sample(pairs, len(pairs)))
    ]
    # Every end of the track can turn some trains.
    plenty = Turnback(start_capacity=20, end_capacity=20, seconds=120)
    stations = [
        dataclasses.replace(
            each,
            turnback=each.turnback and draw.choice((each.turnback, plenty, plenty)),
            stop_seconds=min(each.stop_seconds, 120),
        )
        for each in problem.line.stations
    ]
    return dataclasses.replace(problem, line=Line(stations=stations, sections=sections))


def every_path_of(line):
    """That a route could take, wherever trains can turn."""
    paths = [path for each in line.stations for path in every_path(sections_of(line), each.id)[1:]]
    return paths + [(*path, path[0]) for path in paths if (path[-1], path[0]) in sections_of(line)]


def random_graph_scheme(seed, problem):
    """Well formed and over every section, but heedless of the rules."""
    draw, line, routes = random.Random(seed), problem.line, []
    paths, unserved = every_path_of(line), set(sections_of(line))
    while unserved or draw.random() < 0.3:
        path = max(draw.sample(paths, 4), key=lambda each: len(unserved & set(pairwise(each))))
        stops = (path[0], *(id_ for id_ in path[1:-1] if draw.random() < 0.8), path[-1])
        stops = stops if len(set(stops)) > 1 and path_of(line, stops) == path else path
        train = draw.choice(problem.train_types).id
        routes.append(Route(stops=stops, frequency=draw.choice((2, 4, 4, 6)), train_type=train))
        unserved -= set(pairwise(path))
    return Scheme(routes=tuple(routes))
