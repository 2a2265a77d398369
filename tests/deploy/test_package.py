"""`pip install git+file://...` of the last commit, with whatever versions the ranges give today.

The image is built from a wheel and the pinned versions, so test_pods.py covers those.
"""

import json
import os
import subprocess
import sys

import pytest

from tests.deploy.shipped import SHIPPED
from tests.deploy.tools import ROOT, run
from tests.service.harness import Service
from tests.support.workbench import Planner, chromium, workbench

CLEAN = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("PYTHON", "TURNBACK_", "NUMBA_"))
}


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", folder, env=CLEAN)
    run(
        folder / "bin/pip", "install", "--no-compile", f"git+{ROOT.as_uri()}", env=CLEAN, cwd=folder
    )
    return folder


def test_it_holds_the_contract_types_and_examples(venv):
    (packages,) = venv.glob("lib/*/site-packages")
    assert [name for name in SHIPPED if not (packages / name).is_file()] == []


def test_it_solves_serves_and_reports_outside_the_checkout(venv, tmp_path):
    def turnback(*arguments):
        return run(venv / "bin/turnback", *arguments, env=CLEAN, cwd=tmp_path)

    (tmp_path / "tiny.json").write_text(turnback("example", "tiny.json"))
    turnback("solve", "tiny.json", "--output=result.json")
    turnback("report", "tiny.json", "result.json", "--output=report.html")
    assert "<svg" in (tmp_path / "report.html").read_text()

    serve = venv / "bin/turnback", "serve", "--listen=127.0.0.1:0", "--database=sqlite:///jobs"
    log = tmp_path / "log"
    with (
        log.open("w") as file,
        subprocess.Popen(serve, env=CLEAN, cwd=tmp_path, stderr=file) as server,
    ):
        try:
            address = Service(server, log).await_entry("listening")["address"]
            served = turnback("solve", "tiny.json", "--method=milp", "--json", "--server", address)
        finally:
            server.kill()
    costs = [
        json.loads(result)["evaluation"]["cost"]["total"]
        for result in (served, (tmp_path / "result.json").read_text())
    ]
    assert costs[0] == pytest.approx(costs[1], rel=1e-4)


def test_the_workbench_is_an_extra_that_needs_no_other_host(venv, tmp_path):
    outside = {"env": CLEAN, "cwd": tmp_path}
    without = subprocess.run([venv / "bin/turnback", "workbench"], capture_output=True, **outside)
    assert b"pip install 'turnback[workbench]'" in without.stderr

    # Older versions of pip want a host in this form.
    extra = f"turnback[workbench] @ git+{ROOT.as_uri().replace('://', '://localhost')}"
    run(venv / "bin/pip", "install", "--no-compile", extra, **outside)
    with workbench(tmp_path, python=venv / "bin/python", **outside) as bench, chromium() as browser:
        planner = Planner(browser, bench)
        planner.example("Valley line")
        planner.click("Use this line")
        planner.click("Canal Junction")
        planner.plan(seconds=2)
        planner.open_timetable()
    assert planner.errors == []
    assert [each for each in planner.requests if not each.startswith(bench.origin)] == []
