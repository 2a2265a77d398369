"""What keeps a problem from making a feed."""

import re
import zoneinfo
from collections.abc import Iterator

from turnback_solver import Fault, Problem
from turnback_solver.service_api import Speller, quoted

_MOST_NAMED = 5
# Files among the time zones that name no place.
_NOT_ZONES = {"Factory", "localtime", "posixrules"}
_URL = re.compile(
    r"https?://([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]+(:\d{1,4})?"
    r"([/?#]([\w.~!$&'()*+,;=:@/?#-]|%[0-9a-f]{2})*)?",
    re.ASCII | re.IGNORECASE,
)
_LANGUAGE = re.compile(r"[a-z]{2,3}(-[a-z0-9]{2,8})*", re.ASCII | re.IGNORECASE)


def timezone_complaint(name: str) -> str | None:
    if name in (zones := zoneinfo.available_timezones() - _NOT_ZONES):
        return None
    return (
        f"{quoted(name)} is not a time zone{Speller(zones).hint(name) or ', such as Europe/London'}"
    )


def url_complaint(url: str) -> str | None:
    if _URL.fullmatch(url):
        return None
    return (
        f"{quoted(url)} must be a whole address that begins with http:// or https://, with special "
        "characters escaped"
    )


def language_faults(problem: Problem) -> Iterator[Fault]:
    if problem.feed and (code := problem.feed.language) and not _LANGUAGE.fullmatch(code):
        yield Fault(
            "problem.feed.language", f'{quoted(code)} must be a code such as "en" or "pt-BR"'
        )


def coordinate_faults(problem: Problem) -> Iterator[Fault]:
    without_coordinates = [
        quoted(each.label) for each in problem.line.stations if each.latitude is None
    ]
    if without_coordinates:
        hidden = len(without_coordinates) - _MOST_NAMED
        names = ", ".join(without_coordinates[:_MOST_NAMED]) + f" and {hidden} more" * (hidden > 0)
        advice = "add them to the stations, or import a table that has those columns"
        message = f"GTFS needs a latitude and longitude for {names}; {advice}"
        yield Fault("problem.line.stations", message)
