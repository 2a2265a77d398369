"""A real workbench, and headless Chromium to use it. The benchmark and the pictures share this."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

# Long enough for a first compile on a busy machine.
PATIENCE_SECONDS = 300
CHROMIUM = shutil.which("chromium")


@dataclass
class Workbench:
    process: subprocess.Popen
    link: str
    log: Path

    @property
    def origin(self):
        return self.link.partition("/?")[0]


@contextmanager
def workbench(folder: Path, *arguments, python=sys.executable, browser=None, **options):
    """Ends it with Ctrl-C, as a planner would."""
    command = [python, "-m", "turnback_service", "workbench"]
    command += [] if browser else ["--no-browser"]
    options |= {"env": os.environ | {"BROWSER": str(browser)}} if browser else {}
    command += ["--listen", "127.0.0.1:0", "--folder", folder / "work", *arguments]
    with (
        (log := folder / "workbench.log").open("w") as errors,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, text=True, **options
        ) as process,
    ):
        try:
            link = process.stdout.readline().strip()
            assert link, log.read_text()
            yield Workbench(process, link, log)
            process.send_signal(signal.SIGINT)
            process.wait(PATIENCE_SECONDS)
        finally:
            process.kill()


@contextmanager
def chromium():
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        try:
            yield browser
        finally:
            browser.close()


class Planner:
    """Does things by their labels on the screen, and notes all that goes wrong in the page."""

    def __init__(self, browser, bench: Workbench):
        self.page: Page = browser.new_page(viewport={"width": 1280, "height": 720})
        self.page.set_default_timeout(1000 * PATIENCE_SECONDS)
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda said: said.type == "error" and self.errors.append(said.text))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(bench.link)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, name):
        self.button(name).click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input"))

    def sees(self, words):
        found = self.page.get_by_text(words).locator("visible=true").first
        expect(found).to_be_visible()
        return found

    def go(self, step):
        self.page.get_by_role("link", name=step, exact=True).click()
        expect(self.page.locator(".step.here")).to_have_text(step)

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def drop(self, title, *files):
        zone = self.page.locator(f'.drop[data-title="{title}"]')
        zone.locator("input[type=file]").set_input_files(files)

    def bring(self, title, file):
        """Waits until the screen shows what the file holds."""
        self.drop(title, file)
        expect(self.page.locator(f'.filled[data-title="{title}"]')).to_contain_text(file.name)

    def select(self, label, *options):
        box = self.page.locator(".q-select").filter(has=self.page.get_by_label(label, exact=True))
        box.locator(".q-select__dropdown-icon").click()
        for option in options:
            if (typed := box.locator("input.q-field__input")).count():
                typed.fill(option)
            self.page.get_by_role("option", name=option).first.click()
        if box.evaluate("box => box.classList.contains('q-select--multiple')"):
            self.page.keyboard.press("Escape")
        expect(self.page.get_by_role("listbox")).to_have_count(0)

    def tick(self, label):
        self.page.get_by_role("checkbox", name=label).click()

    def read_files(self, until):
        self.page.get_by_role("button", name=re.compile("^Read (the|them)")).click()
        self.sees(until)

    def example(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def start_planning(self, seconds):
        self.field("Search for up to, in seconds").fill(str(seconds))
        self.click("Plan")

    def plan(self, seconds):
        self.go("Plan")
        self.start_planning(seconds)
        expect(self.report.locator("#board")).to_be_visible()

    @property
    def report(self):
        return self.page.frame_locator("iframe.report")

    @property
    def plot(self):
        return self.page.locator(".plot")

    @property
    def cost(self):
        return self.page.locator(".figure")

    def open_timetable(self):
        self.go("Timetable")
        self.wait_for_trains()

    def wait_for_trains(self):
        expect(self.plot).to_be_visible()
        expect(self.plot).not_to_have_attribute("data-trips", "0")

    def wait_for_edits(self):
        expect(self.page.get_by_role("progressbar")).to_be_hidden()

    def choose_train(self, *, stations_on=0):
        """The next one, by the keyboard. Gives the point of its station on the screen."""
        self.plot.focus()
        for key in ["ArrowDown", *["Shift+ArrowDown"] * stations_on]:
            self.page.keyboard.press(key)
        expect(self.button("Remove it")).to_be_visible()
        self.page.evaluate("new Promise(requestAnimationFrame)")
        box = self.page.locator(".marker").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, x, y, across):
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + across, y + 3, steps=4)
        self.page.mouse.up()

    def download(self, button, folder: Path) -> Path:
        with self.page.expect_download() as started:
            self.click(button)
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path
