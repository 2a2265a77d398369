"""Runs `turnback import` in-process, on files that the tests write."""

import json
from pathlib import Path

import openpyxl
from typer.testing import CliRunner

from turnback_service.cli.app import app

STATIONS = "station,km,run_s\nAéroport,0,0\nOld Town,1.5,150\nDocks,4,200\n"
DEMAND = "origin,destination,trips\nAéroport,Docks,1200.5\nDocks,Old Town,30\n"
FIVE_STATIONS = "station,km,run_s\nAlder,0,\nBirch,2,180\nCedar,4,180\nDamson,6,180\nElm,8,180\n"
TRIPS = {("Aéroport", "Docks"): 1200.5, ("Docks", "Old Town"): 30}


def written(name, content):
    """Rows make a workbook; text and bytes are written as they are."""
    if isinstance(content, list):
        book = openpyxl.Workbook()
        for row in content:
            book.active.append(row)
        book.save(name)
    else:
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def tables(stations=STATIONS, demand=DEMAND):
    flags = ["--stations", written("stations.csv", stations)]
    return [*flags, "--demand", written("od.csv", demand)] if demand else flags


def run(*arguments):
    return CliRunner().invoke(app, ["import", *map(str, arguments)], catch_exceptions=False)


def imported(*arguments):
    result = run(*arguments)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refusal(*arguments):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr


def trips(problem):
    flows = problem["demand"]["flows"]
    return {(flow["origin"], flow["destination"]): flow["trips_per_hour"] for flow in flows}


def sections(problem):
    return [(each["length_km"], each["run_seconds"]) for each in problem["line"]["sections"]]


def of_stations(problem, field):
    return [station.get(field) for station in problem["line"]["stations"]]


def assumed(problem):
    return "\n".join(problem["assumptions"])


def periods(problem):
    """In hours, each with its trips an hour from Alder to Elm."""
    return [
        (
            each.get("start_seconds", 0) / 3600,
            each["end_seconds"] / 3600,
            trips(each)["Alder", "Elm"],
        )
        for each in problem["demand_periods"]
    ]
