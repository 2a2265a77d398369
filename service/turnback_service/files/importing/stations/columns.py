"""The headings that a table of stations may have, as patterns over folded text."""

import re

_DISTANCE_UNIT = r"(in)?(?P<unit>km|kilomet(er|re)s?|m|met(er|re)s?|mi|miles?)"
_TIME_UNIT = r"(in)?(?P<unit>s|secs?|seconds?|min|mins|minutes?)"
_CUMULATIVE = r"(?P<cumulative>cum|cumulative|chainage|position)"
_PER_SECTION = r"(?P<section>section|length|sectionlength|interstation)"

_PATTERNS = {
    "id": r"(station|stop)?(id|code)",
    "name": r"(station|stop)(name)?|stations|name|车站|站名",
    "distance": rf"({_CUMULATIVE}|{_PER_SECTION})?(dist|distance)?({_DISTANCE_UNIT})?",
    "run time": rf"(run|running|travel)(time)?({_TIME_UNIT})?",
    "stop time": rf"(stop|dwell)(time)?({_TIME_UNIT})?",
    "turn-back": r"turnbacks?|canturn",
    "priority": r"priority",
    "latitude": r"(stop)?(lat|latitude)",
    "longitude": r"(stop)?(lon|lng|longitude)",
}


def station_role(heading: str) -> str | None:
    roles = (role for role, pattern in _PATTERNS.items() if re.fullmatch(pattern, heading))
    return next(roles, None) if heading else None


def km_per_unit(heading: str) -> float | None:
    unit = _part("distance", heading, "unit")
    if unit is None:
        return None
    return 1 if unit.startswith("k") else 1.609344 if unit.startswith("mi") else 0.001


def seconds_per_unit(role: str, heading: str) -> float | None:
    unit = _part(role, heading, "unit")
    if unit is None:
        return None
    return 1 if unit.startswith("s") else 60


def says_cumulative(heading: str) -> bool | None:
    if _part("distance", heading, "section"):
        return False
    return True if _part("distance", heading, "cumulative") else None


def _part(role: str, heading: str, group: str) -> str | None:
    match = re.fullmatch(_PATTERNS[role], heading)
    return match[group] if match else None
