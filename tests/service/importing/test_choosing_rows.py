"""--where, --mean-over and --by-period."""

import pytest

from tests.service.importing.importer import (
    FIVE_STATIONS,
    assumed,
    imported,
    periods,
    refusal,
    tables,
    trips,
)

UP, DOWN = ("Alder", "Elm"), ("Elm", "Birch")
# 1 March 2027 is a Monday.
DAYS = """date,hour,origin,destination,trips
2027-03-01,8,Alder,Elm,550
2027-03-01,9,Alder,Elm,100
2027-03-02,8,Alder,Elm,600
2027-03-02,9,Alder,Elm,200
2027-03-06,8,Alder,Elm,650
2027-03-02,8,Elm,Birch,90
"""


def files(content):
    return tables(FIVE_STATIONS, content)


def by(heading, *values):
    """One row for each value, with 10, 20, 30... trips."""
    rows = (f"{value},Alder,Elm,{10 * n}\n" for n, value in enumerate(values, start=1))
    return files(f"{heading},origin,destination,trips\n{''.join(rows)}")


def test_dates_are_not_added_up_unasked():
    complaint = refusal(*files(DAYS), "--period", 8)
    for part in ('"date"', '"2027-03-06"', "--where date=2027-03-01", "--mean-over date"):
        assert part in complaint
    assert "--mean-over" in refusal(*files(DAYS), "--period", 8, "--where", "date=2027-03-01..")


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("when", ["01/03/2027", "02/03/2027"]),
        ("x", ["20270301", "20270302"]),
        ("x", ["1 Mar 2027", "2 Mar 2027"]),
        ("kind", ["Weekday", "Saturday"]),
        ("DayType", ["1", "2"]),
        ("Day of week", ["Mo", "Di"]),
        ("year", ["2026", "2027"]),
        ("tapped", ["2027-03-01 08:00:00", "2027-03-02 08:00:00"]),
        ("Ent Time Period", ["1", "2"]),
        ("band", ["AM Peak", "Midday"]),
        ("x", ["07:00-08:00", "08:00-09:00"]),
    ],
)
def test_days_and_times_are_told_by_heading_or_content(heading, values):
    assert "--where" in refusal(*by(heading, *values))


@pytest.mark.parametrize(
    ("heading", "values"),
    [("ticket", ["adult", "child"]), ("travel time", ["0:12", "0:14"]), ("age", ["6-15", "16-24"])],
)
def test_other_columns_are_added_up_only_when_asked(heading, values):
    table = by(heading, *values)
    complaint = refusal(*table)
    assert all(part in complaint for part in (heading, *values, "--sum-over"))
    assert trips(imported(*table, "--sum-over", heading)) == {UP: 30}


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("origin area", [1, 1, 5]),
        ("stops", [4, 3, 4]),
        ("km", [8.1, 6.2, 8.3]),
        ("", [0, 1, 2]),
        ("operator", ["x", "x", "x"]),
    ],
)
def test_a_column_that_describes_a_station_or_a_journey_does_not_matter(heading, values):
    pairs = ["Alder,Elm", "Alder,Damson", "Elm,Alder"]
    rows = "".join(f"{value},{pair},5\n" for value, pair in zip(values, pairs, strict=True))
    problem = imported(*files(f"{heading},from,to,trips\n{rows}"))
    assert list(trips(problem).values()) == [5, 5, 5]
    assert f'do not matter: "{heading or "A"}"' in assumed(problem)


def test_small_numbers_under_an_unknown_heading_could_be_hours():
    table = files("x,from,to,trips\n7,Alder,Elm,10\n8,Elm,Birch,20")
    assert "--by-period x" in refusal(*table)
    assert "--column hour=x" in refusal(*table, "--sum-over", "x")
    assert trips(imported(*table, "--sum-over", "x", "--column", "hour=x")) == {UP: 5, DOWN: 10}


