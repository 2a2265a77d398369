"""Reads files into the parts of a request. `path` is where that part lies in the request."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import turnback_solver
from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.problem_pb2 import Demand, Problem
from turnback.v1.schedule_pb2 import Schedule
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.solve_pb2 import Result
from turnback.v1.timetable_pb2 import Timetable
from turnback_service.files.json_errors import UnreadableFileError
from turnback_service.files.json_message import fill
from turnback_service.files.json_text import load_json
from turnback_service.messages.alternatives import day_named
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings
from turnback_service.messages.restore import restored
from turnback_solver.service_api import schedule_of

_DAY_PLAN = ("day_plan", "dayPlan")


def read_problem(source: str, path: str, findings: Findings) -> Problem:
    problem = Problem()
    try:
        document = load_json(source)
        if _has_any(document, "routes", "scheme") and not _has_any(document, "line"):
            raise UnreadableFileError("holds a scheme or a result, where a problem is expected")
        fill(problem, document, path, findings)
    except UnreadableFileError as error:
        findings.reject(path, str(error))
    return problem


def read_scheme(source: str, path: str, findings: Findings) -> Scheme:
    """The file holds a scheme, or a result with one in it."""
    scheme = Scheme()
    try:
        fill(scheme, _scheme_in(load_json(source, may_be_result=True)), path, findings)
    except UnreadableFileError as error:
        findings.reject(path, str(error))
    return scheme


def read_schedule(source: str, path: str, findings: Findings) -> Schedule:
    """The file holds a schedule, or the plan of a day, whose recommended trips are taken."""
    schedule = Schedule()
    try:
        document = load_json(source, may_be_result=True)
        if _has_any(document, *_DAY_PLAN):
            fill(result := Result(), document, path, findings)
            if (day := day_named(result.day_plan, None)) is None:
                raise UnreadableFileError("holds no trips, since no plan was found")
            return _trips_of(day)
        if _has_any(document, "line"):
            raise UnreadableFileError("holds a problem, where a day's trips are expected")
        if _has_any(document, "routes", "scheme", "status"):
            raise UnreadableFileError(
                "holds the scheme or result of one hour, but a day is compared with a whole day's "
                "trips; `turnback import --gtfs FEED --schedule-output FILE` writes them"
            )
        fill(schedule, document, path, findings)
    except UnreadableFileError as error:
        findings.reject(path, str(error))
    return schedule


def _trips_of(service: DayAlternative | Timetable) -> Schedule:
    kind: Any = getattr(turnback_solver, service.DESCRIPTOR.name)
    return encode(Schedule, schedule_of(restored(kind, service)))


def read_today(source: str, path: str, findings: Findings) -> Scheme:
    """For an hour: a scheme, a result with one in it, or a schedule."""
    scheme = Scheme()
    try:
        document = load_json(source, may_be_result=True)
        fill(
            scheme,
            {"schedule": document} if is_schedule(document) else _scheme_in(document),
            path,
            findings,
        )
    except UnreadableFileError as error:
        findings.reject(path, str(error))
    return scheme


def read_trips(document: Any, path: str, findings: Findings) -> Schedule | None:
    """Of a schedule, a timetable, a result or today's scheme. None if it has no trips."""
    if is_schedule(document):
        fill(schedule := Schedule(), document, path, findings)
        return schedule
    if _has_any(document, "routes"):
        fill(scheme := Scheme(), document, path, findings)
        return scheme.schedule if scheme.schedule.trips else None
    fill(
        result := Result(),
        {"timetable": document} if _has_any(document, "trips") else document,
        path,
        findings,
    )
    service = day_named(result.day_plan, None) or result.timetable
    routes = service.routes if isinstance(service, DayAlternative) else service.scheme.routes
    is_whole = all(trip.route_index in range(len(routes)) for trip in service.trips)
    return _trips_of(service) if service.trips and is_whole else None


def read_timetable(source: str, path: str, findings: Findings) -> Timetable | Result:
    """The file holds a timetable, or a result with one in it. A day's result is kept whole."""
    timetable: Timetable | Result = Timetable()
    try:
        document = load_json(source, may_be_result=True)
        _refuse_schedule(document)
        if _has_any(document, *_DAY_PLAN):
            timetable = Result()
        elif _has_any(document, "timetable"):
            document = document["timetable"]
        elif _has_any(document, "plan"):
            raise UnreadableFileError("holds no timetable, since no plan was found")
        elif not _has_any(document, "trips"):
            raise UnreadableFileError("holds no timetable; make one with `turnback timetable`")
        fill(timetable, document, path, findings)
    except UnreadableFileError as error:
        findings.reject(path, str(error))
    return timetable


def read_result_or_scheme(source: str, path: str, findings: Findings) -> Result | Scheme:
    """A bare timetable becomes a result that holds nothing else."""
    message: Result | Scheme = Scheme()
    try:
        document = load_json(source, may_be_result=True)
        _refuse_schedule(document)
        if _has_any(document, "trips"):
            message, document = Result(), {"timetable": document}
        elif _has_any(document, "status"):
            message = Result()
        else:
            document = _scheme_in(document)
        fill(message, document, path, findings)
    except UnreadableFileError as error:
        findings.reject(path, str(error))
    return message


def read_demand(source: str, path: str, findings: Findings) -> Demand:
    """The file holds a demand, or a problem with one in it."""
    demand = Demand()
    try:
        document = load_json(source)
        if _has_any(document, "line", "demand"):
            document = document.get("demand") or {}
        fill(demand, document, path, findings)
    except UnreadableFileError as error:
        findings.reject(path, str(error))
    return demand


def _scheme_in(document: Any) -> Any:
    if _has_any(document, "routes"):
        return document
    if _has_any(document, "line"):
        raise UnreadableFileError("holds a problem, where a scheme or a result is expected")
    _refuse_schedule(document)
    if _has_any(document, *_DAY_PLAN):
        raise UnreadableFileError(
            "holds the plan of a day, where the scheme of an hour is expected"
        )
    if not _has_any(document, "scheme", "status"):
        return document
    if document.get("scheme") is None:
        raise UnreadableFileError("is a result that holds no scheme")
    return document["scheme"]


def is_schedule(document: Any) -> bool:
    return _has_any(document, "trips") and not _has_any(document, "status", "scheme", "duties")


def holds_schedule(source: str) -> bool:
    """A pipe is not looked into, since it can be read only once."""
    with suppress(UnreadableFileError):
        return Path(source).is_file() and is_schedule(load_json(source, may_be_result=True))
    return False


def settings_of(source: str) -> str:
    """Those that a result was planned with, if the file holds one."""
    with suppress(UnreadableFileError):
        document = load_json(source, may_be_result=True) if Path(source).is_file() else None
        return str(document["settings"]) if document and _has_any(document, "settings") else ""
    return ""


def _refuse_schedule(document: Any) -> None:
    if is_schedule(document):
        raise UnreadableFileError(
            "holds a list of trips, which only `evaluate`, `report` and `plan --today` can take"
        )


def _has_any(document: Any, *keys: str) -> bool:
    return isinstance(document, dict) and any(key in document for key in keys)
