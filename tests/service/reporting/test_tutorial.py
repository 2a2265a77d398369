import re
import shlex
import shutil

import openpyxl
import pytest

from tests.service.harness import EXAMPLES
from tests.service.reporting.reporter import Page, run


@pytest.mark.exhaustive
def test_the_tutorials_three_commands_make_a_report():
    tutorial = (EXAMPLES.parent / "docs" / "tutorial.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```sh\n(.*?)```", tutorial, re.DOTALL)
    commands = [shlex.split(block.replace("\\\n", "")) for block in blocks]
    assert [each[:2] for each in commands] == [
        ["turnback", name] for name in ("import", "plan", "report")
    ]
    shutil.copytree(EXAMPLES, "examples", ignore=shutil.ignore_patterns("node"))
    for command in commands:
        run(*command[1:])

    page = Page("harbour.html")
    headings = re.findall(r"^\| ((?:The|Who|Departures)[^|]*) \|", tutorial, re.MULTILINE)
    assert len(headings) == 3
    assert all(any(text.startswith(each) for text in page.texts) for each in headings)
    assert {"Harbour line (generated)", "Fish Market"} <= set(page.texts)
    assert openpyxl.load_workbook("harbour.xlsx")["Stations"].max_row == 11
