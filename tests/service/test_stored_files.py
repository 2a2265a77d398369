"""Problem and result files that releases wrote. They are never edited: a new format adds more."""

import json
from pathlib import Path

import pytest

from tests.service.harness import turnback
from turnback_service.files.read import read_problem, read_result_or_scheme
from turnback_service.files.write import json_text
from turnback_service.messages.findings import Findings

FILES = sorted(Path(__file__).with_name("stored").glob("files-*/*.json"))
RESULTS = [file for file in FILES if file.name != "problem.json"]


def name_of(file):
    return f"{file.parent.name}/{file.name}"


def values(document, path=()):
    if isinstance(document, dict | list):
        for key, each in document.items() if isinstance(document, dict) else enumerate(document):
            yield from values(each, (*path, key))
    else:
        yield path, document


@pytest.mark.parametrize("file", FILES, ids=name_of)
def test_every_stored_value_is_read(file):
    read, findings = read_result_or_scheme if file in RESULTS else read_problem, Findings()
    message = read(str(file), "file", findings)
    findings.raise_if_any()
    stored = json.loads(file.read_text("utf-8"))
    assert set(values(stored)) <= set(values(json.loads(json_text(message))))


@pytest.mark.parametrize("file", RESULTS, ids=name_of)
def test_a_stored_result_still_belongs_to_its_problem(compiled, tmp_path, file):
    run = turnback("report", file.with_name("problem.json"), file, "--tables", tmp_path)
    assert run.returncode == 0, run.stderr
    assert any("Central" in table.read_text("utf-8") for table in tmp_path.glob("*.csv"))