def test_single_trips_may_differ_in_anything_but_their_day_and_hour():
    rows = [
        "2027,2027-03-01,8,a7,adult",
        "2027,2027-03-01,8,b2,child",
        "2027,2027-03-02,8,a7,adult",
    ]
    content = "year,date,hour,card,ticket,from,to\n" + "".join(f"{r},Alder,Elm\n" for r in rows)
    table = [*files(content), "--count-rows", "--where", "year=2027"]
    assert "--mean-over date" in refusal(*table)
    assert trips(imported(*table, "--mean-over", "date")) == {UP: 1.5}


def test_a_subtotal_is_not_added_to_its_parts():
    table = by("ticket", "adult", "child", "All")
    assert "--where ticket=All" in refusal(*table)
    assert trips(imported(*table, "--sum-over", "ticket")) == {UP: 30}
    days = [*by("day", "Mon", "Tue", "Total"), "--hours", 1]
    assert trips(imported(*days, "--mean-over", "day")) == {UP: 15}
    unnamed = [*by("ticket", "adult", "child", "razem"), "--sum-over", "ticket"]
    assert "--where ticket=razem" in refusal(*unnamed)
    assert trips(imported(*unnamed, "--where", "ticket=adult,child,razem")) == {UP: 60}


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--where hour=8 --mean-over date", {UP: 600, DOWN: 30}),
        # The Saturday has no row at 9, and still counts.
        ("--where hour=9 --mean-over date", {UP: 100}),
        ("--where Hour=08:00 --where DATE=2027-03-02", {UP: 600, DOWN: 90}),
        ("--period 8 --where date=2027-03-01,2027-03-06 --mean-over date", {UP: 600}),
        ("--period 8 --where date=Mon..Fri --mean-over date", {UP: 575, DOWN: 45}),
        ("--period 8 --where date=..2027-03-02 --sum-over date", {UP: 1150, DOWN: 90}),
        ("--where hour=8..9 --where date=2027-03-01", {UP: 325}),
        ("--where hour=8..9 --where date=2027-03-06", {UP: 325}),
        ("--where hour=8,9 --where date=2027-03-01 --hours 5", {UP: 130}),
        ("--mean-over hour --mean-over date", {UP: 350, DOWN: 15}),
    ],
)
def test_rows_are_chosen_and_combined(flags, expected):
    assert trips(imported(*files(DAYS), *flags.split())) == expected


def test_a_range_follows_the_order_of_what_it_holds():
    hours = by("hour", 8, 9, 10, 11)
    assert trips(imported(*hours, "--where", "hour=9..10")) == {UP: 25}
    days = [*by("day", "28/02/2027", "01/03/2027", "02/03/2027"), "--hours", 1]
    assert trips(imported(*days, "--where", "day=2027-03-01..", "--mean-over", "day")) == {UP: 25}
    unclear = [*by("day", "01/03/2027", "02/03/2027"), "--hours", 1]
    assert "day or the month first" in refusal(*unclear, "--where", "day=2027-03-01..")
    assert trips(imported(*unclear, "--where", "day=02/03/2027")) == {UP: 20}


def test_spellings_of_a_value_are_one_value():
    days = [*by("day", "Weekday", "WEEKDAY.", "Saturday"), "--hours", 1]
    assert trips(imported(*days, "--where", "day=Weekday")) == {UP: 30}
    assert trips(imported(*days, "--mean-over", "day")) == {UP: 30}
    assert trips(imported(*by("age", "<16", ">16"), "--where", "age=<16")) == {UP: 10}


def test_headings_alone_are_refused():
    assert "has no trips below" in refusal(*by("hour"), "--by-period", "hour")


def test_an_hour_gathers_its_quarters():
    quarters = by("time", "07:45", "08:00", "08:15", "08:30", "08:45")
    assert trips(imported(*quarters, "--where", "time=8")) == {UP: 140}
    assert trips(imported(*quarters, "--where", "time=08:15")) == {UP: 120}


