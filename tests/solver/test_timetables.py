import dataclasses
import random
import threading

import pytest

from tests.support.lines import line_problem, random_problem, random_scheme, scheme_of
from tests.support.seeds import seeds
from tests.support.timetables import (
    check_platforms,
    check_sections,
    check_timetable,
    over_many_hours,
)
from turnback_solver import (
    Direction,
    Event,
    InvalidInputError,
    SolveOptions,
    StopReason,
    Study,
    Timetable,
    TimetableRules,
    TimetableStatus,
    TimetableStudy,
    Trip,
    Turnback,
    evaluate,
    solve,
)
from turnback_solver.arrays.scheme import to_array
from turnback_solver.runtime.clock import Clock
from turnback_solver.timetable_model.feasibility import cp_sat, search
from turnback_solver.timetable_model.feasibility.capacity import find_overload
from turnback_solver.timetable_model.feasibility.traffic import build_traffic

RIGID = {"max_hold_seconds": 0, "max_run_supplement": 0, "max_interval_deviation": 0}


def ruled(problem, **rules):
    return dataclasses.replace(problem, timetable_rules=TimetableRules(**rules))


def timetable_of(problem, scheme, **options):
    study = Study(timetable=TimetableStudy(scheme=scheme))
    timetable = solve(
        problem, SolveOptions(study=study, **{"work_limit": 4000} | options)
    ).timetable
    if timetable.status is TimetableStatus.FOUND:
        check_timetable(problem, timetable)
    return timetable


def clock(seconds=60):
    return Clock(seconds, lambda: False, lambda _: None)


def overtaking_case(loops=""):
    stations = {id_: {"stop_seconds": 120, "allows_overtaking": id_ in loops} for id_ in "BCD"}
    problem = line_problem("ABCDE", {"BD": 600}, stations)
    rules = RIGID | {"max_hold_seconds": 240}
    return ruled(problem, **rules), scheme_of(("ABCDE", 10), ("AE", 10))


def test_an_express_that_must_overtake_has_no_timetable_without_a_loop():
    # Locals are 360 s apart. Over two stops the express gains 240 s on one, and it needs a headway
    # of 90 s on each side: 420 s. Over one stop it needs 300 s, which fits.
    timetable = timetable_of(*overtaking_case())
    conflict = timetable.conflict
    assert (timetable.status, timetable.trips) == (TimetableStatus.IMPOSSIBLE, ())
    assert conflict.route_indices == (0, 1)
    assert conflict.first_station + conflict.last_station in ("BC", "CD")
    assert "4,200 of an hour's 3,600 s. Route 2 is 240 s faster" in conflict.summary
    # Only a loop at C leaves a single stop on each side.
    assert timetable.cures[0].overtaking_stations == ("C",)
    assert timetable.cures[0].message == "add a passing track at C"


def test_with_a_loop_the_local_waits_for_the_express():
    # The local waits 90 s on each side of the express: 60 s beyond its stop, for 600 passengers.
    timetable = timetable_of(*overtaking_case(loops="C"))
    assert [each.station for each in timetable.overtakes] == ["C"] * 20
    assert timetable.figures.added_riding_hours == pytest.approx(10)
    # By default the model takes a wait to be a whole interval, and on a timetable it is half.
    assert timetable.figures.added_waiting_hours == pytest.approx(-30)
    assert timetable.figures.added_cost == pytest.approx(
        timetable.cost.total - evaluate(*overtaking_case()).cost.total
    )
    # From B to D is two sections, a whole stop and two half stops.
    assert timetable.figures.estimated_riding_hours == pytest.approx(600 * 360 / 3600)


@pytest.mark.parametrize(("headway", "found"), [(300, True), (301, False)])
def test_frequencies_with_no_common_divisor(headway, found):
    # Even trains at 2 and at 3 an hour meet at every multiple of 3600 / 6 = 600 s from their
    # offset, so at best the closest two are 300 s apart.
    problem = ruled(line_problem("ABC"), min_headway_seconds=headway, **RIGID)
    timetable = timetable_of(problem, scheme_of(("ABC", 2), ("AB", 3)))
    assert timetable.status is (TimetableStatus.FOUND if found else TimetableStatus.IMPOSSIBLE)
    if not found:
        assert timetable.cures[0].rules.min_headway_seconds == 300
        assert timetable.cures[1].message == "let intervals vary by 5%, not 0%"


