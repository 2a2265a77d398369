import dataclasses
import math
import pickle
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

from tests.support.lines import MINUTES, TRAIN, line_problem, scheme_of
from turnback_solver import (
    Backend,
    ComparisonStudy,
    Demand,
    Flow,
    InvalidInputError,
    Line,
    Method,
    NamedDemand,
    NamedScheme,
    PinnedRoute,
    Problem,
    Route,
    Rules,
    Scheme,
    Section,
    SolveOptions,
    Station,
    Study,
    SweepStudy,
    TimetableStudy,
    Turnback,
    evaluate,
    solve,
)


def faults_of(action, *arguments, **keywords):
    with pytest.raises(InvalidInputError) as raised:
        action(*arguments, **keywords)
    return {fault.path: fault.message for fault in raised.value.faults}


def test_all_of_a_problems_faults_come_at_once():
    faults = faults_of(
        line_problem,
        "ABB",
        {"Ab": -1},
        {"A": {"stop_seconds": math.nan}},
        [dataclasses.replace(TRAIN, cost_per_km=math.inf)],
        capacity_surplus=26.3,
        min_section_frequency=31,
    )
    assert faults == {
        "line.stations[2].id": '"B" is repeated; stations[1] has that id',
        "line.stations[0].stop_seconds": "must be a finite number, not nan",
        "demand.flows[0].destination": 'station "b" is not on the line; did you mean "B"?',
        "demand.flows[0].trips_per_hour": "must not be negative, but is -1",
        "train_types[0].cost_per_km": "must be a finite number, not inf",
        "rules.min_section_frequency": "is 31, above max_section_frequency, which is 30",
        "rules.capacity_surplus": "must be a share below 1, such as 0.25 for 25%, but is 26.3",
    }


def test_sections_must_fit_the_stations():
    problem = line_problem("ABC")
    line = dataclasses.replace(problem.line, sections=problem.line.sections[:1])
    assert (
        "must have 2 for 3" in faults_of(dataclasses.replace, problem, line=line)["line.sections"]
    )


@pytest.mark.parametrize(
    ("settings", "path"),
    [
        ({"ids": [str(i) for i in range(251)]}, "line.stations"),
        ({"trains": [TRAIN] * 17}, "train_types"),
        ({"max_routes": 9}, "rules.max_routes"),
        ({"max_section_frequency": 241}, "rules.max_section_frequency"),
    ],
)
def test_input_beyond_the_limits_is_refused(settings, path):
    assert list(faults_of(line_problem, **settings)) == [path]


def test_input_at_the_limits_is_solved():
    ids = [str(i) for i in range(250)]
    trains = [dataclasses.replace(TRAIN, id=str(i), cost_per_km=16 - i) for i in range(16)]
    problem = line_problem(
        ids, {("249", "0"): 200_000}, {}, trains, max_routes=8, max_section_frequency=240
    )
    result = solve(problem, SolveOptions(work_limit=1))
    assert not result.evaluation.violations


def test_a_malformed_scheme_is_refused():
    scheme = scheme_of(("A", 1.5), ("BA", 0), ("AAX", 1, "tram"))
    assert list(faults_of(evaluate, line_problem(), scheme)) == [
        "routes[0].frequency",
        "routes[0].stops",
        "routes[1].frequency",
        "routes[1].stops[1]",
        "routes[2].stops[1]",
        "routes[2].stops[2]",
        "routes[2].train_type",
    ]


def test_a_route_must_name_its_train_type_when_there_are_several():
    problem = line_problem(trains=[TRAIN, dataclasses.replace(TRAIN, id="other")])
    assert list(faults_of(evaluate, problem, scheme_of(("ABC", 1)))) == ["routes[0].train_type"]


def test_bad_options_are_refused():
    options = SolveOptions(time_limit_seconds=0, threads=0, starting_scheme=scheme_of(("AX", 1)))
    assert list(faults_of(solve, line_problem(), options)) == [
        "time_limit_seconds",
        "threads",
        "starting_scheme.routes[0].stops[1]",
    ]


def test_the_error_can_cross_to_another_process():
    with pytest.raises(InvalidInputError) as raised:
        line_problem(max_routes=0)
    assert pickle.loads(pickle.dumps(raised.value)).faults == raised.value.faults


