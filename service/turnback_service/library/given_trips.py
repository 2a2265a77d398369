"""Trips from a file, and the study that prices them. The command line shares this."""

from pathlib import Path

from turnback_service.files.json_errors import UnreadableFileError
from turnback_service.files.json_text import load_json
from turnback_service.files.read import is_schedule, read_trips
from turnback_service.library.arguments import refuse
from turnback_service.messages.decode import decode
from turnback_service.messages.findings import Findings
from turnback_solver import DayPlanStudy, PlanStudy, Problem, Schedule, Scheme, Study
from turnback_solver.service_api import LONGEST_HOUR_SECONDS

_TABLE_SUFFIXES = ".xlsx", ".ods", ".xls", ".csv"


def is_tables(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in _TABLE_SUFFIXES


def load_trips(path: Path, problem: Problem, *, wanted: bool) -> Schedule | None:
    """Unless they are `wanted`, None for any file but a schedule or a working timetable."""
    if is_tables(path):
        from turnback_service.files.working_timetable import read_working_timetable

        return read_working_timetable(path, problem)
    findings = Findings()
    try:
        document = load_json(str(path), may_be_result=True)
    except UnreadableFileError as error:
        return refuse(str(path), str(error)) if wanted else None
    if not (wanted or is_schedule(document)):
        return None
    message = read_trips(document, str(path), findings)
    schedule = decode(Schedule, message, str(path), findings) if message is not None else None
    findings.raise_if_any()
    return schedule or refuse(str(path), "holds no trips; `turnback timetable` gives a scheme some")


def study_of_trips(problem: Problem, trips: Schedule, today: Schedule | None) -> Study:
    leaving = [trip.stops[0].departure_seconds for trip in trips.trips if trip.stops] or [0]
    if problem.demand_periods and max(leaving) - min(leaving) > LONGEST_HOUR_SECONDS:
        return Study(day_plan=DayPlanStudy(trips=trips, today=today))
    return Study(
        plan=PlanStudy(trips=trips, today=Scheme(routes=(), schedule=today) if today else None)
    )