def test_7_and_11_trains_an_hour_fit_once_their_intervals_may_vary():
    # Evenly, the closest two would be 3600 / (2 * 77) = 23 s apart.
    problem, scheme = line_problem("ABC", {"AB": 100}), scheme_of(("ABC", 7), ("AB", 11))
    assert timetable_of(ruled(problem, **RIGID), scheme).status is TimetableStatus.IMPOSSIBLE
    assert timetable_of(problem, scheme).status is TimetableStatus.FOUND


def test_routes_that_share_passengers_take_turns_evenly():
    timetable = timetable_of(line_problem("ABC", {"AB": 900}), scheme_of(("ABC", 6), ("AB", 6)))
    outbound = [trip for trip in timetable.trips if trip.direction is Direction.OUTBOUND]
    assert [trip.events[0].departure_seconds for trip in outbound] == list(range(0, 3600, 300))


def test_one_platform_holds_one_train():
    # 19 stops of 200 s take 3,800 s, though 19 headways would fit.
    problem = line_problem("ABC", stations={"B": {"stop_seconds": 200}})
    assert timetable_of(problem, scheme_of(("ABC", 18))).status is TimetableStatus.FOUND
    conflict = timetable_of(problem, scheme_of(("ABC", 19))).conflict
    assert (conflict.first_station, conflict.last_station) == ("B", "B")


@pytest.mark.parametrize(("turning", "trains"), [(180, 2), (181, 3)])
def test_duties_need_as_many_trains_as_the_cycle(turning, trains):
    # Two trips of 120 s and two turns of 180 s make 600 s: two intervals of 300 s.
    turnback = Turnback(start_capacity=20, end_capacity=20, seconds=turning)
    problem = line_problem("ABC", stations={id_: {"turnback": turnback} for id_ in "AC"})
    trains_of_two = (dataclasses.replace(problem.train_types[0], fleet_size=2),)
    problem = dataclasses.replace(problem, train_types=trains_of_two)
    timetable = timetable_of(problem, scheme_of(("ABC", 12)))
    assert (timetable.figures.trains_needed, timetable.figures.estimated_trains) == (trains, trains)
    assert any("timetable needs 3" in notice for notice in timetable.notices) == (trains == 3)


@seeds(range(24), quick=10)
def test_random_timetables_pass_the_checker(seed, monkeypatch):
    draw, problem = random.Random(seed), random_problem(seed, 3 + seed % 5)
    stations = [
        dataclasses.replace(
            each, allows_overtaking=draw.random() < 0.6, stop_seconds=min(each.stop_seconds, 130.5)
        )
        for each in problem.line.stations
    ]
    line = dataclasses.replace(problem.line, stations=tuple(stations))
    problem = ruled(dataclasses.replace(problem, line=line), min_headway_seconds=45.5)
    if seed % 2:
        monkeypatch.setattr(search, "_drawn", lambda *_: None)
    timetable = timetable_of(problem, random_scheme(seed, problem, 2))
    assert timetable.status is TimetableStatus.FOUND


