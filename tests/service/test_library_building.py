"""Problems from tables in memory."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import turnback
from tests.service.harness import EXAMPLES
from tests.service.harness import turnback as command
from turnback import InvalidInputError, build_problem, with_rules

FILES = EXAMPLES / "harbour-stations.csv", EXAMPLES / "harbour-demand.csv"
STATIONS = pd.read_csv(FILES[0])
MATRIX = pd.read_csv(FILES[1], skiprows=1, index_col=0)
LONG = MATRIX.reset_index(names="origin").melt("origin", var_name="destination", value_name="trips")


def bare(problem):
    return replace(problem, assumptions=())


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    path = tmp_path_factory.mktemp("imported") / "problem.json"
    command("import", "--stations", FILES[0], "--demand", FILES[1], "-o", path).check_returncode()
    return turnback.load_problem(path)


@pytest.mark.parametrize(
    "stations",
    [
        FILES[0],
        str(FILES[0]),
        STATIONS.to_dict("records"),
        STATIONS.convert_dtypes(),
        STATIONS.set_index("station"),
        STATIONS.set_index("station", drop=False),
        STATIONS.set_index("station").rename_axis(None),
        STATIONS.set_axis(range(30, 0, -3)),
        STATIONS.assign(turnback=STATIONS.turnback == "yes"),
        STATIONS.assign(run_s=pd.to_timedelta(STATIONS.run_s, unit="s")),
    ],
)
def test_every_form_of_stations_gives_the_commands_problem(imported, stations):
    assert bare(build_problem(stations, MATRIX)) == bare(imported)


@pytest.mark.parametrize(
    "demand",
    [
        FILES[1],
        MATRIX.sample(frac=1, random_state=1).sample(frac=1, random_state=2, axis=1),
        MATRIX.reset_index(),
        MATRIX.convert_dtypes(),
        MATRIX.stack(),
        MATRIX.to_numpy(),
        MATRIX.fillna(0).to_numpy(dtype=np.int32),
        MATRIX.to_numpy().tolist(),
        pd.DataFrame(MATRIX.to_numpy()),
        LONG,
        LONG.to_dict("records"),
        LONG.groupby(["destination", "origin"]).trips.sum(),
        LONG.pivot(index="origin", columns="destination", values="trips"),
        LONG.pivot(index="destination", columns="origin", values="trips"),
    ],
)
def test_every_form_of_demand_gives_the_commands_problem(imported, demand):
    assert bare(build_problem(STATIONS, demand)) == bare(imported)


@pytest.mark.parametrize("ids", [[30, 10, 20], [2, 0, 1], [3, 1, 2], [10**17 + 1, 10**17, 5]])
def test_whole_numbers_serve_as_ids_in_any_order(ids):
    stations = pd.DataFrame({"id": ids, "km": [0, 1, 2]})
    matrix = pd.DataFrame(0, index=sorted(ids), columns=sorted(ids))
    matrix.loc[ids[0], ids[2]] = 7
    problem = build_problem(stations, matrix, speed_kmh=60)
    assert problem.demand.flows == (
        turnback.Flow(origin=str(ids[0]), destination=str(ids[2]), trips_per_hour=7),
    )


def test_options_and_settings_take_numpys_values(imported):
    problem = build_problem(
        STATIONS,
        MATRIX,
        hours=np.int64(2),
        overtaking=STATIONS.station[3:4],
        train={"capacity": np.float32(900)},
        rules={"max_routes": np.int64(3)},
    )
    assert problem.demand.flows[0].trips_per_hour == imported.demand.flows[0].trips_per_hour / 2
    assert [each.id for each in problem.line.stations if each.allows_overtaking] == ["Central"]
    assert (problem.train_types[0].capacity, problem.rules.max_routes) == (900, 3)
    assert "--" not in "".join(problem.assumptions)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demand": MATRIX.rename({"Central": "Centrl"})}, 'row 3: station "Centrl" is not on'),
        ({"demand": MATRIX.rename({"Central": "--hours"})}, 'station "--hours" is not on'),
        ({"demand": MATRIX.rename({"Central": "Moon"})}, "out with drop_unknown=True"),
        ({"demand": -MATRIX}, 'demand row 0, column "Fish Market": "-972" must be from 0'),
        ({"demand": MATRIX * np.inf}, '"inf" must be from 0'),
        ({"demand": np.ones((9, 10))}, "shape (9, 10), but 10 stations need (10, 10)"),
        ({"demand": MATRIX.reset_index(drop=True)}, "as its columns but not as its rows"),
        ({"demand": None}, "demand: must be a matrix"),
        ({"stations": ["A", "B"]}, "stations: must be a DataFrame, a list of dicts"),
        ({"stations": "missing.csv"}, "missing.csv: cannot be read"),
        ({"stations": STATIONS.drop(columns="run_s")}, 'columns={"run_s": "HEADING"}'),
        ({"stations": STATIONS.iloc[[0, 1, 0]]}, 'row 2: station "Harbour" is also in row 0'),
        ({"rules": {"max_route": 2}}, 'did you mean "rules.max_routes"'),
        ({"hours": 0}, "hours: must be a number above 0"),
        ({"distances": "total"}, "distances: must be 'cumulative' or 'section'"),
        ({"sheet": "AM"}, "sheet: is for a file"),
    ],
)
def test_a_mistake_is_named_in_pythons_terms(arguments, message):
    with pytest.raises(InvalidInputError, match=re.escape(message)):
        build_problem(**{"stations": STATIONS, "demand": MATRIX} | arguments)


def test_with_rules_changes_only_the_rules_named(imported):
    changed = with_rules(imported, max_routes=2, max_route_frequency=None, min_headway_seconds=120)
    assert changed.rules == replace(imported.rules, max_routes=2, max_route_frequency=None)
    assert changed.timetable_rules.min_headway_seconds == 120
    with pytest.raises(InvalidInputError, match='is not a rule; did you mean "max_routes"'):
        with_rules(imported, max_route=2)
    with pytest.raises(InvalidInputError, match="max_routes: must be at least 1"):
        with_rules(imported, max_routes=0)


def test_a_networks_day_is_built_from_frames():
    hours = ["2027-03-01 08:00", "2027-03-02 08:00", "2027-03-01 09:00", "2027-03-01 10:00"]
    counts = pd.DataFrame({"at": pd.to_datetime(hours), "from": "Yew", "to": "Harbour", "trips": 8})
    choice = {"other_lines": [[{"station": "Yew"}, {"station": "Central"}]], "by_period": "hour"}
    day = build_problem(STATIONS, counts, where={"hour": [8, 9]}, mean_over="date", **choice)
    flows = [flow for period in day.demand_periods for flow in period.demand.flows]
    assert [(each.origin, each.trips_per_hour) for each in flows] == [
        ("Central", 8),
        ("Central", 4),
    ]
    assert day.assumptions[-1].startswith("Warning: The demand is implausibly low")
    advice = 'where={"date": "2027-03-01"}, or take their mean with mean_over="date"'
    with pytest.raises(InvalidInputError, match=re.escape(advice)):
        build_problem(STATIONS, counts, **choice)


def test_a_day_takes_a_profile_and_hours_of_service():
    stations = [{"station": name, "km": at, "run_s": 100 * at} for at, name in enumerate("ABC")]
    counts = [{"from": "A", "to": "C", "06:00-09:00": 300}]
    with pytest.raises(InvalidInputError, match='times="cumulative"'):
        build_problem(stations, counts)
    options = {"times": "cumulative", "by_period": "columns"}
    with pytest.raises(InvalidInputError, match='profile="flat"'):
        build_problem(stations, counts, **options)
    problem = build_problem(stations, counts, **options, profile="flat", service_hours="7-24")
    [period] = problem.demand_periods
    assert (period.label, period.demand.flows[0].trips_per_hour) == ("07:00 to 09:00", 100)


def test_timestamps_in_utc_take_the_lines_zone():
    stations = [{"station": name, "km": at, "run_s": 100 * at} for at, name in enumerate("AB")]
    taps = [{"at": f"2027-07-01T0{hour}:20:31Z", "from": "A", "to": "B"} for hour in (6, 6, 8)]
    options = {"count_rows": True, "where": {"hour": 8}}
    with pytest.raises(InvalidInputError, match='timezone="Europe/Berlin"'):
        build_problem(stations, taps, **options)
    problem = build_problem(stations, taps, **options, timezone="Europe/Berlin")
    assert problem.demand.flows[0].trips_per_hour == 2