def test_importing_the_solver_loads_nothing_heavy():
    code = "import sys, turnback_solver; print({'numba', 'numpy', 'ortools'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_an_enum_may_be_given_by_name():
    options = SolveOptions(method="iterative", backend="HIGHS", partitions=2)
    assert (options.method, options.backend) == (Method.ITERATIVE, Backend.HIGHS)
    assert solve(line_problem(trips={"AC": 10}), options).lower_bound is None


def test_ids_numbers_and_lists_from_a_notebook_are_converted():
    ids = np.array([7, 8, 9])
    problem = Problem(
        line=Line(
            stations=(Station(id=id_, name=None, priority=id_ == 8) for id_ in ids),
            sections=[Section(length_km=np.float32(1), run_seconds=Decimal(60))] * 2,
        ),
        demand=Demand(flows=[Flow(origin=7, destination=9.0, trips_per_hour=np.int64(10))]),
        train_types=[dataclasses.replace(TRAIN, id=1)],
        passenger_costs=MINUTES,
        rules=Rules(max_routes=2.0),
        pinned_routes=[PinnedRoute(stops=ids, train_type=1)],
    )
    plain = line_problem(
        "789", {"79": 10}, {"8": {"priority": True}}, problem.train_types, max_routes=2
    )
    assert problem == dataclasses.replace(
        plain,
        pinned_routes=(PinnedRoute(stops=("7", "8", "9"), train_type="1"),),
        conditions=problem.conditions,
    )
    scheme = Scheme(routes=[Route(stops=[7, 8, 9], frequency=np.int8(2))])
    assert not evaluate(problem, scheme).violations
    assert solve(problem, SolveOptions(seed=np.int64(1), threads=1.0)).scheme


def test_values_that_mean_nothing_are_refused_with_their_place():
    stations = {"B": {"stop_seconds": "30", "priority": "no", "turnback": {"seconds": 1}}}
    assert faults_of(line_problem, ["A", "B", 1.5], {}, stations, max_section_frequency=None) == {
        "line.stations[1].stop_seconds": "must be a number, not '30'",
        "line.stations[1].priority": "must be True or False, not 'no'",
        "line.stations[1].turnback": "must be a turnback_solver.Turnback, not a dict",
        "line.stations[2].id": "must be text or a whole number, not 1.5",
        "rules.max_section_frequency": "must be a number, not None",
    }
    start = Scheme(routes=[Route(stops="ABC", frequency=1)])
    assert faults_of(solve, line_problem(), SolveOptions(method="best", starting_scheme=start)) == {
        "method": 'must be one of "auto", "search", "milp", "iterative", not \'best\'',
        "starting_scheme.routes[0].stops": "must be a list or a tuple, not 'ABC'",
    }
    assert faults_of(solve, {}) == {"problem": "must be a turnback_solver.Problem, not a dict"}


def test_every_field_of_every_input_type_refuses_a_value_of_no_known_kind():
    problem = dataclasses.replace(
        line_problem(trips={"AC": 1}, stations={"A": {"turnback": Turnback(start_capacity=9)}}),
        pinned_routes=[PinnedRoute(stops=["A", "C"])],
    )
    scheme = scheme_of(("ABC", 1))
    study = Study(
        comparison=ComparisonStudy(schemes=[NamedScheme(scheme=scheme)]),
        sweep=SweepStudy(demands=[NamedDemand(demand=problem.demand)]),
        timetable=TimetableStudy(scheme=scheme),
    )

    def spoiled(value, path=""):
        """Each field's path, and a way to build the value with that field spoiled."""
        if isinstance(value, tuple) and value:
            for place, build in spoiled(value[0], f"{path}[0]"):
                yield place, lambda build=build: (build(), *value[1:])
        elif dataclasses.is_dataclass(value):
            for name in (field.name for field in dataclasses.fields(value)):
                for place, build in spoiled(getattr(value, name), f"{path}.{name}"):
                    yield place, lambda n=name, b=build: dataclasses.replace(value, **{n: b()})
        if path:
            yield path, object

    for path, build in spoiled(problem):
        assert list(faults_of(build)) == [path[1:]]
    for path, build in spoiled(SolveOptions(study=study)):
        assert list(faults_of(solve, problem, build())) == [path[1:]]
