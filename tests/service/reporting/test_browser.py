"""The page, as headless Chromium lays it out and prints it."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.service.harness import PATIENCE_SECONDS
from tests.service.reporting.reporter import named_line, run

CHROMIUM = shutil.which("chromium")
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--user-data-dir=profile"),
    # Chromium will not start its sandbox as root.
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]
NAMES = ["北京大学东门国际会展中心", "Llanfairpwllgwyngyll Parkway and Business Centre", "WEST HAM"]

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")


def browse(path, *flags):
    command = [CHROMIUM, *FLAGS, *flags, Path(path).resolve().as_uri()]
    return subprocess.run(
        command, capture_output=True, check=True, encoding="utf-8", timeout=PATIENCE_SECONDS
    ).stdout


@pytest.mark.parametrize(("stations", "most_sheets"), [(6, 5), (60, 8)])
def test_labels_neither_overlap_nor_are_cut_off_and_the_page_prints(stations, most_sheets):
    names = [f"{NAMES[index % 3]} {index}" for index in range(stations)]
    run("report", *named_line(names), "-o", "page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    # The page's own policy forbids scripts, this one included.
    page = re.sub('<meta http-equiv="Content-Security-Policy".*', "", page)
    script = Path(__file__).with_name("layout_faults.js").read_text()
    Path("measured.html").write_text(f"{page}<script>{script}</script>", encoding="utf-8")

    dom = browse("measured.html", "--window-size=760,1000", "--dump-dom", "--print-to-pdf=page.pdf")
    found = json.loads(html.unescape(re.search(r'data-layout="(.*?)"', dom)[1]))
    assert found["faults"] == []
    assert found["measured"] > 4 * stations
    assert 2 <= len(re.findall(rb"/Type /Page\b", Path("page.pdf").read_bytes())) <= most_sheets
