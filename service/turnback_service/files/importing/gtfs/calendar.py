"""Which services run on which days."""

from collections import Counter, defaultdict
from collections.abc import Container
from datetime import date, timedelta

from turnback_service.files.importing.gtfs.feed import Feed, Record

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED, _REMOVED = "1", "2"
_DAYS_SAMPLED = 366


class Calendar:
    """A feed may have calendar.txt, calendar_dates.txt, or both."""

    def __init__(self, feed: Feed, services: Container[str]) -> None:
        weekly = feed.records(
            "calendar.txt", "service_id", *_WEEKDAYS, optional=True, among=services
        )
        self._weekly = [(row, _date(row, "start_date"), _date(row, "end_date")) for row in weekly]
        self._exceptions: dict[tuple[date, str], set[str]] = defaultdict(set)
        for row in feed.records("calendar_dates.txt", "service_id", optional=True, among=services):
            if row["exception_type"] not in (_ADDED, _REMOVED):
                raise row.fault("exception_type", "must be 1 or 2")
            self._exceptions[_date(row, "date"), row["exception_type"]].add(row["service_id"])
        days = [day for _, *ends in self._weekly for day in ends]
        days += [day for day, kind in self._exceptions if kind == _ADDED]
        self.span = (min(days), max(days)) if days else None

    def services_on(self, day: date) -> frozenset[str]:
        regular = frozenset(
            row["service_id"]
            for row, first, last in self._weekly
            if first <= day <= last and row[_WEEKDAYS[day.weekday()]] == "1"
        )
        added, removed = (self._exceptions.get((day, kind), set()) for kind in (_ADDED, _REMOVED))
        return (regular | added) - removed

    def typical_day(self) -> date | None:
        """The first day with the commonest weekday service: no holiday, and no special trains."""
        if self.span is None:
            return None
        first, last = self.span
        days = (first + timedelta(n) for n in range(min((last - first).days + 1, _DAYS_SAMPLED)))
        running = {day: services for day in days if (services := self.services_on(day))}
        running = {day: each for day, each in running.items() if day.weekday() < 5} or running
        counts = Counter(running.values())
        return max(running, key=lambda day: counts[running[day]], default=None)


def _date(row: Record, field: str) -> date:
    try:
        return date.fromisoformat(row[field])
    except ValueError:
        raise row.fault(field, "must be a date, as YYYYMMDD") from None
