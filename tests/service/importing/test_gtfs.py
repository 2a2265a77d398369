import zipfile

import pytest

from tests.service.importing.feeds import feed, order, today, trip
from tests.service.importing.importer import (
    assumed,
    imported,
    of_stations,
    refusal,
    sections,
    trips,
    written,
)


@pytest.mark.parametrize("saved", [{}, {"encoding": "utf-16"}, {"folder": "gtfs/"}])
def test_platforms_merge_and_directions_that_differ_by_rounding_fold(saved):
    back = [("C2", 420, ""), ("B2", 423, ""), ("A2", 425, "")]
    problem = imported(*feed(trip("ABC"), back, **saved))
    assert order(problem) == "ABC"
    assert of_stations(problem, "latitude") == [50, 50.01, 50.02]
    # The second is the mean of 120 s and 180 s, less the stop of 50 s.
    assert sections(problem) == [(1.112, 70), (1.112, 100)]
    assert "inbound_run_seconds" not in str(problem["line"])
    assert today() == {"ABC": 1}


def test_directions_that_really_differ_keep_their_own_times():
    problem = imported(*feed(trip("ABC"), trip("CBA", minutes=3)))
    times = [(s["run_seconds"], s["inbound_run_seconds"]) for s in problem["line"]["sections"]]
    assert times == [(70, 130), (70, 130)]
    assert "4.0 min out and 6.0 back. So `solve` searches, but proves nothing" in assumed(problem)


def test_an_unpacked_feed_reads_the_same():
    problem = imported(*feed(trip("ABC")))
    with zipfile.ZipFile("feed.zip") as archive:
        archive.extractall("feed")
    assert imported("--gtfs", "feed") == problem


def test_demand_may_name_a_parent_station_or_its_platform():
    stops = (
        "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
        "P,Park,50,8,\nA1,Up,50,8,P\nA2,Down,50,8,P\nB1,Bay,50.01,8,\nB2,Bay,50.01,8,"
    )
    demand = written("od.csv", "from,to,trips\nA2,B2,5\nbay,park,7")
    problem = imported(*feed(trip("AB"), trip("BA", platform=2), stops=stops), "--demand", demand)
    assert trips(problem) == {("P", "B1"): 5, ("B1", "P"): 7}


def test_short_turns_and_expresses_are_kept_but_a_depot_run_is_no_turnback():
    patterns = ["ABCDE", "EDCBA", "ABC", "CBA", "ACE", "ECA"]
    problem = imported(*feed(*map(trip, patterns), trip("BCDE", "05:00")))
    assert today() == {"ABCDE": 1, "ABC": 1, "ACE": 1}
    inner = of_stations(problem, "turnback")[1:-1]
    assert inner == [None, {"start_capacity": 0, "end_capacity": 15, "seconds": 180}, None]


def test_unlike_trains_are_paired_and_the_fold_is_explained():
    problem = imported(*feed(*map(trip, ["ABCDE", "ABE", "EDA"])))
    assert today() == {"ABCDE": 1, "ABE": 1}
    assert "2 trains run out and 1 back" in assumed(problem)


def test_a_route_that_ends_where_no_train_turns_runs_on_to_a_turnback():
    problem = imported(*feed(trip("ABCDE"), trip("EDCBA"), trip("CDE", "07:30")))
    assert today() == {"ABCDE": 2}
    assert of_stations(problem, "turnback")[2] is None
    assert 'Trains begin or end at "C", but none turns there' in assumed(problem)


def test_stations_without_a_train_in_the_hour_are_named():
    flags = feed(trip("ABC"), trip("ABCDE", "09:00"))
    assert 'No train of the hour calls at "D", "E"' in assumed(imported(*flags, "--hour", 7))


def test_of_equally_busy_hours_the_morning_peak_is_taken():
    flags = feed(*(trip("ABC", f"{hour:02}:00") for hour in range(4, 12)))
    assert "between 08:00 and 09:00, the busiest" in assumed(imported(*flags))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"routes": "route_id,route_type"}, "routes.txt lists no routes"),
        ({"trips": "route_id,service_id,trip_id"}, "trips.txt has no trips of these routes"),
    ],
)
def test_a_table_with_only_its_headings_is_named(table, said):
    assert said in refusal(*feed(trip("ABC"), **table), "--route", "R")


