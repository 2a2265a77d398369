"""The headings that a table of stations or sections may have, as patterns over folded text."""

import re

LINK_ENDS = ("first station", "second station")

_DISTANCE_UNITS = {r"km|kilomet(?:er|re)s?": 1, r"m|met(?:er|re)s?": 0.001, r"mi|miles?": 1.609344}
_TIME_UNITS = {r"s|secs?|seconds?": 1.0, r"min|mins|minutes?": 60.0}
_UNITS = {"distance": _DISTANCE_UNITS, "run time": _TIME_UNITS, "stop time": _TIME_UNITS}
_DISTANCE_UNIT, _TIME_UNIT = (
    rf"((in)?(?P<unit>{'|'.join(units)}))?" for units in (_DISTANCE_UNITS, _TIME_UNITS)
)
_EXTENT = (
    r"((?P<cumulative>cum|cumulative|chainage|position)"
    r"|(?P<section>section|length|sectionlength|interstation))?"
)
_PATTERNS = {
    "id": r"(station|stop)?(id|code)",
    "name": r"(station|stop)(name)?|stations|name|车站|站名",
    "distance": rf"{_EXTENT}(dist|distance)?{_DISTANCE_UNIT}",
    "run time": rf"{_EXTENT}(run|running|travel)(time)?{_TIME_UNIT}",
    "stop time": rf"(stop|dwell)(time)?{_TIME_UNIT}",
    "turn-back": r"turnbacks?|canturn",
    "priority": r"priority",
    "latitude": r"(stop)?(lat|latitude)",
    "longitude": r"(stop)?(lon|lng|longitude)",
}
_SUFFIX = r"(station|stop)?(id|code|name)?"
_LINK_PATTERNS = {
    LINK_ENDS[0]: rf"(from|origin|start|von){_SUFFIX}|(station|stop)(from|a|1)|起点站?",
    LINK_ENDS[1]: rf"(to|destination|end|next|nach){_SUFFIX}|(station|stop)(to|b|2)|终点站?",
    **{role: _PATTERNS[role] for role in ("distance", "run time")},
}


def station_role(heading: str) -> str | None:
    return _role(heading, _PATTERNS)


def link_role(heading: str) -> str | None:
    return _role(heading, _LINK_PATTERNS)


def unit_size(role: str, unit: str) -> float | None:
    """In kilometres or seconds. `unit` is folded."""
    return next((size for form, size in _UNITS[role].items() if re.fullmatch(form, unit)), None)


def unit_of_heading(role: str, heading: str) -> float | None:
    return unit_size(role, _part(role, heading, "unit") or "")


def says_cumulative(role: str, heading: str) -> bool | None:
    if _part(role, heading, "section"):
        return False
    return True if _part(role, heading, "cumulative") else None


def _role(heading: str, patterns: dict[str, str]) -> str | None:
    roles = (role for role, pattern in patterns.items() if re.fullmatch(pattern, heading))
    return next(roles, None) if heading else None


def _part(role: str, heading: str, group: str) -> str | None:
    match = re.fullmatch(_PATTERNS[role], heading)
    return match[group] if match else None
