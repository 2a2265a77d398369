"""Runs commands in-process, and reads what they write."""

import csv
import json
import signal
from html.parser import HTMLParser
from pathlib import Path

from typer.testing import CliRunner

from tests.service.harness import long_line
from turnback_service.cli.app import app

QUICKLY = ("--method", "search", "--work-limit", 500, "--threads", 1)


def run(*arguments, code=0):
    handler = signal.getsignal(signal.SIGINT)
    try:
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert result.exit_code == code, result.stderr
    return result


def saved(name, document):
    Path(name).write_text(json.dumps(document))
    return name


def named_line(names):
    """The files of a problem with these stations, and of a local and an express on it."""
    problem = long_line(len(names))
    for station, name in zip(problem["line"]["stations"], names, strict=True):
        station["name"] = name
    ids = [station["id"] for station in problem["line"]["stations"]]
    express = [*ids[:-1:3], ids[-1]]
    routes = [{"stops": ids, "frequency": 10}, {"stops": express, "frequency": 4}]
    return saved("line.json", problem), saved("scheme.json", {"routes": routes})


def table(name, folder="tables"):
    with Path(folder, f"report-{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


class Page(HTMLParser):
    def __init__(self, path="page.html"):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)
        self.sections = [attrs["id"] for tag, attrs in self.elements if tag == "section"]

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data.strip())

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.elements if attribute in attrs]