def test_frequencies_repeat_a_trip():
    frequencies = "trip_id,start_time,end_time,headway_secs\nT0,06:00:00,07:30:00,600"
    imported(*feed(trip("ABC", "00:00"), frequencies=frequencies), "--hour", 7)
    assert today() == {"ABC": 3}


@pytest.mark.parametrize(("date", "hour"), [("2025-03-03", 24), ("2025-03-04", 0)])
def test_a_time_past_midnight_belongs_to_the_next_morning(date, hour):
    imported(*feed(trip("ABC"), trip("AB", "24:30")), "--date", date, "--hour", hour)
    assert today() == {"AB": 1}


def test_dates_alone_make_a_calendar():
    dates = "service_id,date,exception_type\nS,20250308,1"
    assert "Saturday 2025-03-08" in assumed(
        imported(*feed(trip("AB"), calendar=None, calendar_dates=dates))
    )


def test_a_holiday_is_not_a_typical_day():
    flags = feed(trip("AB"), calendar_dates="service_id,date,exception_type\nS,20250303,2")
    assert "Tuesday 2025-03-04" in assumed(imported(*flags))
    assert "nothing runs on 2025-03-03" in refusal(*flags, "--date", "2025-03-03")


@pytest.mark.parametrize("distance", [1.2, 1200, 1.2 / 1.609344, 1200 / 0.3048])
def test_stated_distances_are_read_in_any_unit(distance):
    assert sections(imported(*feed([("A1", 420, 0), ("B1", 422, distance)]))) == [(1.2, 70)]


def test_a_shape_gives_the_length_of_a_bend():
    # Two legs, each 0.556 km north and 0.715 km across.
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\nH,50,8,1\nH,50.005,8.01,2\n"
    tables = {"trips": "route_id,service_id,trip_id,shape_id\nR,S,T0,H"}
    problem = imported(*feed(trip("AB"), shapes=shapes + "H,50.01,8,3", **tables))
    assert sections(problem) == [(1.811, 70)]


def test_a_stop_without_a_time_shares_it_by_distance():
    problem = imported(*feed([("A1", 420, ""), ("B1", None, ""), ("D1", 426, "")]))
    assert sections(problem) == [(1.112, 70), (2.224, 190)]


def test_a_shuttle_carries_the_line_on():
    assert order(imported(*feed(trip("ABC"), trip("DC")))) == "ABCD"


def test_ends_cut_a_chain_out_of_branches():
    flags = feed(trip("ABCD"), trip("ABE"))
    assert "without reversing" in refusal(*flags, "--from", "D", "--to", "E")
    problem = imported(*flags, "--from", "d", "--to", "a")
    assert order(problem) == "DCBA"
    assert today() == {"DCBA": 1, "BA": 1}
    assert 'Some trains leave the line at "B"' in assumed(problem)


def test_ends_open_a_ring():
    flags = feed(trip("ABCDA"), trip("ADCBA"))
    assert order(imported(*flags, "--from", "A", "--to", "D")) == "ABCD"
    assert today() == {"ABCD": 1}


@pytest.mark.parametrize(
    ("tables", "flags", "complaint"),
    [
        ({}, ["--route", "Blue"], 'choose from "R" (Red)'),
        ({}, ["--hour", 3], "the busiest hour is 7"),
        ({}, ["--from", "A"], "both --from and --to"),
        ({"stops": None}, [], "has no stops.txt"),
        ({"calendar": None}, [], "neither calendar.txt nor calendar_dates.txt"),
        ({"stops": "stop_id,stop_name\nA1,A\nB1,B"}, [], 'row 2: stop_lat "" must be a number'),
    ],
)
def test_an_unusable_feed_or_choice_is_refused(tables, flags, complaint):
    assert complaint in refusal(*feed(trip("AB"), **tables), *flags)


def test_a_clock_that_wraps_at_midnight_is_refused():
    assert "goes back in time" in refusal(*feed([("A1", 1439, ""), ("B1", 1, "")]))
