"""Looking at the diagram and editing on it. The library says what each edit should cost."""

import re

import pytest
from playwright.sync_api import expect

import turnback


@pytest.fixture
def planner(start, forked):
    planner = start(*forked)
    planner.open_timetable()
    return planner


@pytest.fixture
def planned(forked):
    return turnback.load_result(turnback.load_problem(forked[0]), forked[1])


def expect_cost(planner, problem, trips):
    cost = turnback.evaluate(problem, trips).cost
    expect(planner.cost).to_have_text(f"{cost:,.0f} EUR")


def chosen_trip(planner):
    return planner.page.locator(".card .heading").inner_text().removeprefix("Trip ")


def picture(planner):
    return planner.page.evaluate("document.querySelector('.plot canvas').toDataURL()")


def wait_for_repaint(planner, before):
    script = "before => document.querySelector('.plot canvas').toDataURL() !== before"
    planner.page.wait_for_function(script, arg=before)


def test_a_dragged_train_is_priced_and_its_conflict_named(planner, planned):
    expect(planner.cost).to_have_text(f"{planned.cost:,.0f} EUR")
    x, y = planner.choose_train(stations_on=1)
    trip, mouse = chosen_trip(planner), planner.page.mouse
    mouse.move(x, y)
    expect(planner.page.get_by_role("tooltip")).to_contain_text(
        re.compile(r"\d on board, \d+% full")
    )
    mouse.down()
    mouse.move(x + 45, y + 30, steps=3)
    minutes, seconds = re.findall(r"\d+", planner.sees(" later").inner_text())
    mouse.up()
    moved = turnback.shift_trip(planned.schedule, trip, 60 * int(minutes) + int(seconds))
    expect_cost(planner, planned.problem, moved)
    planner.sees("comes within 90 s of")
    planner.click("Undo")
    planner.sees("It keeps every rule.")
    expect(planner.cost).to_have_text(f"{planned.cost:,.0f} EUR")
    planner.click("Redo")
    expect_cost(planner, planned.problem, moved)


def test_the_keyboard_makes_each_edit_and_a_restart_keeps_them(session, forked, planned):
    problem = planned.problem
    with session(*forked) as planner:
        planner.open_timetable()
        planner.choose_train(stations_on=1)
        trip, press = chosen_trip(planner), planner.page.keyboard.press
        station = next(each for each in planned.schedule.trips if each.id == trip).stops[1].station
        for key in ("ArrowRight", "ArrowRight", "Shift+ArrowLeft"):
            press(key)
        expect_cost(planner, problem, moved := turnback.shift_trip(planned.schedule, trip, 55))
        press("s")
        expect_cost(planner, problem, passing := turnback.skip_stop(problem, moved, trip, station))
        press("s")
        expect_cost(
            planner, problem, stopping := turnback.add_stop(problem, passing, trip, station)
        )
        trips = int(planner.plot.get_attribute("data-trips"))
        press("a")
        expect(planner.plot).to_have_attribute("data-trips", str(trips + 1))
        planner.sees(f"Trip {len(planned.schedule.trips) + 1}")
        press("Delete")
        expect(planner.plot).to_have_attribute("data-trips", str(trips))
        for key in ("Control+z",) * 4 + ("Control+y",):
            press(key)
        expect_cost(planner, problem, passing)
    with session(*forked) as planner:
        planner.open_timetable()
        expect_cost(planner, problem, passing)
        planner.click("Redo")
        expect_cost(planner, problem, stopping)


def test_the_panel_turns_a_stop_off_and_removes_a_train(planner, planned):
    planner.choose_train()
    trip = chosen_trip(planner)
    planner.select("At", "Town Hall")
    planner.tick("Stops")
    passing = turnback.skip_stop(planned.problem, planned.schedule, trip, "Town Hall")
    expect_cost(planner, planned.problem, passing)
    expect(planner.page.get_by_role("checkbox", name="Stops")).not_to_be_checked()
    planner.wait_for_edits()
    planner.click("Hold")
    planner.sees("A train can be held only at a stop")
    planner.click("Remove it")
    expect_cost(planner, planned.problem, turnback.remove_trip(passing, trip))
    planner.sees("Click a train")


def test_a_double_click_turns_a_stop_off(planner, planned):
    x, y = planner.choose_train(stations_on=1)
    trip = next(each for each in planned.schedule.trips if each.id == chosen_trip(planner))
    planner.page.mouse.dblclick(x, y)
    passing = turnback.skip_stop(planned.problem, planned.schedule, trip.id, trip.stops[1].station)
    expect_cost(planner, planned.problem, passing)


def test_it_zooms_pans_and_shows_each_path_and_colouring(planner):
    expect(planner.plot).to_have_attribute("data-hours", "00:00 to 01:00")
    planner.click("Zoom in")
    expect(planner.plot).to_have_attribute("data-hours", re.compile("00:1[45] to 00:4[456]"))
    box = planner.plot.bounding_box()
    planner.drag(box["x"] + 600, box["y"] + 10, -450)
    expect(planner.plot).to_have_attribute("data-hours", re.compile("00:3. to 01:0."))
    planner.page.mouse.wheel(0, 500)
    expect(planner.plot).not_to_have_attribute("data-hours", re.compile("00:3. to 01:0."))
    expect(planner.button("Undo")).to_be_disabled()

    for label, option, legend in (
        ("Path", "Ash Common to Campus", "Route 1"),
        ("Colour", "Load", "Over 100%"),
        ("Colour", "Lateness", "Up to 15 s"),
    ):
        before = picture(planner)
        planner.select(label, option)
        expect(planner.page.locator(".legend")).to_contain_text(legend)
        wait_for_repaint(planner, before)


def test_a_held_train_makes_others_late_and_is_no_edit(planner):
    planner.choose_train(stations_on=2)
    planner.field("Hold there, in minutes").fill("10")
    planner.click("Hold")
    summary = planner.sees("That makes").inner_text()
    assert int(re.search(r"(\d+) trips late", summary)[1]) >= 3
    expect(planner.page.locator(".legend")).to_contain_text("Over 180 s late")
    expect(planner.button("Undo")).to_be_disabled()


def test_improving_goes_back_to_the_search_and_keeps_the_edited_plan(planner):
    planner.choose_train()
    planner.click("30 s later")
    planner.sees("the unedited timetable")
    edited = planner.cost.inner_text()
    planner.click("Improve from here")
    planner.sees("Route 1: ")
    planner.click("Stop and keep the best")
    planner.click("Back to the previous plan")
    planner.sees("has edits")
    planner.open_timetable()
    expect(planner.cost).to_have_text(edited)
