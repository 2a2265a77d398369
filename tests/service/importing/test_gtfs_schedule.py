"""The day's trips, as a feed publishes them."""

import json
from pathlib import Path

import pytest

import turnback
from tests.service.importing.feeds import feed, today, trip
from tests.service.importing.importer import imported, of_stations, refusal


def scheduled(*flags):
    imported(*flags, "--schedule-output", "day.json")
    return {each["id"]: each for each in json.loads(Path("day.json").read_text())["trips"]}


def minutes(scheduled_trip):
    return {stop["station"][0]: stop["departure_seconds"] / 60 for stop in scheduled_trip["stops"]}


def test_times_are_kept_to_the_second_and_past_midnight():
    stop_times = (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "T0,23:57:10,23:58:01,A1,1\nT0,24:00:02,24:00:33,B1,2\nT0,24:02:44,24:09:00,C1,3"
    )
    [stops] = [
        each["stops"] for each in scheduled(*feed(trip("ABC"), stop_times=stop_times)).values()
    ]
    assert [(stop["arrival_seconds"], stop["departure_seconds"]) for stop in stops] == [
        (86230, 86281),
        (86402, 86433),
        (86564, 86940),
    ]


def test_frequencies_are_expanded_and_trips_are_cut_to_the_ends():
    frequencies = "trip_id,start_time,end_time,headway_secs\nT0,06:00:00,06:20:00,600"
    flags = feed(trip("ABCD", "00:00"), trip("AB"), frequencies=frequencies)
    trips = scheduled(*flags, "--from", "B", "--to", "C")
    assert {id_: minutes(each) for id_, each in trips.items()} == {
        "T0#1": {"B": 362, "C": 364},
        "T0#2": {"B": 372, "C": 374},
    }


def test_untimed_stops_are_estimated():
    gaps = [("A1", None, ""), ("B1", 500, ""), ("C1", None, ""), ("E1", 509, "")]
    trips = scheduled(*feed(trip("ABCE"), gaps))
    # C lies a third of the way from B to E, and other trains take 2 min from A to B.
    assert minutes(trips["T1"]) == {"A": 498, "B": 500, "C": 503, "E": 509}


def test_a_trip_that_nobody_may_use_is_empty_and_not_in_the_scheme():
    flags = feed(trip("ABC"), trip("CA", "06:00"), barred={(1, "C1"), (1, "A1")}, of_routes="RS")
    assert {id_: each.get("empty", False) for id_, each in scheduled(*flags).items()} == {
        "T0": False,
        "T1": True,
    }
    assert today() == {"ABC": 1}


IN_A_BLOCK = {"trips": "route_id,service_id,trip_id,block_id\nR,S,T0,7\nR,S,T1,7"}
STAYING_ON = {"transfers": "from_trip_id,to_trip_id,transfer_type\nT0,T1,4"}
ALIGHTING = {"transfers": "from_trip_id,to_trip_id,transfer_type\nT0,T1,5"}


@pytest.mark.parametrize(
    ("second", "tables", "ids"),
    [
        (trip("CDE", "07:05"), IN_A_BLOCK, ["T0+T1"]),
        (trip("CDE", "07:15"), STAYING_ON, ["T0+T1"]),
        (trip("CDE", "07:15"), IN_A_BLOCK, ["T0", "T1"]),
        (trip("CDE", "07:05"), IN_A_BLOCK | ALIGHTING, ["T0", "T1"]),
        (trip("CDE", "07:05"), {}, ["T0", "T1"]),
        (trip("CA", "07:05"), IN_A_BLOCK | STAYING_ON, ["T0", "T1"]),
    ],
)
def test_two_trips_are_one_train_only_if_it_goes_straight_on(second, tables, ids):
    assert list(scheduled(*feed(trip("ABC"), second, **tables))) == ids


def test_a_trip_keeps_its_block_unless_it_is_repeated():
    frequencies = "trip_id,start_time,end_time,headway_secs\nT1,08:00:00,08:20:00,600"
    trips = scheduled(*feed(trip("ABC"), trip("CBA"), frequencies=frequencies, **IN_A_BLOCK))
    assert [each.get("block", "") for each in trips.values()] == ["7", "", ""]


def test_a_through_train_keeps_its_times_and_needs_no_turnback():
    flags = feed(trip("ABC"), trip("CDE", "07:05"), **IN_A_BLOCK)
    junction = scheduled(*flags)["T0+T1"]["stops"][2]
    assert (junction["arrival_seconds"], junction["departure_seconds"]) == (424 * 60, 425 * 60)
    assert today() == {"ABCDE": 1}
    assert of_stations(imported(*flags), "turnback")[2] is None


def test_the_library_gives_the_same_trips():
    flags = feed(trip("ABC"), trip("CBA", "08:00"))
    expected = scheduled(*flags, "--from", "A", "--to", "B")
    schedule = turnback.build_schedule("feed.zip", routes="Red", date="2025-03-04", ends=("A", "B"))
    assert {
        each.id: {stop.station[0]: stop.departure_seconds / 60 for stop in each.stops}
        for each in schedule.trips
    } == {id_: minutes(each) for id_, each in expected.items()}
    assert turnback.build_schedule("feed.zip", hour=7).hour_start_seconds == 7 * 3600
    with pytest.raises(turnback.InvalidInputError, match="hour=: no train starts"):
        turnback.build_schedule("feed.zip", hour=3)
    with pytest.raises(turnback.InvalidInputError, match='routes=: "Blue" is not in the feed'):
        turnback.build_schedule("feed.zip", routes=["Blue"])


def test_too_many_trips_are_refused_and_nothing_is_written():
    frequencies = "trip_id,start_time,end_time,headway_secs\nT0,00:00:00,23:00:00,16"
    flags = feed(trip("AB"), frequencies=frequencies)
    assert "the day has 5,175 trips" in refusal(*flags, "--schedule-output", "day.json")
    assert not Path("today.json").exists()
