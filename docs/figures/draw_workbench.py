"""Redraws the workbench's pictures, by following its tutorial. It needs Chromium.

Usage, from the project's folder: python -m docs.figures.draw_workbench
"""

import tempfile
from pathlib import Path

from tests.support.workbench import Planner, chromium, workbench

PICTURES = Path(__file__).parent / "workbench"
SEARCH_SECONDS = 15
COSTS = {
    "Cost of a train-hour": 90,
    "Cost of a train-km": 6,
    "Cost of an hour of waiting": 12,
    "Cost of an hour of riding": 8,
    "Cost of a change of train": 1,
}


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        workbench(Path(folder)) as bench,
        chromium() as browser,
    ):
        planner = Planner(browser, bench)
        follow_the_tutorial(planner)
        show_an_hour(planner)


def follow_the_tutorial(planner: Planner) -> None:
    planner.example("Valley line")
    planner.sees("Check that this is your railway")
    save(planner, "files")
    planner.click("Use this line")
    planner.sees("Next: plan")
    planner.tab("Costs")
    planner.field("Currency").fill("EUR")
    for label, cost in COSTS.items():
        planner.field(label).fill(str(cost))
        planner.field(label).and_(planner.page.locator(f"[placeholder='{cost}']")).wait_for()
    planner.click("Canal Junction")
    save(planner, "railway")
    planner.plan(SEARCH_SECONDS)
    save(planner, "plan")
    planner.open_timetable()
    planner.select("Colour", "Load")
    for _ in range(24):
        planner.choose_train()
    planner.drag(*planner.choose_train(stations_on=2), 12)
    planner.sees("the unedited timetable")
    save(planner, "edit")
    planner.click("Undo")
    planner.sees("It keeps every rule")
    planner.wait_for_edits()
    planner.click("Hold")
    planner.sees("That makes")
    save(planner, "hold")
    ask_what_ifs(planner)
    planner.go("Export")
    planner.sees("A GTFS feed")
    save(planner, "export")


def ask_what_ifs(planner: Planner) -> None:
    planner.go("What-ifs")
    planner.field("To").fill("1.2")
    planner.click("Add")
    planner.sees("What-if 1")
    planner.select("Change", "Close a station")
    planner.select("Station", "Millbrook")
    planner.click("Add")
    planner.sees("What-if 2")
    planner.field("Search for up to, in seconds").fill(str(SEARCH_SECONDS))
    planner.click("Plan the what-ifs")
    planner.sees("The base's plan there")
    save(planner, "what-ifs")


def show_an_hour(planner: Planner) -> None:
    planner.go("Files")
    planner.click("Start again")
    planner.example("Airport line")
    planner.sees("Next: plan")
    planner.plan(SEARCH_SECONDS)
    planner.open_timetable()
    planner.select("Alternative", "One express")
    planner.wait_for_edits()
    planner.choose_train()
    planner.page.mouse.move(*planner.choose_train(stations_on=8))
    save(planner, "timetable")


def save(planner: Planner, name: str) -> None:
    # Ripples and menus take a moment to fade.
    planner.page.wait_for_timeout(1000)
    planner.page.screenshot(path=PICTURES / f"{name}.png")


if __name__ == "__main__":
    main()
