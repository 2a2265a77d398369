import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.service.importing.importer import (
    assumed,
    imported,
    of_stations,
    refusal,
    run,
    tables,
    trips,
    written,
)
from turnback_service.cli.shared.exits import CommandError
from turnback_service.cli.shared.inputs import solve_input

EXAMPLES = Path(__file__).parents[3] / "examples"
SETTINGS = """name = "Línea 1"
stop_seconds = 40
turnbacks = ["old town"]
[train]
capacity = 900
[rules]
max_routes = 3
"""


def read_back(path):
    return solve_input(path, None, {}, {}).problem


def test_the_example_becomes_a_problem_that_holds_what_was_printed():
    stations, demand = EXAMPLES / "harbour-stations.csv", EXAMPLES / "harbour-demand.csv"
    result = run("--stations", stations, "--demand", demand, "-o", "harbour.json")
    problem = read_back("harbour.json")
    assert (result.stdout, len(problem.line.stations), len(problem.demand.flows)) == ("", 10, 90)
    printed = result.stderr.partition("Check that")[0].splitlines()
    assert printed[1:] == [f"- {each}" for each in problem.assumptions]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_flags_beat_the_settings_file_which_beats_the_defaults(encoding):
    settings = written("line.toml", SETTINGS.replace("\n", "\r\n").encode(encoding))
    problem = imported(*tables(), "--settings", settings, "--set", "rules.max_routes=2")
    assert (problem["name"], problem["rules"]["max_routes"]) == ("Línea 1", 2)
    assert of_stations(problem, "stop_seconds") == [40, 40, 40]
    assert of_stations(problem, "turnback")[1]["end_capacity"] == 15
    assert problem["train_types"][0]["capacity"] == 900
    assert "train.capacity" not in assumed(problem)
    assert "train.cost_per_km is 185.44" in assumed(problem)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("stop_secnods = 4", 'stop_secnods: is not a setting; did you mean "stop_seconds"?'),
        ("stop_seconds = 4,5", "with a decimal point"),
        ("stop_seconds = true", "must be a number"),
        ("rules.max_routes = 2.5", "must be a whole number"),
        ("rules.capacity_surplus = 25", "line.toml: rules.capacity_surplus: must be a share"),
        ("train.capacity = 0", "line.toml: train.capacity: must be at least 1"),
        ("mean_ovr = 1", 'did you mean "mean_over"?'),
        ('hours = "many"', "line.toml: hours: "),
        ("hours = [1, 2]", "line.toml: hours: takes one value"),
        ('transpose = "yes"', "must be true or false"),
        (
            'currency = "USD"\ntrain.cost_per_km = 9',
            "set these too: train.cost_per_hour, passenger",
        ),
        ('priority = ["Dock"]', 'did you mean "Docks"?'),
    ],
)
def test_a_bad_setting_is_named(content, complaint):
    assert complaint in refusal(*tables(), "--settings", written("line.toml", content))


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--gtfs", "feed.zip"], "either --stations FILE or --gtfs FILE"),
        (["--hour", 0], "--hour: needs --gtfs"),
        (["--scheme-output", "today.json"], "--scheme-output: needs --gtfs"),
        (["--hours", 0], "--hours: must be a number above 0"),
        (["--column", "Zeit=run_s"], "put our name first"),
        (["--column", "run_s=Zeit"], 'has no column "Zeit"'),
        (["--aliases", "absent.csv"], "absent.csv: cannot be read"),
        (["-o", "od.csv"], "od.csv is an input"),
    ],
)
def test_options_that_cannot_take_effect_are_refused(flags, complaint):
    assert complaint in refusal(*tables(), *flags)


@pytest.mark.parametrize(
    ("assumptions", "complaint"),
    [(["a"] * 101, "the limit is 100"), (["a" * 1001], "the limit is 1,000")],
)
def test_a_problem_holds_only_so_many_assumptions(assumptions, complaint):
    problem = imported(*tables()) | {"assumptions": assumptions}
    with pytest.raises(CommandError, match=complaint):
        read_back(written("p.json", json.dumps(problem)))


def test_money_is_named_for_the_costs_that_are_used():
    keys = ["train.cost_per_hour", "train.cost_per_km", "passenger_costs.per_transfer"]
    keys += ["passenger_costs.wait_per_hour", "passenger_costs.ride_per_hour"]
    costs = [f"--set={key}=9" for key in keys]
    assert imported(*tables())["currency"] == "CNY"
    assert not imported(*tables(), *costs).get("currency")
    assert imported(*tables(), *costs, "--set=currency=USD")["currency"] == "USD"


def test_options_stand_in_the_settings_file_with_paths_relative_to_it(monkeypatch):
    tables(demand="hour,from,to,n\n7,Docks,Old Town,10\n8,Docks,Old Town,30")
    Path("plans").mkdir()
    written(
        "plans/line.toml",
        'stations = "../stations.csv"\ndemand = "../od.csv"\ndrop-unknown = false\nscale = 2\n'
        'column = "trips=n"\n[where]\nhour = [7, 8]',
    )
    assert list(trips(imported("--settings", "plans/line.toml")).values()) == [40]
    monkeypatch.chdir("plans")
    assert list(trips(imported("--settings", "line.toml", "--where", "hour=7")).values()) == [20]


def test_saved_settings_repeat_the_import_from_any_folder(monkeypatch):
    Path("plans").mkdir()
    flags = [*tables(demand="band,from,to,trips\n7-10,Docks,Old Town,90"), "--no-transpose"]
    flags += ["--by-period", "band", "--profile", "flat", "--set", "rules.max_routes=2"]
    flags += ["--other-line", written("other.csv", "station\nDocks\nYew")]
    flags += ["--settings", written("line.toml", SETTINGS)]
    problem = imported(*flags, "--save-settings", "plans/saved.toml")
    monkeypatch.chdir("plans")
    assert 'stations = "../stations.csv"' in Path("saved.toml").read_text(encoding="utf-8")
    again = imported("--settings", "saved.toml")
    assert again | {"assumptions": []} == problem | {"assumptions": []}


def test_heavy_readers_are_not_loaded_for_csv():
    command = [sys.executable, "-X", "importtime", "-m", "turnback_service", "import", *tables()]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "importing.assemble" in loaded
    assert not any(library in loaded for library in ("openpyxl", "h5py", "numba", "duckdb"))