@pytest.mark.parametrize(
    ("heading", "values", "flags", "expected"),
    [
        ("period", ["07:00-09:00", "09:00-16:00"], "--period 07:00-09:00", 5),
        ("period", ["07:00-09:00"], "", 5),
        ("period", ["AM", "PM"], "--period AM --period-times AM=7-11", 2.5),
        ("t", [f"2027-03-01 {h:02}:00" for h in (6, 8, 10)], "--where hour=6", 5),
        ("t", [f"2027-03-01 08:{m}" for m in ("00", "15")], "--where hour=8", 60),
        ("t", [f"2027-03-01T0{h}:00+01:00" for h in (7, 8)], "--where hour=8", 20),
        ("t", [f"2027-03-01T0{h}:00Z" for h in (7, 8)], "--where hour=8 --timezone CET", 10),
        ("hour,quarter", ["8,1", "8,2", "8,3", "8,4"], "--sum-over quarter", 100),
        ("hour,ticket", ["7,x", "8,x", "8,y"], "--where hour=7..8 --where ticket=y", 15),
    ],
)
def test_the_length_of_the_period_is_read_from_the_values(heading, values, flags, expected):
    assert trips(imported(*by(heading, *values), *flags.split())) == {UP: expected}


@pytest.mark.parametrize(
    ("heading", "values", "flags"),
    [
        ("period", ["AM Peak", "Midday"], "--period Midday"),
        ("period", ["AM Peak"], ""),
        ("time", ["07:00"], ""),
        ("time", ["07:00", "10:00", "16:00"], "--where time=07:00"),
        ("half hour", [14, 15], "--where halfhour=14..15"),
        ("hour", [7, 7.5, 8], "--where hour=7"),
        ("x", [420, 435], "--where x=420..435"),
        ("hour", [29, 30, 31], "--where hour=29"),
        ("hour,quarter", ["8,1", "8,2"], "--where quarter=1"),
        ("date", ["2027-03-01", "2027-03-02"], "--mean-over date"),
    ],
)
def test_a_length_that_the_values_do_not_tell_is_asked_for(heading, values, flags):
    table = [*by(heading, *values), *flags.split()]
    assert "--hours" in refusal(*table)
    assert (
        2 * trips(imported(*table, "--hours", 2))[UP] == trips(imported(*table, "--hours", 1))[UP]
    )


@pytest.mark.parametrize(
    "content",
    [
        "from,to,Weekday riders\nAlder,Elm,5",
        "from,to,trips per day\nAlder,Elm,5",
        "from,to,trips_0700_1000\nAlder,Elm,5",
        "from,to,trips per half hour\nAlder,Elm,5",
        "07:00-10:00\n,Alder,Elm\nAlder,,1\nElm,2,",
        "Average weekday\n,Alder,Elm\nAlder,,9000\nElm,9000,",
    ],
)
def test_a_heading_or_a_title_may_put_the_length_in_doubt(content):
    assert "--hours" in refusal(*files(content))


@pytest.mark.parametrize("wanted", ["2027-03-01..2027-03-02", "46447..46448", "Mon..Tue"])
def test_excels_numbers_for_dates_are_dates(wanted):
    table = [*by("date,hour", "46446,8", "46447,8", "46448,8"), "--mean-over", "date"]
    assert trips(imported(*table, "--where", f"date={wanted}")) == {UP: 25}


def test_journeys_are_counted_by_the_date_and_hour_of_their_timestamps():
    taps = ("01T08:10:11", "01T08:59:59", "01T09:00:00", "02T08:30:00")
    rows = "".join(f"2027-03-{tap},2027-03-02T11:0{n}:00,Alder,Elm\n" for n, tap in enumerate(taps))
    table = [*files(f"tap_in,tap_out,from,to\n{rows}"), "--mean-over", "date"]
    assert "--count-rows" in refusal(*table)
    assert trips(imported(*table, "--count-rows", "--where", "hour=8")) == {UP: 1.5}
    problem = imported(*table, "--count-rows", "--by-period", "tap_in")
    assert periods(problem) == [(8, 9, 1.5), (9, 10, 0.5)]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--where day=1", 'has no column "day" for --where; choose from "date", "hour"'),
        ("--where hour=8,7", 'has no "7"; choose from "8", "9"'),
        ("--where hour=8 --where hour=9", "with commas between several"),
        ("--where origin=A..C", "has no order for the range"),
        ("--where hour", 'needs "="'),
        ("--mean-over date --sum-over date", "only one of"),
        ("--by-period hour", "--mean-over date"),
        ("--by-period hour --hours 2", "cannot go with --by-period"),
        ("--by-period date --period 8", "does not say when these periods begin"),
    ],
)
def test_a_choice_that_cannot_be_made_is_refused(flags, complaint):
    assert complaint in refusal(*files(DAYS), *flags.split())


