"""Stations and settings."""

import json

from playwright.sync_api import expect

import turnback
from tests.service.harness import EXAMPLES

MARKUP = "<img src=x onerror=window.hacked=1>{{7*7}}</script>"


def test_what_is_set_reaches_the_problem_and_outlasts_a_restart(session, tmp_path):
    with session(EXAMPLES / "forked-line.json") as planner:
        planner.click("Town Hall")
        planner.tick("Turn-back")
        planner.field("Time to turn, in seconds").fill("240")
        planner.tick("Depot")
        expect(planner.button("Town Hall")).to_contain_text("turn-back · depot")
        planner.click("Cathedral")
        expect(
            planner.page.get_by_text("Cathedral").and_(planner.page.locator(".title"))
        ).to_be_visible()
        planner.tick("Closed")
        expect(planner.button("Cathedral")).to_contain_text("closed")
        planner.tab("Trains")
        planner.field("Fleet, in trains").fill("33")
        expect(planner.field("Fleet, in trains")).to_have_attribute("placeholder", "33")
    with session() as planner:
        expect(planner.button("Cathedral")).to_contain_text("closed")
        planner.go("Export")
        problem = turnback.load_problem(planner.download("problem.json", tmp_path))
    stations = {each.label: each for each in problem.line.stations}
    assert "Cathedral" not in stations
    assert stations["Town Hall"].turnback.seconds == 240
    assert [stations[name].depot for name in ("Town Hall", "Moorside")] == [True, True]
    assert problem.train_types[0].fleet_size == 33


def test_a_fault_shows_at_its_field_and_a_blank_restores_the_default(start):
    planner = start(EXAMPLES / "forked-line.json")
    planner.tab("Conditions")
    chance = planner.field("Chance that a stop overruns")
    around = planner.page.locator(".q-field").filter(has=chance)
    expect(around).to_contain_text("Default")
    chance.fill("3")
    expect(around.get_by_role("alert")).to_contain_text("but is 3")
    chance.fill("0.2")
    expect(around).to_contain_text("Yours")
    chance.fill("")
    expect(around).to_contain_text("Default")
    expect(chance).to_have_attribute("placeholder", "0.1")

    planner.click("Mill Junction")
    planner.tick("Closed")
    planner.sees("is a junction, which trains cannot just pass")
    expect(planner.page.get_by_role("checkbox", name="Closed")).not_to_be_checked()


def test_names_stay_text_on_every_screen(start, tmp_path):
    document = json.loads((EXAMPLES / "tiny.json").read_text())
    for number, station in enumerate(document["line"]["stations"]):
        station["name"] = f"{number}{MARKUP}"
    (file := tmp_path / "marked.json").write_text(json.dumps(document | {"name": MARKUP}))
    planner = start(file)

    def check():
        expect(planner.page.locator(".line-name")).to_have_text(MARKUP)
        assert planner.page.locator("img").count() == 0
        assert planner.page.evaluate("window.hacked") is None

    planner.click(f"1{MARKUP}")
    expect(planner.page.locator(".title")).to_have_text(f"1{MARKUP}")
    check()
    planner.plan(seconds=1)
    expect(planner.report.locator("h1")).to_have_text(MARKUP)
    check()
    planner.open_timetable()
    planner.page.mouse.move(*planner.choose_train(stations_on=1))
    expect(planner.page.get_by_role("tooltip")).to_contain_text(MARKUP)
    check()
    planner.go("What-ifs")
    planner.select("Change", "Close a station")
    planner.select("Station", f"1{MARKUP}")
    planner.click("Add")
    planner.sees(f"Close a station: 1{MARKUP}")
    check()
    planner.go("Files")
    expect(planner.button(f"Delete {MARKUP}")).to_be_visible()
    check()
