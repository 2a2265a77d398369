"""The shape of a day's demand, and its hours of service."""

from pathlib import Path

import pytest

from tests.service.importing.importer import (
    FIVE_STATIONS,
    assumed,
    imported,
    periods,
    refusal,
    tables,
    written,
)

BANDS = "band,from,to,trips\n06:00-09:00,Alder,Elm,600\n09:00-10:00,Alder,Elm,50"


def day(content, *flags):
    return [*tables(FIVE_STATIONS, content), *flags]


def by_hour(trips):
    rows = "".join(f"{hour},Alder,Elm,{count}\n" for hour, count in trips.items())
    return day(f"hour,from,to,trips\n{rows}", "--by-period", "hour")


def profile(content="Gates\nhour,entries\n6,10\n7,20\n8,30\n9,40"):
    return "--profile", written("gates.csv", content)


def feed():
    """Trains leave Alder at these times, and Elm half an hour after each."""
    starts = [360, 420, 430, 440, 480, 490, 569]
    stops = [(name, 50 + at / 20) for at, name in enumerate(("Alder", "Elm"))]
    runs = [(start + 30 * way, stops[:: 1 - 2 * way]) for start in starts for way in (0, 1)]
    files = {
        "agency": "agency_name,agency_url,agency_timezone\nA,https://example.org,UTC",
        "routes": "route_id,route_short_name,route_type\nR,R,1",
        "calendar_dates": "service_id,date,exception_type\nS,20270301,1",
        "stops": "stop_id,stop_name,stop_lat,stop_lon"
        + "".join(f"\n{name},{name},{latitude},8" for name, latitude in stops),
        "trips": "route_id,service_id,trip_id" + "".join(f"\nR,S,{n}" for n in range(len(runs))),
        "stop_times": "trip_id,stop_id,stop_sequence,arrival_time,departure_time"
        + "".join(
            f"\n{n},{name},{at}" + f",{minute // 60}:{minute % 60:02}:00" * 2
            for n, (start, calls) in enumerate(runs)
            for at, (name, _) in enumerate(calls)
            for minute in [start + 6 * at]
        ),
    }
    Path("feed").mkdir()
    for name, content in files.items():
        written(f"feed/{name}.txt", content)
    return "--gtfs", "feed"


def test_a_long_period_needs_a_profile():
    bands = day(BANDS, "--by-period", "band")
    assert "--profile FILE" in refusal(*bands)
    assert periods(imported(*bands, "--profile", "flat")) == [(6, 9, 200), (9, 10, 50)]
    shaped = periods(imported(*bands, *profile()))
    assert shaped == [(6, 7, 100), (7, 8, 200), (8, 9, 300), (9, 10, 50)]


def test_the_feeds_trains_shape_a_long_period_and_bound_the_day():
    demand = written("od.csv", BANDS + "\n02:00-03:00,Alder,Elm,9")
    problem = imported(*feed(), "--demand", demand, "--by-period", "band")
    # Two, six and four trains start in those three hours.
    assert periods(problem) == [(6, 7, 100), (7, 8, 300), (8, 9, 200), (9, 10, 50)]
    assert "9.0 trips on the line (1.37%) fall outside" in assumed(problem)


def test_scaling_the_demand_changes_no_rule():
    flags = [*feed(), "--demand", written("od.csv", "from,to,trips\nAlder,Elm,3700")]
    rules = imported(*flags)["rules"]
    assert rules["capacity_surplus"] < 0.263
    assert imported(*flags, "--scale", 1.2)["rules"] == rules


@pytest.mark.parametrize("content", ["from,to,trips\nAlder,Elm,500", ",Alder,Elm\nAlder,,500\nElm"])
def test_a_profile_makes_periods_of_a_days_total(content):
    found = periods(imported(*day(content, *profile())))
    assert found == [(6, 7, 50), (7, 8, 100), (8, 9, 150), (9, 10, 200)]


def test_a_profile_carries_on_past_midnight():
    late = day("band,from,to,trips\n22:00-00:30,Alder,Elm,60", "--by-period", "band")
    weights = profile("".join(f"{hour},{3 if hour == 22 else 2}\n" for hour in range(24)))
    assert periods(imported(*late, *weights)) == [(22, 23, 30), (23, 24, 20), (24, 24.5, 20)]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("hour\n7", "needs two columns"),
        ("7,1\nnoon,2", 'row 2, column A: "noon" does not say when'),
        ("7,1,2", "has only a time and a weight"),
        ("7,0", "has no weight above 0"),
        ("8,1\n9,1", "has no weights for most of 06:00 to 09:00"),
    ],
)
def test_a_profile_that_cannot_shape_the_day_is_refused(content, complaint):
    assert complaint in refusal(*day(BANDS, "--by-period", "band", *profile(content)))


def test_a_stray_tap_is_left_out_and_counted():
    problem = imported(*by_hour({0: 30, 1: 0, 2: 0.08, 6: 500, 23: 80}))
    assert periods(problem) == [(6, 7, 500), (23, 24, 80), (24, 25, 30)]
    assert "0.08 trips on the line (0.01%) fall outside" in assumed(problem)


def test_the_hours_of_service_may_be_given():
    hours = by_hour({0: 30, 5: 40, 6: 500})
    problem = imported(*hours, "--service-hours", "05:30-00:30")
    assert periods(problem) == [(5.5, 6, 40), (6, 7, 500), (24, 24.5, 30)]
    assert "35.0 trips on the line" in assumed(problem)
    assert "none of the demand" in refusal(*hours, "--service-hours", "10-12")
    assert "is not a span" in refusal(*hours, "--service-hours", "all day")


def test_a_column_of_trips_may_be_each_period():
    wide = day("from,to,7,8,Late,Total\nAlder,Elm,10,20,5,35", "--by-period", "columns")
    assert "--period-times Late=07:00-09:30" in refusal(*wide)
    found = periods(imported(*wide, "--period-times", "Late=22:00-22:30"))
    assert found == [(7, 8, 10), (8, 9, 20), (22, 22.5, 10)]