def rigid_trips(problem, scheme, delays):
    ids = [station.id for station in problem.line.stations]
    for index, (route, delay) in enumerate(zip(scheme.routes, delays, strict=True)):
        first, last = ids.index(route.stops[0]), ids.index(route.stops[-1])
        for now in range(delay, 3600, 3600 // route.frequency):
            events = []
            for at, station in enumerate(problem.line.stations[first : last + 1], first):
                stops = station.id in route.stops
                leaves = now + stops * station.stop_seconds / (1 + (at in (first, last)))
                events.append(
                    Event(
                        station=station.id,
                        arrival_seconds=now,
                        departure_seconds=leaves,
                        stops=stops,
                    )
                )
                now = leaves + 60
            yield Trip(route_index=index, direction=Direction.OUTBOUND, events=tuple(events))


def some_offset_passes(problem, scheme):
    """With rigid rules only the second route's offset is free, and all times are whole minutes."""
    for delay in range(0, 3600 // scheme.routes[1].frequency, 60):
        trips = tuple(rigid_trips(problem, scheme, (0, delay)))
        timetable = Timetable(status=None, scheme=scheme, rules=None, trips=trips)
        try:
            check_sections(problem, over_many_hours(timetable))
            check_platforms(problem, over_many_hours(timetable))
        except AssertionError:
            continue
        return True
    return False


def test_impossible_is_said_exactly_when_no_offset_passes_the_checker():
    verdicts = []
    for seed in range(150):
        draw = random.Random(seed)
        stations = {
            id_: {
                "stop_seconds": draw.choice((0, 120, 240)),
                "allows_overtaking": draw.random() < 0.5,
            }
            for id_ in "ABCDE"
        }
        problem = ruled(
            line_problem("ABCDE", stations=stations),
            min_headway_seconds=draw.choice((60, 120)),
            **RIGID,
        )
        routes = [
            (sorted(draw.sample("ABCDE", draw.randint(2, 5))), draw.choice((1, 3, 5, 6, 10)))
            for _ in "12"
        ]
        verdict = search.decide(problem, to_array(problem, scheme_of(*routes)), seed, clock())
        verdicts.append(some_offset_passes(problem, scheme_of(*routes)))
        assert tuple(map(bool, verdict)) == (verdicts[-1], not verdicts[-1]), seed
    assert 40 < sum(verdicts) < 110


def test_counting_never_rules_out_what_cp_sat_can_fit():
    overloads = 0
    for seed in range(60):
        draw = random.Random(seed)
        stations = {
            id_: {"stop_seconds": draw.choice((100, 400)), "allows_overtaking": draw.random() < 0.3}
            for id_ in "ABCDE"
        }
        problem = ruled(
            line_problem("ABCDE", stations=stations),
            min_headway_seconds=draw.choice((400, 550)),
        )
        routes = [
            (sorted(draw.sample("ABCDE", draw.randint(2, 5))), draw.randint(1, 3)) for _ in "123"
        ]
        traffic = build_traffic(problem, to_array(problem, scheme_of(*routes)), seed % 2)
        if overload := find_overload(traffic, clock()):
            overloads += 1
            assert cp_sat._search(overload.traffic, seed, clock()).is_impossible, seed
    assert overloads > 10


def test_a_search_that_is_cut_short_claims_no_proof():
    (problem, scheme), stop = overtaking_case(), threading.Event()
    stop.set()
    result = solve(
        problem, SolveOptions(study=Study(timetable=TimetableStudy(scheme=scheme))), stop=stop
    )
    assert result.stop_reason is StopReason.CANCELLED
    assert (result.timetable.status, result.timetable.conflict) == (TimetableStatus.NOT_FOUND, None)


def test_a_scheme_that_strands_passengers_still_gets_its_timetable():
    timetable = timetable_of(line_problem("ABC", {"AB": 10}), scheme_of(("AC", 4)))
    assert (len(timetable.trips), timetable.figures.added_cost) == (8, None)
    assert "No route stops at B." in timetable.notices


def test_bad_rules_are_named():
    with pytest.raises(InvalidInputError) as raised:
        ruled(line_problem(), min_headway_seconds=0, max_run_supplement=15)
    assert [fault.path for fault in raised.value.faults] == [
        "timetable_rules.min_headway_seconds",
        "timetable_rules.max_run_supplement",
    ]


@pytest.mark.parametrize("seconds", [-1, 1, 300])
def test_the_checker_notices_a_trip_that_was_moved(seconds):
    problem = ruled(line_problem("ABC"), min_headway_seconds=300, **RIGID)
    timetable = timetable_of(problem, scheme_of(("ABC", 12)))
    *others, last = timetable.trips
    events = tuple(
        dataclasses.replace(
            each,
            arrival_seconds=each.arrival_seconds + seconds,
            departure_seconds=each.departure_seconds + seconds,
        )
        for each in last.events
    )
    moved = dataclasses.replace(
        timetable, trips=(*others, dataclasses.replace(last, events=events))
    )
    with pytest.raises(AssertionError):
        check_sections(problem, over_many_hours(moved))
