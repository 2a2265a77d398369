"""The form keeps up with the importer."""

import re
import subprocess
import sys

import pytest
import typer

from tests.service.harness import EXAMPLES
from turnback_service.cli.app import app
from turnback_service.workbench.work.draft import Draft
from turnback_service.workbench.work.import_options import (
    asked_in,
    choices_in,
    flags_of,
    labelled,
    offered_in,
)

# The workbench sets these itself.
OUTPUTS = {"--output", "--scheme-output", "--schedule-output", "--save-settings", "--draft-aliases"}


def test_every_option_of_the_importer_has_a_label():
    options = typer.main.get_command(app).commands["import"].params
    flags = {each.opts[0] for each in options} - OUTPUTS - {"--set"}
    assert len(flags) > 30
    assert [each for each in flags if re.search("--", labelled(f"see {each}"))] == []


@pytest.mark.parametrize(
    ("line", "shown", "asked"),
    [
        ("as in --hours 3", "as in “Hours covered” 3", ["hours"]),
        ('as in --where "day=Bank holiday", or', "as in “day”: Bank holiday, or", ["where"]),
        ("with --column run_s=HEADING.", "with “Column for run_s”.", ["column run_s"]),
        ("as in --set speed_kmh=60", "as in “Speed, in km/h”: 60", ["set speed_kmh"]),
    ],
)
def test_a_message_names_fields_in_place_of_flags(line, shown, asked):
    assert (labelled(line), asked_in([line])) == (shown, asked)


def test_a_proposed_command_becomes_choices():
    offer = offered_in("  turnback import --gtfs f.zip --route R --from 'Old Town' --to Zoo")
    assert offer == {"route": ["R"], "from": "Old Town", "to": "Zoo"}


def test_a_settings_files_options_come_back_as_the_same_flags():
    options = {"where": {"hour": [7, 8]}, "mean_over": "date", "transpose": False, "hour": 0}
    assert flags_of(choices_in(options | {"demand": "od.csv", "aliases": "names.csv"})) == {
        "where": ["hour=7,8"],
        "mean-over": ["date"],
        "no-transpose": True,
        "hour": "0",
    }


def test_a_name_that_was_left_out_is_kept_once_its_line_is_added(tmp_path):
    draft = Draft(tmp_path / "draft")

    def add(key, text):
        (file := tmp_path / "same name.csv").write_text(text)
        draft.add(key, file)

    add("line", (EXAMPLES / "harbour-stations.csv").read_text())
    add("demand", "from,to,trips\nHarbor,Central,900\nZoo,Harbor,50\n")
    draft.read()
    draft.match_names({})
    draft.read()
    assert "900 trips an hour ride the line." in draft.imported().check.findings
    add("other-line", "station\nZoo\nCentral\n")
    draft.read()
    assert "950 trips an hour ride the line." in draft.imported().check.findings


def test_other_commands_do_not_load_the_workbench():
    script = "import sys, turnback_service.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "turnback_service.cli.commands.workbench" in loaded
    assert not {"nicegui", "turnback_service.workbench"} & set(loaded)
