"""The rest of a feed's network: who changes from it, and whose trains share the track."""

import re

import pytest

from tests.service.importing.feeds import feed, placed, saved, trip
from tests.service.importing.importer import assumed, imported, refusal, trips, written

OWN = [trip("ABCDE"), trip("EDCBA")]
STOPS = placed(X=(1, 2), Y=(3, 2), Z=(2, 0.1))


def network(*others, demand, **tables):
    tables = {"stops": STOPS, "of_routes": "RR" + "S" * len(others)} | tables
    demand = written("od.csv", f"from,to,trips\n{demand}")
    return [*feed(*OWN, *others, **tables), "--route", "R", "--network", "--demand", demand]


def test_trains_on_the_same_track_are_a_through_route_and_their_riders_are_kept():
    others = [trip("XBCDY"), trip("YDCBX")] * 3
    problem = imported(*network(*others, demand="X,E,300\nX,Y,40"))
    assert problem["through_routes"] == [
        {"stops": ["B1", "C1", "D1"], "frequency": 3, "name": "Sun"}
    ]
    assert trips(problem) == {("B1", "E1"): 300, ("B1", "D1"): 40}


def test_a_line_with_platforms_of_its_own_is_only_an_interchange():
    others = [trip("XBCY", platform=2), trip("YCBX", platform=2)]
    stops = re.sub(r"(?m)^(.2,.)", r"\1 Platform 2", STOPS)
    problem = imported(*network(*others, demand="X,A,300\nX,Y,40", stops=stops))
    assert not problem["through_routes"]
    assert trips(problem) == {("B1", "A1"): 300}


def test_a_line_that_cuts_across_is_a_through_route_only_on_our_sections():
    # The line bends back on itself, so B to E is a short way and no express.
    stops = placed(C=(1, 3), D=(2, 3), E=(2, 0), F=(3, 0))
    own, other = [trip("ABCDEF"), trip("FEDCBA")], [trip("ABE", "07:30"), trip("EBA", "07:30")]
    flags = feed(*own, *other, stops=stops, of_routes="RRSS")
    demand = written("od.csv", "from,to,trips\nA,E,300")
    problem = imported(*flags, "--route", "R", "--network", "--demand", demand)
    assert [route["stops"] for route in problem["through_routes"]] == [["A1", "B1"]]
    assert trips(problem) == {("A1", "B1"): 150, ("A1", "E1"): 150}


def test_other_lines_trains_are_in_the_hours_schedule_and_the_days():
    others = [trip("XBCDY", "07:10"), trip("YDCBX", "07:10"), trip("XBC", "09:00")]
    imported(*network(*others, demand="X,E,300"), "--schedule-output", "day.json")
    hour, day = saved("today.json")["schedule"], saved("day.json")
    assert hour["hour_start_seconds"] == day["hour_start_seconds"] == 7 * 3600
    assert [each.get("through_route_index") for each in hour["trips"]] == [None, None, 0, 0]
    assert day["trips"][:4] == hour["trips"]
    assert (len(day["trips"][4]["stops"]), day["trips"][4]["through_route_index"]) == (2, 0)


def test_through_routes_that_cannot_be_evenly_spaced_are_split_and_keep_their_trains():
    own = [trip("ABCDE"), trip("EDCBA")] * 5
    others = [trip("XBCD"), trip("DCBX")] * 11 + [trip("ABCY"), trip("YCBA")] * 3
    problem = imported(*network(*own, *others, demand="A,E,9", of_routes="R" * 12 + "S" * 28))
    routes = [(route["stops"][0], route["frequency"]) for route in problem["through_routes"]]
    assert routes == [("A1", 3), ("B1", 6), ("B1", 3), ("B1", 2)]
    indices = [each.get("through_route_index") for each in saved("today.json")["schedule"]["trips"]]
    assert [indices.count(index) for index in range(4)] == [6, 12, 6, 4]


def test_riders_are_routed_over_a_line_with_branches():
    flags = network(trip("ABX"), trip("XBA"), trip("YD"), demand="Y,X,50", of_routes="RRRRS")
    assert trips(imported(*flags)) == {("D1", "X1"): 50}


@pytest.mark.parametrize(
    ("rule", "change"),
    [("B1,B1,3,S,R", "D1"), ("B1,B1,3,,", "D1"), ("B1,B1,3,R,S", "B1"), ("B1,B1,1,,", "B1")],
)
def test_nobody_changes_where_the_feed_forbids_it(rule, change):
    transfers = f"from_stop_id,to_stop_id,transfer_type,from_route_id,to_route_id\n{rule}"
    others = trip("XBYD"), trip("DYBX")
    problem = imported(*network(*others, demand="X,A,300\nB,A,7\nA,B,5", transfers=transfers))
    assert trips(problem)[change, "A1"] == 300 + 7 * (change == "B1")
    assert trips(problem)["A1", "B1"] == 5


def test_a_forbidden_transfer_bars_a_walk_one_way():
    transfers = "from_stop_id,to_stop_id,transfer_type\nZ1,C1,0\nC1,Z1,3"
    problem = imported(*network(trip("XZ"), demand="X,E,300\nA,X,20", transfers=transfers))
    assert trips(problem) == {("C1", "E1"): 300}


def test_a_transfer_joins_stations_of_different_names():
    transfers = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nZ1,C1,2,90"
    problem = imported(*network(trip("XZ"), demand="X,E,300\nA,X,20", transfers=transfers))
    assert trips(problem) == {("C1", "E1"): 300, ("A1", "C1"): 20}


def test_the_network_may_be_limited_to_some_routes():
    flags = network(trip("XB"), trip("YD"), demand="X,A,300\nY,E,5", of_routes=[*"RRS", "Bus"])
    assert '"Y" is not on' in refusal(*flags)
    problem = imported(*flags, "--network-route", "Bus", "--network-route", "Sun")
    assert trips(problem) == {("B1", "A1"): 300, ("D1", "E1"): 5}
    assert "--network-route: needs --network" in refusal(*feed(*OWN), "--network-route", "S")


def test_riders_of_a_branch_of_the_same_route_join_at_the_junction():
    flags = network(trip("XBCDE"), demand="X,D,300", of_routes="RRR")
    assert trips(imported(*flags, "--from", "A", "--to", "E")) == {("B1", "D1"): 300}


@pytest.mark.parametrize(("ring", "extra"), [("ABCDEA", {}), ("ABCDEXA", {("A1", "B1"): 9})])
def test_trips_go_the_short_way_round_an_opened_ring_of_a_network(ring, extra):
    demand = written("od.csv", "from,to,trips\nA,E,600\nB,C,100" + "\nX,B,9" * len(extra))
    flags = feed(*[trip(ring), trip(ring[::-1])] * 12, stops=STOPS)
    problem = imported(*flags, "--from", "A", "--to", "E", "--demand", demand, "--network")
    assert trips(problem) == {("B1", "C1"): 100} | extra
    assert "600" in assumed(problem)


def test_without_the_network_an_opened_ring_keeps_every_trip():
    demand = written("od.csv", "from,to,trips\nA,E,600")
    flags = feed(trip("ABCDEA"), trip("AEDCBA"), stops=STOPS)
    problem = imported(*flags, "--from", "A", "--to", "E", "--demand", demand)
    assert trips(problem) == {("A1", "E1"): 600}
    assert "Every trip goes the long way (see --network)" in assumed(problem)
