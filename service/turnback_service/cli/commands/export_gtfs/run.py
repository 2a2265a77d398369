"""The work of `turnback export-gtfs`."""

import re
import sys
from datetime import timedelta
from pathlib import Path

from turnback.v1 import day_plan_pb2, problem_pb2, solve_pb2, timetable_pb2
from turnback.v1.service_pb2 import ValidateProblemRequest
from turnback_service.cli.commands.export_gtfs.options import GtfsFlags
from turnback_service.cli.shared.destinations import check_destinations
from turnback_service.cli.shared.inputs import faults_by_source
from turnback_service.files.gtfs_export.checks import (
    coordinate_faults,
    language_faults,
    timezone_complaint,
    url_complaint,
)
from turnback_service.files.gtfs_export.feed import WEEKDAYS, FeedSettings, gtfs_feed
from turnback_service.files.gtfs_export.runs import runs_between, runs_of_day
from turnback_service.files.gtfs_export.stops import as_field
from turnback_service.files.read import (
    read_problem,
    read_result_or_scheme,
    read_timetable,
    settings_of,
)
from turnback_service.library.subjects import apply_settings
from turnback_service.messages.alternatives import RECOMMENDED, alternative_name, named_alternatives
from turnback_service.messages.findings import Findings
from turnback_service.messages.requests import read_validate_request
from turnback_service.messages.result_checks import checked_day, checked_timetable
from turnback_solver import Fault
from turnback_solver.service_api import quoted, raise_if_any

_TIMEZONE, _AGENCY_URL = "Etc/UTC", "https://example.com"
_HOURS = re.compile(r"(\d{1,2})(?::00)?-(\d{1,2})(?::00)?", re.ASCII)
_LATEST_HOUR = 48


def run_gtfs_export(
    problem_file: str, timetable_file: str, alternative: str | None, output: Path, flags: GtfsFlags
) -> None:
    check_destinations([("--output", output)], [problem_file, timetable_file])
    with faults_by_source({"problem": problem_file, "timetable": timetable_file}) as findings:
        request = ValidateProblemRequest(problem=read_problem(problem_file, "problem", findings))
        chosen = _chosen(timetable_file, alternative, findings)
        apply_settings(request.problem, settings_of(timetable_file), "timetable", findings)
        settings = _feed_settings(flags, request.problem, findings)
        hours = _hours_for(chosen, flags.hours, findings)
        problem = read_validate_request(request, findings)
        findings.add([*coordinate_faults(problem), *language_faults(problem)])
        if isinstance(chosen, day_plan_pb2.DayAlternative):
            day = checked_day(problem, chosen, "timetable", findings)
            feed = gtfs_feed(problem, day.routes, [*runs_of_day(day)], settings)
        else:
            hour = checked_timetable(problem, chosen, "timetable", findings)
            feed = gtfs_feed(problem, hour.scheme.routes, [*runs_between(hour, hours)], settings)
    output.write_bytes(feed)
    for flag, given, default in (
        ("--timezone", flags.timezone or request.problem.feed.timezone, _TIMEZONE),
        ("--agency-url", flags.agency_url or request.problem.feed.agency_url, _AGENCY_URL),
    ):
        if not given:
            print(f"Note: without {flag}, the feed says {default}.", file=sys.stderr)


def _chosen(
    file: str, alternative: str | None, findings: Findings
) -> timetable_pb2.Timetable | day_plan_pb2.DayAlternative:
    read = read_timetable if alternative is None else read_result_or_scheme
    given = read(file, "timetable", findings)
    if isinstance(given, timetable_pb2.Timetable):
        return given
    findings.raise_if_any()
    result = given if isinstance(given, solve_pb2.Result) else solve_pb2.Result()
    if alternative is None and not result.day_plan.alternatives:
        raise_if_any([Fault("timetable", "holds no timetable, since no plan was found")])
    name = alternative_name(result, alternative or RECOMMENDED, "--alternative")
    if result.HasField("day_plan"):
        return named_alternatives(result.day_plan)[name]
    return named_alternatives(result.plan)[name].timetable


def _hours_for(
    chosen: timetable_pb2.Timetable | day_plan_pb2.DayAlternative,
    hours: str | None,
    findings: Findings,
) -> range:
    if isinstance(chosen, day_plan_pb2.DayAlternative):
        if hours is not None:
            findings.reject("--hours", "is for the timetable of an hour; a day is written whole")
    elif not chosen.trips:
        findings.reject("timetable", "holds no trips, since no timetable was found")
    elif hours is None:
        findings.reject("--hours", "is needed to repeat the timetable of an hour, as in 6-10")
    else:
        return _hours(hours, findings)
    return range(0)


def _feed_settings(
    flags: GtfsFlags, problem: problem_pb2.Problem, findings: Findings
) -> FeedSettings:
    first, last = flags.first_date.date(), (flags.last_date or flags.first_date).date()
    weekdays = _weekdays(flags.days, findings)
    span = (first + timedelta(day) for day in range(min(7, (last - first).days + 1)))
    if last < first:
        findings.reject("--last-date", f"{last} is before the first date, {first}")
    elif not any(WEEKDAYS[day.weekday()] in weekdays for day in span):
        findings.reject("--days", f"leaves no day of service from {first} to {last}")
    feed = problem.feed
    for flag, given, field, complaint_of in (
        ("--timezone", flags.timezone, "timezone", timezone_complaint),
        ("--agency-url", flags.agency_url, "agency_url", url_complaint),
    ):
        if given is not None and (complaint := complaint_of(given)):
            findings.reject(flag, complaint)
        elif given is None and (kept := getattr(feed, field)) and (complaint := complaint_of(kept)):
            findings.reject(f"problem.feed.{field}", f"{complaint}; or give {flag}")
    agency = (flags.agency or feed.agency_name or problem.name).encode(errors="replace").decode()
    return FeedSettings(
        first_date=first,
        last_date=last,
        weekdays=weekdays,
        agency=as_field(agency) or "Unnamed line",
        agency_url=flags.agency_url or feed.agency_url or _AGENCY_URL,
        timezone=flags.timezone or feed.timezone or _TIMEZONE,
    )


def _hours(text: str, findings: Findings) -> range:
    match = _HOURS.fullmatch(text.strip())
    hours = range(int(match[1]), int(match[2])) if match else range(0)
    if not (0 < len(hours) <= 24 and hours.stop <= _LATEST_HOUR):
        wanted = "must be 1 to 24 whole hours, such as 6-10, or 22-25 past midnight"
        findings.reject("--hours", f"{wanted}, not {quoted(text)}")
    return hours


def _weekdays(text: str, findings: Findings) -> frozenset[str]:
    numbers = {name: index for index, day in enumerate(WEEKDAYS) for name in (day, day[:3])}
    chosen: set[str] = set()
    for part in text.lower().split(","):
        first, _, last = (each.strip() for each in part.partition("-"))
        if first not in numbers or (last or first) not in numbers:
            findings.reject("--days", f"must be like mon-fri or sat,sun, not {quoted(text)}")
            break
        start, count = numbers[first], (numbers[last or first] - numbers[first]) % 7 + 1
        chosen.update((WEEKDAYS * 2)[start : start + count])
    return frozenset(chosen)
