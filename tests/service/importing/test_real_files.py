"""Files as agencies publish them. They are third-party, so they live beside the checkout."""

import json
from pathlib import Path

import h5py
import openpyxl
import pytest

from tests.service.importing.importer import (
    assumed,
    imported,
    of_stations,
    refusal,
    sections,
    trips,
    written,
)
from turnback_service.cli.shared.inputs import evaluate_input

SHARED = Path(__file__).parents[4] / "shared"
FILES = SHARED / "files"

pytestmark = pytest.mark.skipif(not FILES.is_dir(), reason="../shared is absent")


def line_of(labels):
    rows = "".join(f"{label},{km}\n" for km, label in enumerate(labels))
    return ["--stations", written("line.csv", f"id,km\n{rows}"), "--set", "speed_kmh=60"]


@pytest.mark.parametrize("folder", sorted(SHARED.glob("lines/*")), ids=lambda path: path.name)
def test_a_real_line_matches_its_benchmark_problem(folder):
    problem = imported("--stations", folder / "stations.csv", "--demand", folder / "od.csv")
    expected = json.loads((SHARED / "problems" / f"{folder.name}.json").read_text())
    names = dict(zip(of_stations(expected, "id"), of_stations(expected, "name"), strict=True))
    assert of_stations(problem, "name") == list(names.values())
    assert sections(problem) == sections(expected)
    assert trips(problem) == {(names[a], names[b]): n for (a, b), n in trips(expected).items()}
    for part in ("train_types", "passenger_costs"):
        assert problem[part] == expected[part]


def test_bart_ridership_has_its_origins_in_the_columns():
    path = FILES / "bart-ridership-2018-10.xlsx"
    [codes] = openpyxl.load_workbook(path).worksheets[0].iter_rows(2, 2, 2, 51, values_only=True)
    assert "--hours" in refusal(*line_of(codes), "--demand", path)
    problem = imported(*line_of(codes), "--demand", path, "--hours", 1)
    assert "The 426,828.8 trips" in assumed(problem)
    assert trips(problem)["RM", "EN"] == pytest.approx(121.68, abs=0.005)
    assert ("12", "16") in trips(problem)


def test_a_half_blank_chinese_matrix():
    line = line_of(f"车站{number}" for number in range(1, 31))
    assert sum(trips(imported(*line, "--demand", FILES / "mathorcup-od.xlsx")).values()) == 95_967


def test_a_model_matrix_is_cut_to_the_line():
    flags = ["--demand", FILES / "example.omx", "--sheet", "IVT", "--drop-unknown"]
    with h5py.File(FILES / "example.omx") as file:
        zones, values = file["lookup/NO"][:30], file["data/IVT"][:30, :30]
    found = trips(imported(*line_of(zones), *flags))
    assert found[str(zones[29]), str(zones[10])] == pytest.approx(values[29, 10])
    assert sum(found.values()) == pytest.approx(values.sum() - values.trace())


def test_caltrain_on_a_weekday_morning():
    flags = ["--gtfs", FILES / "caltrain-gtfs-2017.zip", "--hour", 7, "--scheme-output", "s.json"]
    problem = imported(*flags)
    assert len(problem["line"]["stations"]) == 29
    assert "9 of the day's 92" in assumed(problem)
    scheme = evaluate_input(written("p.json", json.dumps(problem)), "s.json").scheme
    assert sum(route.frequency for route in scheme.routes) == 5


def test_bart_is_a_network_of_which_a_route_is_a_line():
    feed = ["--gtfs", FILES / "bart-gtfs-2018.zip"]
    assert "triangle of branches" in refusal(*feed)
    problem = imported(*feed, "--route", "03", "--from", "Richmond", "--to", "WARM")
    assert len(problem["line"]["stations"]) == 19


def test_a_networks_hourly_counts_give_a_lines_morning_peak():
    purple, green, yellow = (
        SHARED / "lines" / f"bengaluru-{name}" / "stations.csv"
        for name in ("purple", "green", "yellow")
    )
    problem = imported(
        *("--stations", purple, "--other-line", green, "--other-line", yellow),
        *("--demand", FILES / "bengaluru-od-hourly.parquet", "--mean-over", "Date"),
        *("--where", "Hour=9", "--where", "Date=2025-08-12..2025-08-14"),
    )
    expected = imported("--stations", purple, "--demand", purple.with_name("od.csv"))
    assert trips(problem) == pytest.approx(trips(expected), abs=0.005)
