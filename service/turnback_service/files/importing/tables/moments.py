"""Dates, kinds of day and times of day, as people write them in cells."""

import calendar
import datetime
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

HOUR, DAY = 3600, 24 * 3600
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LATEST = 2 * DAY
# Excel counts days from this one. These counts are the years 1982 to 2064.
_SERIAL_ZERO, _SERIAL = datetime.datetime(1899, 12, 30), re.compile(r"[345]\d{4}([.,]\d+)?")

_YEAR_FIRST = re.compile(
    r"((?:19|20)\d\d)(?:[-/.年](\d\d?)[-/.月](\d\d?)日?|(\d\d)(\d\d))", re.ASCII
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", re.ASCII)
_IN_WORDS = re.compile(
    r"(?:[a-z]{3,9},? )?(?:(\d\d?)[- ]([a-z]{3})[a-z]*|([a-z]{3})[a-z]* (\d\d?))"
    r",?[- ](\d{4}|\d\d)",
    re.ASCII | re.IGNORECASE,
)
_TIMESTAMP = re.compile(
    r"(.{6,}?)[ T](\d\d?:\d\d(?::\d\d)?)(?:[.,]\d+)?( ?[AP]M)? ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h]([0-5]\d)(?::([0-5]\d))?|([0-5]\d)|\.0)?"
    r" ?(?:([ap])\.?m\.?|h|hrs?|uhr|[时点])?",
    re.ASCII | re.IGNORECASE,
)
_TO = re.compile(r" ?(?:[-\u2013\u2014~]|\.\.|to|bis) ?", re.IGNORECASE)
_RANGE_IN_NAME = re.compile(r".*?[(\[]([^)\]]+)[)\]]|[^\d]+ (\d.*)")


class Span(NamedTuple):
    """In seconds after midnight."""

    start: int
    end: int

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR

    @staticmethod
    def around(times: Sequence[float]) -> "Span":
        """The whole minutes that hold them."""
        return Span(int(min(times) // 60) * 60, int(max(times) // 60) * 60 + 60)

    def later(self, days: int) -> "Span":
        return Span(self.start + days * DAY, self.end + days * DAY)

    def overlap(self, other: "Span") -> "Span | None":
        start, end = max(self.start, other.start), min(self.end, other.end)
        return Span(start, end) if start < end else None


@lru_cache(maxsize=4096)
def dates_in(text: str) -> dict[str, datetime.date]:
    """The date that the text is under each order that it fits: "day first" or "month first"."""
    readings: dict[str, tuple[str, str | int, str]] = {}
    if match := _YEAR_FIRST.fullmatch(text):
        only = (match[1], match[2] or match[4], match[3] or match[5])
        readings = {"day first": only, "month first": only}
    elif match := _YEAR_LAST.fullmatch(text):
        readings = {"day first": (match[4], match[3], match[1])}
        if match[2] != ".":
            readings["month first"] = (match[4], match[1], match[3])
    elif (match := _IN_WORDS.fullmatch(text)) and (
        name := (match[2] or match[3]).lower()
    ) in _MONTHS:
        worded = (match[5], _MONTHS.index(name) + 1, match[1] or match[4])
        readings = {"day first": worded, "month first": worded}
    dates = {}
    for order, parts in readings.items():
        year, month, day = map(int, parts)
        year += 2000 * (year < 100)
        if 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
            dates[order] = datetime.date(year, month, day)
    return dates


def dates_of(texts: Iterable[str]) -> dict[str, datetime.date] | None:
    """By text, all read in one order. `None` if that order is in doubt, as for 01/02/2025 alone."""
    readings = {text: dates for text in texts if (dates := dates_in(text))}
    options = [
        {text: dates[order] for text, dates in readings.items()}
        for order in ("day first", "month first")
        if all(order in dates for dates in readings.values())
    ]
    return options[0] if options and options[0] == options[-1] else None


def weekday_in(text: str) -> int | None:
    """From 0 for Monday. The name may be cut to three letters or more."""
    stem = text.casefold().removesuffix(".").removesuffix("s")
    days = (at for at, name in enumerate(WEEKDAYS) if name.casefold().startswith(stem))
    return next(days, None) if len(stem) >= 3 else None


def is_timestamp(text: str) -> bool:
    return date_part(text) != text


def date_part(text: str) -> str:
    match = _TIMESTAMP.fullmatch(text)
    return match[1].rstrip(",") if match and dates_in(match[1].rstrip(",")) else text


def time_part(text: str) -> str:
    """Of a timestamp, as 08:30."""
    match = _TIMESTAMP.fullmatch(text)
    seconds = clock_seconds(match[2] + (match[3] or "")) if match else None
    if seconds is None:
        # Many programs leave out the time at midnight.
        return "00:00" if dates_in(text) else text
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"


def hour_part(text: str) -> str:
    """The hour of a time of day, as a whole number."""
    seconds = clock_seconds(text)
    return text if seconds is None else str(seconds // HOUR)


def is_in_utc(text: str) -> bool:
    """+00:00 may be a winter in London, but Z says nothing of the place."""
    return text.upper().endswith(("Z", "UTC")) and is_timestamp(text)


def in_zone(text: str, zone: ZoneInfo) -> str:
    """A timestamp that has an offset, as the clocks of `zone` show it."""
    match = _TIMESTAMP.fullmatch(text)
    if not (match and match[4]) or len(dates := set(dates_in(date_part(text)).values())) != 1:
        return text
    offset = match[4].upper().replace("UTC", "Z")
    try:
        moment = datetime.datetime.fromisoformat(f"{dates.pop()} {time_part(text)}{offset}")
    except ValueError:
        return text
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}"


def is_serial(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text))


def from_serial(text: str) -> str:
    """Excel's number for a date and time, as a timestamp."""
    if not is_serial(text):
        return text
    since = datetime.timedelta(seconds=round(float(text.replace(",", ".")) * DAY))
    return f"{_SERIAL_ZERO + since:%Y-%m-%d %H:%M}"


def clock_seconds(text: str) -> int | None:
    """Of 8, 08:30, 0830, 8.30 or 8:30 pm."""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour = int(match[1])
    if match[5]:
        hour = hour % 12 + 12 * (match[5].lower() == "p")
    seconds = hour * HOUR + int(match[2] or match[4] or 0) * 60 + int(match[3] or 0)
    return seconds if seconds <= _LATEST else None


def span_in(text: str) -> Span | None:
    """Of 07:00-09:30, 7-10am, 07:00-07:59 or "AM peak (7-10)". It may run past midnight."""
    if match := _RANGE_IN_NAME.fullmatch(text):
        text = match[1] or match[2]
    if len(ends := _TO.split(text.strip())) != 2:
        return None
    start, end = map(clock_seconds, ends)
    if start is None or end is None:
        return None
    # In "4-7pm", the afternoon goes for both.
    only_last_says = "m" in ends[1].lower() and "m" not in ends[0].lower()
    if only_last_says and start < DAY / 2 and start + DAY // 2 < (end or DAY):
        start += DAY // 2
    # "07:59" and "07:59:59" are the last moments before 08:00.
    end += 1 if end % 60 == 59 else 60 if end % 300 == 240 else 0
    end += DAY * (end <= start)
    return Span(start, end) if start < end <= _LATEST else None
