"""Small generated copies of oddities in published feeds. Each stands for a kind."""

import json
from pathlib import Path

import pytest

from tests.service.importing.feeds import hops, saved
from tests.service.importing.importer import assumed, of_stations, refusal, run, sections, trips

CASES = Path(__file__).with_name("feed_cases")
NETWORK = "--route", "R", "--network"
DEMAND = {("Alder", "Elm"): 600, ("Elm", "Birch"): 400}


def flags(case):
    folder = CASES / case
    return "--gtfs", folder / "feed", "--demand", folder / "od.csv", "--scheme-output", "s.json"


def read(case, *more):
    result = run(*flags(case), *more)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout), result.stderr


@pytest.mark.parametrize(
    ("case", "frequency", "said"),
    [
        ("busiest-hour-one-way", 2, "between 08:00 and 09:00"),
        ("calendar-from-year-one", 6, ""),
        ("coupled-portions", 3, 'are one train, 6 in all: "t6" with "t0"'),
        ("dawn-pull-outs", 8, ""),
        ("metro-of-type-500", 6, ""),
        ("one-untimed-trip", 6, ""),
        ("one-way-express", 6, ""),
        ("one-way-streets", 6, ""),
        ("pick-up-only-stop", 6, 'alighting outbound at "Birch" (6 trains), boarding inbound'),
        ("platform-names", 6, ""),
        ("replacement-buses-as-trains", 6, "replacement buses, are left out, 6 in all"),
        ("same-train-twice", 6, "are one train, 12 in all"),
        ("short-section", 6, ""),
        ("terminus-never-timed", 6, "No train is timed on Damson - Elm"),
        ("through-train-in-two-trips", 6, ""),
        ("trip-of-no-duration", 7, ""),
        ("two-hourly-doubled", 1, "Warning: Trains are less than hourly, about every 120 min"),
        ("two-stops-one-position", 6, "4 from shape_dist_traveled"),
    ],
)
def test_an_odd_feed_gives_one_route_of_five_stops_and_keeps_its_demand(case, frequency, said):
    problem, summary = read(case)
    [route] = saved("s.json")["routes"]
    assert (len(route["stops"]), route["frequency"]) == (5, frequency)
    rows = (CASES / case / "od.csv").read_text().splitlines()[1:]
    assert sum(trips(problem).values()) == sum(float(row.split(",")[-1]) for row in rows)
    assert said in summary


@pytest.mark.parametrize("case", ["replacement-buses-as-trains", "terminus-never-timed"])
def test_hops_are_those_of_the_trains(case):
    assert hops(read(case)[0]) == pytest.approx([180] * 4, abs=0.1)


def test_stated_distances_outweigh_a_position_that_two_stops_share():
    assert [km for km, _ in sections(read("two-stops-one-position")[0])] == [2.2] * 4


def test_an_express_that_ends_on_the_way_saves_one_stop_and_a_wrong_stop_fails_the_check():
    problem, summary = read("stop-time-doubled")
    assert of_stations(problem, "stop_seconds") == [50] * 5
    assert sections(problem) == [(2, 130)] * 4
    assert "Warning" not in summary
    _, summary = read("stop-time-doubled", "--set", "stop_seconds=100")
    assert "not the feed's: Alder to Cedar (260 s for 310)" in summary
    assert "Birch (10 s for 50)" in read("stop-time-doubled", "--set", "stop_seconds=10")[1]


def test_a_trip_id_that_is_used_again_is_named():
    assert 'trip_id "back" is used again' in refusal(*flags("trip-id-used-again"))


@pytest.mark.parametrize("ends", [(), ("--from", "Alder", "--to", "Elm")])
def test_a_one_way_loop_is_refused(ends):
    said = refusal(*flags("one-way-loop-at-terminus"), "--route", "R", *ends)
    assert "only one way round a loop" in said


def test_a_ring_keeps_its_demand():
    problem, _ = read("ring")
    assert len(sections(problem)) == 5
    assert trips(problem) == {("Alder", "Elm"): 600, ("Birch", "Cedar"): 100}
    assert "ring of 5 stations" in assumed(problem)


def test_copies_of_our_stops_are_our_track():
    problem, _ = read("shared-track-own-stop-ids", *NETWORK)
    [route] = problem["through_routes"]
    assert (route["stops"], route["frequency"]) == (["Alder", "Birch", "Cedar"], 6)
    assert trips(problem) == DEMAND


def test_a_transfer_names_stops_by_id_and_never_by_code():
    assert trips(read("codes-like-bus-stops", *NETWORK)[0]) == DEMAND


def test_riders_come_from_the_feeds_other_line():
    problem, _ = read("network-from-the-feed", *NETWORK)
    assert trips(problem) == DEMAND | {("Birch", "Elm"): 300}