def test_a_date_that_is_written_only_once_is_refused():
    table = by("date", "2027-03-01", "", "2027-03-02")
    assert 'row 3, column A: "date" is blank' in refusal(*table, "--where", "date=2027-03-01")


def test_a_matrix_has_no_rows_to_choose():
    matrix = files(",Alder,Elm\nAlder,,1\nElm,2,")
    assert "a matrix has no column for --mean-over" in refusal(*matrix, "--mean-over", "date")


def test_a_day_has_a_period_for_each_hour_and_the_busiest_as_its_demand():
    problem = imported(*files(DAYS), "--by-period", "hour", "--mean-over", "date")
    assert periods(problem) == [(8, 9, 600), (9, 10, 100)]
    assert trips(problem) == {UP: 600, DOWN: 30}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["09:00-16:00", "07:00-09:00"], [(7, 9, 10), (9, 16, 10 / 7)]),
        (["0700-0759", "0800-0859"], [(7, 8, 10), (8, 9, 20)]),
        (["AM (7-9am)", "PM (4-6pm)"], [(7, 9, 5), (16, 18, 10)]),
        (["07:00", "07:30", "08:30"], [(7, 7.5, 20), (7.5, 8, 40), (8.5, 9, 60)]),
        (["7 AM", "1 PM", "2 PM"], [(7, 8, 10), (13, 14, 20), (14, 15, 30)]),
        (["22:00-02:00", "06:00-22:00"], [(6, 22, 1.25), (22, 26, 2.5)]),
        ([0, 5, 23], [(5, 6, 20), (23, 24, 30), (24, 25, 10)]),
        ([0, 5, 20], [(0, 1, 10), (5, 6, 20), (20, 21, 30)]),
    ],
)
def test_periods_take_their_times_from_their_names(values, expected):
    flags = ["--by-period", "band", "--profile", "flat"]
    flags += ["--column", "hour=band"] * isinstance(values[0], int)
    found = periods(imported(*by("band", *values), *flags))
    assert found == [pytest.approx(each) for each in expected]


def test_periods_may_have_a_column_for_each_end():
    table = [*by("start,end", "06:00,10:00", "10:00,11:00"), "--profile", "flat"]
    assert periods(imported(*table, "--by-period", "start")) == [(6, 10, 2.5), (10, 11, 20)]


def test_trips_an_hour_are_not_divided_again():
    table = files("band,from,to,trips per hour\n7-9,Alder,Elm,10\n9-16,Alder,Elm,4")
    assert periods(imported(*table, "--by-period", "band", "--profile", "flat")) == [
        (7, 9, 10),
        (9, 16, 4),
    ]


def test_named_bands_are_given_their_times():
    table = [*by("band", "AM Peak", "Midday"), "--by-period", "band", "--profile", "flat"]
    assert '--period-times "AM Peak=07:00-09:30"' in refusal(*table)
    table += ["--period-times", "am peak=5:00-9:00", "--period-times"]
    assert periods(imported(*table, "Midday=9-14")) == [(5, 9, 2.5), (9, 14, 4)]
    assert '"Midday", from 08:00, overlaps "AM Peak"' in refusal(*table, "Midday=8-14")
    assert 'has no period "Noon"' in refusal(*table, "Noon=9-14")
    assert "is not a span of the day" in refusal(*table, "Midday=noon")


def test_bands_of_unknown_length_need_hours_to_be_added_up():
    table = [*by("band", "AM Peak", "Midday"), "--where", "band=AM Peak,Midday"]
    assert "--hours" in refusal(*table)
    assert trips(imported(*table, "--hours", 10)) == {UP: 3}
