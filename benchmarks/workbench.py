"""How soon the workbench answers, timed inside headless Chromium."""

import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import turnback
from benchmarks.problems import DATA, load_problem
from benchmarks.rows import Row
from tests.support.workbench import CHROMIUM, Planner, chromium, workbench
from turnback_solver import Problem

EDITS, FRAMES = 10, 120
EDIT_SECONDS, DRAWING_SECONDS, LEAST_FRAME_RATE = 0.5, 2, 30
# Over the day's 17 hours, that makes 700 trips.
TRAINS_AN_HOUR, LEAST_TRIPS = 21, 700

# From the release of the pointer to the frame that has another cost.
_TIME_AN_EDIT = """() => {
  const cost = () => document.querySelector(".figure")?.textContent, before = cost();
  window.edited = new Promise((done) => addEventListener("pointerup", ({timeStamp}) => {
    const look = () =>
      cost() === before ? requestAnimationFrame(look) : done(performance.now() - timeStamp);
    look();
  }, {once: true, capture: true}));
}"""
# From the request for the page to the frame after the trains are painted.
_TIME_THE_DRAWING = """
  window.drawn = new Promise((done) => {
    const isDrawn = () => Number(document.querySelector(".plot")?.dataset.trips);
    const look = () => requestAnimationFrame(isDrawn() ? () => done(performance.now()) : look);
    look();
  });"""
_TIME_A_PAN = """async (frames) => {
  const plot = document.querySelector(".plot"), started = performance.now();
  for (let frame = 0; frame < frames; frame++) {
    plot.dispatchEvent(new WheelEvent("wheel", {deltaX: frame < frames / 2 ? 3 : -3}));
    await new Promise(requestAnimationFrame);
  }
  return 1000 * frames / (performance.now() - started);
}"""


def measure() -> Iterator[Row]:
    if not (DATA.is_dir() and CHROMIUM):
        return
    hour = load_problem("bengaluru-purple")
    with opened(hour, turnback.plan(hour, time_limit_seconds=5, progress=False)) as planner:
        yield edit_row(planner, "an hour", EDITS, EDIT_SECONDS)
    day = load_problem("bengaluru-purple", "problems-day")
    day = turnback.with_rules(day, min_section_frequency=TRAINS_AN_HOUR)
    with opened(day, turnback.plan_day(day, time_limit_seconds=15, progress=False)) as planner:
        yield from day_rows(planner)
        yield edit_row(planner, "that day", 3, None)


@contextmanager
def opened(problem: Problem, answer: turnback.Answer) -> Iterator[Planner]:
    """On the plan's screen, as after a search."""
    with tempfile.TemporaryDirectory() as name:
        files = Path(name, "problem.json"), Path(name, "result.json")
        turnback.save_problem(problem, files[0])
        answer.save(files[1])
        with workbench(Path(name), *files) as bench, chromium() as browser:
            planner = Planner(browser, bench)
            planner.report.locator("#board").wait_for()
            planner.page.add_init_script(_TIME_THE_DRAWING)
            planner.open_timetable()
            yield planner


def edit_row(planner: Planner, what: str, count: int, most: float | None) -> Row:
    seconds = []
    for _ in range(count):
        x, y = planner.choose_train(stations_on=3)
        planner.page.evaluate(_TIME_AN_EDIT)
        planner.drag(x, y, 8)
        seconds.append(planner.page.evaluate("window.edited") / 1000)
        planner.wait_for_edits()
    return Row(
        f"From dropping a train to the new cost of {what}, on 37 stations",
        f"{statistics.median(seconds):.2f} s; the slowest of {count}, {max(seconds):.2f} s",
        f"{most} s" if most else "",
        not most or max(seconds) <= most,
    )


def day_rows(planner: Planner) -> Iterator[Row]:
    seconds = planner.page.evaluate("window.drawn") / 1000
    trips = int(planner.plot.get_attribute("data-trips"))
    yield Row(
        f"Opening the diagram of a day of {trips} trips",
        f"{seconds:.2f} s",
        f"{DRAWING_SECONDS} s",
        seconds <= DRAWING_SECONDS and trips >= LEAST_TRIPS,
    )
    for span, buttons in (("the whole day", ["Fit"]), ("about 2 hours", ["Zoom in"] * 3)):
        for button in buttons:
            planner.click(button)
        rate = planner.page.evaluate(_TIME_A_PAN, FRAMES)
        yield Row(
            f"Panning with {span} in sight",
            f"{rate:.0f} frames a second",
            f"{LEAST_FRAME_RATE} a second",
            rate >= LEAST_FRAME_RATE,
        )
