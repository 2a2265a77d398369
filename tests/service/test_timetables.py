import json
from collections import Counter
from datetime import date
from itertools import pairwise

import partridge
import pytest

from tests.service.harness import TINY, TINY_SCHEME, faults_of, solve_request, tiny, turnback
from tests.support.timetables import check_timetable
from turnback.v1 import service_pb2 as pb
from turnback_service.messages.decode import decode
from turnback_service.messages.findings import Findings
from turnback_solver import Problem, Timetable

ROUTES = [
    {"stops": ["A", "B", "C", "D"], "frequency": 7},
    {"stops": ["A", "D"], "frequency": 3},
    {"stops": ["C", "D"], "frequency": 5},
]
NAMES = ['Quay, "North"', "人民广场", "=Cross\nRoads", "Docks"]
LATITUDES = [50, 50.05, 50.08, 50.09]
SPAN = ("--hours", "22-25", "--first-date", "2027-01-04", "--last-date", "2027-01-17")


@pytest.fixture(scope="module")
def files(server, tmp_path_factory):
    """A problem with coordinates, and a timetable for it."""
    folder, problem = tmp_path_factory.mktemp("timetable"), tiny()
    for index, (station, name) in enumerate(zip(problem["line"]["stations"], NAMES, strict=True)):
        station.update(name=name, latitude=LATITUDES[index], longitude=-4)
    paths = folder / "problem.json", folder / "timetable.json"
    paths[0].write_text(json.dumps(problem))
    flags = "--json", "--time-limit", 1.5, "--server", server.address
    run = turnback("timetable", paths[0], "-", *flags, stdin=json.dumps({"routes": ROUTES}))
    paths[1].write_text(run.stdout)
    return paths


@pytest.fixture(scope="module")
def feed(files):
    path = files[0].with_name("feed.zip")
    flags = "--days", "mon-fri", "--timezone", "Europe/London"
    run = turnback("export-gtfs", *files, "-o", path, *SPAN, *flags)
    assert (run.returncode, run.stderr) == (
        0,
        "Note: without --agency-url, the feed says https://example.com.\n",
    )
    return path


def test_a_timetable_over_grpc_passes_the_checker(server):
    problem = solve_request(tiny()).problem
    request = pb.PlanTimetableRequest(
        problem=problem, scheme={"routes": ROUTES}, options={"time_limit_seconds": 1.5}
    )
    *_, last = server.stub.PlanTimetable(request)
    timetable = decode(Timetable, last.result.timetable, "", Findings())
    check_timetable(decode(Problem, problem, "", Findings()), timetable)

    paths, _ = faults_of(
        lambda: next(server.stub.PlanTimetable(pb.PlanTimetableRequest(problem=problem)))
    )
    assert paths == ["options.study.timetable.scheme.routes"]


def test_the_json_has_an_event_for_every_station_that_a_trip_passes(files):
    trips = json.loads(files[1].read_text())["trips"]
    express = next(trip for trip in trips if trip["route_index"] == 1)
    assert express["direction"] == "DIRECTION_OUTBOUND"
    assert [(each["station"], each["stops"]) for each in express["events"]] == list(
        zip("ABCD", (True, False, False, True), strict=True)
    )
    assert express["events"][1].keys() == {
        "station",
        "arrival_seconds",
        "departure_seconds",
        "stops",
        "on_board",
    }


def test_an_impossible_scheme_exits_3_with_its_cure(server):
    problem = json.dumps(tiny() | {"timetable_rules": {"min_headway_seconds": 3000}})
    scheme = "--server", server.address, "--time-limit", 2
    run = turnback("timetable", "-", TINY_SCHEME, *scheme, stdin=problem)
    assert run.returncode == 3
    assert "proven to have no timetable" in run.stdout
    assert "To cure it, lower the minimum headway from 3000 s" in run.stdout


def test_a_runnable_solve_prints_its_timetable(server):
    run = turnback("solve", TINY, "--runnable", "--time-limit", 3, "--server", server.address)
    assert run.returncode == 0
    for expected in ("scheme with a timetable", "past the hour", "The timetable takes"):
        assert expected in run.stdout


@pytest.mark.filterwarnings("ignore:::partridge.gtfs")
def test_an_independent_library_reads_the_feed(feed, files):
    days = partridge.read_trip_counts_by_date(str(feed))
    assert days == {date(2027, 1, day): 3 * 30 for day in (*range(4, 9), *range(11, 16))}
    tables = partridge.load_feed(str(feed))
    assert list(tables.stops.stop_name) == [name.replace("\n", " ") for name in NAMES]
    ends = tables.stop_times.sort_values("stop_sequence").groupby("trip_id")
    trips = (
        tables.trips.set_index("trip_id").join(ends.first()).join(ends.last().add_suffix("_end"))
    )
    assert Counter(trips.departure_time // 3600) == {22: 30, 23: 30, 24: 30}
    assert trips.block_id.nunique() == json.loads(files[1].read_text())["figures"]["trains_needed"]
    for _, block in trips.sort_values("departure_time").groupby("block_id"):
        for trip, following in pairwise(block.itertuples()):
            assert trip.stop_id_end == following.stop_id
            assert trip.arrival_time_end < following.departure_time


@pytest.mark.parametrize("hour", [22, 24])
def test_importing_the_feed_gives_the_scheme_and_the_line_back(feed, tmp_path, hour):
    saved = tmp_path / "scheme.json"
    run = turnback("import", "--gtfs", feed, "--hour", hour, "--scheme-output", saved)
    routes = json.loads(saved.read_text())["routes"]
    assert [{key: each[key] for key in ("stops", "frequency")} for each in routes] == ROUTES
    lengths = [
        [each["length_km"] for each in problem["line"]["sections"]]
        for problem in (json.loads(run.stdout), tiny())
    ]
    assert lengths[0] == lengths[1]


def test_missing_coordinates_and_an_edited_timetable_are_named(files, tmp_path):
    timetable = json.loads(files[1].read_text())
    timetable["trips"][2]["events"][1]["station"] = "X"
    run = turnback(
        "export-gtfs", TINY, "-", "-o", tmp_path / "feed.zip", *SPAN, stdin=json.dumps(timetable)
    )
    assert (run.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "GTFS needs a latitude and longitude for" in run.stderr
    assert 'standard input: trips[2].events[1].station: "X" is not on the line' in run.stderr


@pytest.mark.parametrize(
    ("place", "field", "complaint"),
    [("sections", "run_seconds", "is reached in"), ("stations", "stop_seconds", "is served in")],
)
def test_a_timetable_of_a_quicker_line_is_refused(files, tmp_path, place, field, complaint):
    problem = json.loads(files[0].read_text())
    problem["line"][place][1][field] = 900
    flags = "-o", tmp_path / "feed.zip", *SPAN
    run = turnback("export-gtfs", "-", files[1], *flags, stdin=json.dumps(problem))
    assert run.returncode == 2
    assert complaint in run.stderr


def test_bad_flags_are_all_named(files, tmp_path):
    flags = (
        "--hours",
        "9-6",
        "--first-date",
        "2027-01-02",
        "--days",
        "mon",
        "--timezone",
        "Europe/Londn",
    )
    run = turnback("export-gtfs", *files, "-o", tmp_path / "feed.zip", *flags)
    named = sorted(line.partition(":")[0] for line in run.stderr.splitlines())
    assert named == ["--days", "--hours", "--timezone"]
    assert 'did you mean "Europe/London"?' in run.stderr
