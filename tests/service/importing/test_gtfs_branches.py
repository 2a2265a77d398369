"""Feeds whose trains fork, merge or go round."""

import shlex

import pytest

from tests.service.importing.feeds import feed, order, placed, saved, suggested, today, trip
from tests.service.importing.importer import assumed, imported, refusal, run, written

STOPS = placed(X=(1, 2), Y=(2, 2), Z=(3, 2), W=(1, -2))


def both_ways(*patterns, **tables):
    trips = [trip(way) for stops in patterns for way in (stops, stops[::-1])]
    return feed(*trips, stops=STOPS, **tables)


def track(problem):
    return {s["from_station"][0] + s["to_station"][0] for s in problem["line"]["sections"]}


def turning(problem):
    return {each["name"] for each in problem["line"]["stations"] if "turnback" in each}


@pytest.mark.parametrize(
    ("patterns", "sections", "turnbacks", "routes"),
    [
        (["ABCD"] * 9 + ["ABX"], "AB BC CD BX", "ADX", {"ABCD": 9, "ABX": 1}),
        (["ABCDE", "XCE"], "AB BC CD DE XC", "AEX", {"ABCDE": 1, "XCE": 1}),
        (["ABXYD", "ABCD"], "AB BX XY YD BC CD", "AD", {"ABXYD": 1, "ABCD": 1}),
        (["ABXYC", "ABC"], "AB BX XY YC BC", "AC", {"ABXYC": 1, "ABC": 1}),
        (["ABCDYXA"], "AB BC CD DY YX XA", "", {"ABCDYXA": 1}),
        (["ABCYXA", "CYXABC"], "AB BC CY YX XA", "", {"ABCYXA": 2}),
        (["ABCDYXB"], "AB BC CD DY YX XB", "AB", {"AB": 1, "BCDYXB": 1}),
        (["ABCDY", "DYXAB"], "AB BC CD DY YX XA", "ABDY", {"ABCDY": 1, "DYXAB": 1}),
    ],
    ids=["fork", "merge", "two-ways", "by-pass", "ring", "two-starts", "six", "ring-in-parts"],
)
def test_the_track_is_that_which_the_trains_take(patterns, sections, turnbacks, routes):
    problem = imported(*both_ways(*patterns))
    assert track(problem) == set(sections.split())
    assert turning(problem) == set(turnbacks)
    assert today() == routes


def test_each_direction_keeps_its_times_however_little_they_differ():
    back = [("X1", 420, ""), ("B1", 423, ""), ("A1", 425, "")]
    problem = imported(*feed(trip("ABC"), trip("CBA"), trip("ABX"), back, stops=STOPS))
    [branch] = [each for each in problem["line"]["sections"] if each["to_station"] == "X1"]
    assert (branch["run_seconds"], branch["inbound_run_seconds"]) == (70, 130)


def test_trains_out_to_one_branch_and_back_from_another_are_not_doubled():
    trips = [trip("ABCD"), trip("ABCD", "07:30"), trip("XBA"), trip("XBA", "07:30")]
    imported(*feed(*trips, trip("ABX", "12:00"), trip("DCBA", "12:00"), stops=STOPS), "--hour", 7)
    assert today() == {"ABCD": 1, "ABX": 1}


def test_a_trip_that_goes_round_twice_is_two_circuits():
    imported(*both_ways("ABYXABYXA"), "--schedule-output", "day.json")
    assert [len(each["stops"]) for each in saved("day.json")["trips"]] == [5] * 4


def test_the_closing_check_loads_a_journey_between_branches_on_both():
    demand = written("od.csv", "from,to,trips\nD,X,900\nA,X,300")
    said = run(*both_ways("ABCD", "ABX"), "--demand", demand).stderr
    assert "The peak load is 1,200 passengers an hour, from B to X, outbound." in said


def test_ends_take_the_busier_of_two_ways():
    problem = imported(*both_ways("ABCD", "ABXYD", "ABXYD"), "--from", "A", "--to", "D")
    assert order(problem) == "ABXYD"
    assert 'so without "C"' in assumed(problem)


@pytest.mark.parametrize(
    ("patterns", "lines"),
    [(["ABCD", "DYXBA"], {"BA"}), (["ABCDYXBA"], {"AB"}), (["ABCDYXA"], set())],
    ids=["two-trips", "one-trip", "ring"],
)
def test_a_one_way_loop_is_refused_with_commands_for_the_rest(patterns, lines):
    said = refusal(*feed(*map(trip, patterns), stops=STOPS))
    assert "only one way round a loop" in said
    assert {order(imported(*command)) for command in suggested(said)} == lines


@pytest.mark.parametrize(
    ("patterns", "complaint"),
    [
        (["ABCD", "WBX"], 'several lines, which cross at "B"'),
        (["ABCD", "XYZ"], "several lines: no track joins"),
    ],
)
def test_a_network_is_refused_with_a_command_for_each_route(patterns, complaint):
    said = refusal(*both_ways(*patterns, of_routes="RRSS"))
    assert complaint in said
    commands = suggested(said)
    assert shlex.join(commands[1]) == "--gtfs feed.zip --route S --date 2025-03-03"
    assert [order(imported(*command)) for command in commands[:2]] == patterns


def test_a_triangle_is_refused_with_commands_that_work():
    said = refusal(*both_ways("ABCD", "ABXY", "DCXY"))
    assert "triangle of branches" in said
    assert {order(imported(*each)) for each in suggested(said)} == {"ABCD", "ABXY", "DCXY"}
