"""Feeds that Turnback writes, as an independent validator and the importer read them."""

import csv
import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import gtfs_guru
import pytest
from typer.testing import CliRunner

import turnback
from turnback_service.cli.app import app
from turnback_service.files.gtfs_export.runs import Call, Run, with_blocks_apart

NAMES = ["Alder", "Birch", "Cedar"]
FEED = {
    "agency": "agency_id,agency_name,agency_url,agency_timezone,agency_lang\n"
    "other,Other Rail,https://other.example.org,Europe/Paris,fr\n"
    "HR,Harbour Rail,https://example.org/rail,Europe/Paris,en",
    "routes": "route_id,agency_id,route_short_name,route_type\nR,HR,Red,2",
    "calendar_dates": "service_id,date,exception_type\nS,20250303,1",
    "stops": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    + "".join(
        f"{name[0]}{platform},{name},{50 + at / 100},8,{name[0] if platform else ''}\n"
        for at, name in enumerate(NAMES)
        for platform in ("", "-out", "-in")
    ),
    "trips": "route_id,service_id,trip_id,shape_id\nR,S,out,bend\nR,S,in,",
    "frequencies": "trip_id,start_time,end_time,headway_secs\n"
    "out,07:00:00,08:00:00,600\nin,07:00:00,08:00:00,600",
    "stop_times": "trip_id,departure_time,stop_id,stop_sequence\n"
    + "".join(
        f"{way},07:0{3 * at}:00,{stop}-{way},{at}\n"
        for way, stops in (("out", "ABC"), ("in", "CBA"))
        for at, stop in enumerate(stops)
    ),
    "shapes": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    "bend,50,8,1\nbend,50.005,8.01,2\nbend,50.01,8,3\nbend,50.015,8,4\nbend,50.02,8,5",
}
SPAN = "--first-date", "2027-01-02", "--last-date", "2027-06-25", "--days", "mon-fri"


def run(*arguments, code=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == code, result.stderr
    return result


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """An imported line, with a timetable of an hour and a plan of a day."""
    folder = tmp_path_factory.mktemp("export")
    with zipfile.ZipFile(folder / "in.zip", "w") as archive:
        for name, text in FEED.items():
            archive.writestr(f"{name}.txt", text)
    line, scheme, trips = (folder / f"{name}.json" for name in ("line", "scheme", "trips"))
    outputs = "-o", line, "--scheme-output", scheme, "--schedule-output", trips
    run("import", "--gtfs", folder / "in.zip", *outputs)
    problem = turnback.load_problem(line)
    demand = turnback.Demand(flows=[turnback.Flow(origin="A", destination="C", trips_per_hour=500)])
    period = turnback.DemandPeriod(start_seconds=7 * 3600, end_seconds=8 * 3600, demand=demand)
    turnback.save_problem(replace(problem, demand=demand, demand_periods=[period]), line)
    run("timetable", line, scheme, "--time-limit", 1, "-o", folder / "hour.json")
    run("plan", line, "--day", "--today", trips, "--work-limit", 1, "-o", folder / "day.json")
    return folder


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def exported(folder, *flags, line="line.json", code=0):
    line = line if Path(line).exists() else folder / line
    flags = flags if folder / "day.json" in flags else (folder / "hour.json", "--hours=6-9", *flags)
    return run("export-gtfs", line, *flags, "-o", "feed.zip", *SPAN, code=code).stderr


def table(name):
    with zipfile.ZipFile("feed.zip") as archive:
        return list(csv.DictReader(io.StringIO(archive.read(f"{name}.txt").decode())))


def complaints():
    result = gtfs_guru.validate("feed.zip", date="2027-01-04")
    return [(each.code, each.message) for each in (*result.errors(), *result.warnings())]


def changed(folder, change):
    problem = json.loads((folder / "line.json").read_text())
    change(problem)
    Path("changed.json").write_text(json.dumps(problem))
    return "changed.json"


@pytest.mark.parametrize("alternative", [None, "recommended", "today"])
def test_a_validator_finds_no_error_or_warning(folder, alternative):
    flags = (folder / "day.json", "--alternative", alternative) if alternative else ()
    assert exported(folder, *flags) == ""
    assert complaints() == []


def test_nor_in_the_feed_of_a_line_that_came_from_no_feed(folder):
    line = changed(folder, lambda problem: problem.pop("feed"))
    assert "the feed says Etc/UTC" in exported(folder, line=line)
    assert complaints() == []
    assert [row["stop_id"] for row in table("stops")] == ["A", "B", "C"]


def test_the_imported_feeds_terms_are_kept_and_read_back(folder):
    exported(folder)
    [agency] = table("agency")
    assert ",".join(agency.values()) == FEED["agency"].splitlines()[-1]
    assert [row["route_type"] for row in table("routes")] == ["2"]
    assert {row["stop_id"] for row in table("stop_times")} == {
        f"{stop}-{way}" for stop in "ABC" for way in ("out", "in")
    }
    assert ("50.005000", "8.010000") in {tuple(row.values())[1:3] for row in table("shapes")}
    # The span begins on a Saturday.
    assert [row["date"] for row in table("calendar_dates")] == ["20270104"]
    before = json.loads((folder / "line.json").read_text())
    again = json.loads(run("import", "--gtfs", "feed.zip").stdout)
    assert again["feed"] == before["feed"]
    assert again["line"]["sections"] == before["line"]["sections"]


def test_what_a_problem_keeps_of_its_feed_is_checked_but_changes_no_result(folder):
    line = changed(folder, lambda problem: problem["feed"].update(agency_name="New Rail"))
    run("report", line, folder / "day.json", "-o", "tables.xlsx")
    line = changed(folder, lambda problem: problem["feed"]["shapes"][0]["latitudes"].pop())
    assert "feed.shapes[0].longitudes: needs one for each" in exported(folder, line=line, code=2)


def test_ids_that_a_feed_cannot_tell_apart_stay_two_stops(folder):
    for name in ("line", "hour"):
        content = json.loads((folder / f"{name}.json").read_text())
        content.pop("feed", None)
        text = json.dumps(content).replace('"A"', r'"X\tY"').replace('"B"', '"X Y"')
        Path(f"{name}.json").write_text(text.replace('"C"', '"X Y "'))
    run("export-gtfs", "line.json", "hour.json", "--hours=6-7", "-o", "feed.zip", *SPAN)
    assert [row["stop_id"] for row in table("stops")] == ["X Y-2", "X Y", "X Y-3"]
    assert complaints() == []


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--timezone", "Factory"),
        ("--timezone", "localtime"),
        ("--agency-url", "https://?"),
        ("--agency-url", "http://rail"),
        ("--agency-url", "https://example.org/a|b"),
    ],
)
def test_a_zone_or_address_that_gtfs_forbids_is_refused(folder, flag, value):
    assert exported(folder, flag, value, code=2).startswith(f"{flag}: ")
    field = flag[2:].replace("-", "_")
    line = changed(folder, lambda problem: problem["feed"].update({field: value}))
    assert f"or give {flag}" in exported(folder, line=line, code=2)


def test_trips_of_a_block_never_overlap():
    def working(*times):
        return Run(None, "", "7", [Call("A", *times[:2]), Call("B", *times[2:])], "")

    runs = working(0, 10, 100, 190), working(150, 200, 300, 310), working(280, 290, 400, 400)
    first, second, third = with_blocks_apart(runs)
    assert first.calls[-1] == ("B", 100, 150)
    assert second == runs[1]
    assert (first.block_id, third.block_id) == ("7", "7.2")
