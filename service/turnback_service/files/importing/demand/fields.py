"""The columns of a long table by which rows can be chosen, and which of them are days or times.

That a column is not recognised never lets it pass: `explaining` asks about any that varies.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from zoneinfo import ZoneInfo, available_timezones

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded, words_of
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables import moments
from turnback_service.files.importing.tables.grid import Grid
from turnback_service.files.importing.tables.headings import Header
from turnback_service.files.importing.tables.records import Column, Records
from turnback_service.files.importing.wording import named
from turnback_solver.service_api import quoted

PERIOD_HEADING = r"(time)?period|hour|timeband"
_HOUR_WORDS = {"hour", "hours", "hr", "stunde", "hora", "heure", "uur", "小时"}
# Any other word beside "hour" may change its meaning, as "quarter" does.
_BESIDE_HOUR = {"of", "the", "day", "time", "per", "start", "beginning", "entry", "ent", "exit"}
_TIME_WORDS = {*_HOUR_WORDS, "time", "period", "timeperiod", "timeband", "slot", "quarter"}
_DATE_WORDS = {"date", "day", "daytype", "weekday", "dow", "datum", "tag", "fecha", "jour", "日期"}
_DAY_WORDS = {*_DATE_WORDS, "week", "month", "year", "season", "scenario"}
# Such a column measures the trips, as "travel time" or "riders per day" does.
_MEASURE = re.compile(
    r"(travel|journey|run|running|ride|trip|wait|walk)time|duration|riders|trips|passengers"
)
_DAY_TYPE = re.compile(r"(average|avg)?(week(day|end)|work(ing)?day|(public|bank)?holiday|daily)s?")
_BAND = re.compile(r"(am|pm|morning|evening)(peak)?|(off|inter)?peak|midday|night|early|late")
# A column with more values than this holds ids or measures, and nobody spells those two ways.
_MOST_CATEGORIES = 5000
_MOST_TESTED = 500
_QUARTERS_A_DAY = 96


class Kind(Enum):
    DAY = auto()
    TIME = auto()
    OTHER = auto()


@dataclass(frozen=True, eq=False)
class Field:
    """A column, or the date, time or hour within one, with one spelling for each value."""

    name: str
    column: Column
    kind: Kind
    # Whether a bare number is an hour of the day.
    says_hours: bool = False
    # For an hour that was taken from times of day: those times.
    source: "Field | None" = None


class Fields:
    """`all` has those of every column but the two stations and the trips."""

    def __init__(
        self,
        columns: Sequence[Column],
        records: Records,
        grid: Grid,
        header: Header,
        reading: Reading,
    ) -> None:
        self._grid, self._header, self._reading = grid, header.row, reading
        self._records = records
        self._renamed = {
            folded(theirs): folded(ours)
            for ours, theirs in reading.columns.items()
            if is_period_heading(ours)
        }
        self.ends = [columns[header.columns[role]] for role in ("origin", "destination")]
        self._own = [
            Field(header.row.text(at), columns[at], Kind.OTHER) for at in header.columns.values()
        ]
        others = (each for each in columns if each.position not in header.columns.values())
        self.all = [field for column in others for field in self._fields(column)]

    def heading(self, field: Field) -> str:
        return self._header.text(field.column.position)

    def named(self, name: str, flag: str, kind: Kind) -> Field:
        """The heading of a column of timestamps stands for their date or hour, as `kind` says."""
        every, key = [*self.all, *self._own], folded(name)
        name_of = {each: folded(each.name) for each in every}
        headed = [each for each in every if folded(self.heading(each)) == key]
        fields = (
            [each for each in headed if name_of[each] == key]
            or [each for each in headed if each.kind is Kind.DAY or each.source]
            or [each for each in every if name_of[each] == key]
            or [each for each in every if self._renamed.get(name_of[each]) == key]
        )
        if not fields:
            raise UnusableInputError(
                f"{self._grid.place(self._header)}: has no column {quoted(name)} for {flag}; "
                f"choose from {named(dict.fromkeys(each.name for each in every))}"
            )
        return next((each for each in fields if each.kind is kind), fields[0])

    def period(self) -> Field:
        """The one that --period chooses by."""
        if self._renamed:
            return self.named(next(iter(self._renamed)), "--column", Kind.TIME)
        times = [each for each in self.all if each.kind is Kind.TIME]
        times.sort(key=lambda f: (bool(f.source), not is_period_heading(f.name), f.says_hours))
        if not times:
            raise UnusableInputError(
                f'{self._grid.place(self._header)}: has no "period" column for --period; '
                "name it with --column period=HEADING"
            )
        return times[0]

    def _fields(self, column: Column) -> Iterator[Field]:
        name = self._header.text(column.position) or self._grid.letters(column.position)
        if not (sample := self._sample(column)):
            return
        words = set(words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
        if words & {*_DATE_WORDS, "time", "timestamp"} and _mostly(sample, moments.is_serial):
            column = column.reworded(moments.from_serial)
            sample = self._sample(column)
        if _mostly(sample, moments.is_timestamp):
            yield from self._of_timestamps(name, self._local(name, column, sample))
            return
        ours = self._renamed.get(folded(name))
        kind = Kind.TIME if ours else _kind(name, words, sample)
        is_hours = bool(words & _HOUR_WORDS) and words <= _HOUR_WORDS | _BESIDE_HOUR
        field = Field(name, _spelt_once(column), kind, is_hours or ours == "hour")
        yield field
        if kind is Kind.TIME and _mostly(sample, _is_clock):
            yield _hour_of(field)

    def _sample(self, column: Column) -> list[str]:
        """From the first row to the last."""
        values = self._records.values(column)
        return list(filter(None, values[:: len(values) // _MOST_TESTED + 1]))

    def _of_timestamps(self, name: str, column: Column) -> Iterator[Field]:
        dates, times = column.reworded(moments.date_part), column.reworded(moments.time_part)
        # A workbook holds a date as its midnight.
        if {"00:00"} == set(filter(_is_clock, self._records.values(times))):
            yield Field(name, _spelt_once(dates), Kind.DAY)
            return
        time = Field("time of day", times, Kind.TIME, "hour" in folded(name))
        yield from (Field("date", _spelt_once(dates), Kind.DAY), _hour_of(time), time)

    def _local(self, name: str, column: Column, sample: Sequence[str]) -> Column:
        if (zone := self._reading.timezone) is None:
            if in_utc := next(filter(moments.is_in_utc, sample), None):
                raise UnusableInputError(
                    f"{self._grid.path}: the column {quoted(name)} has times in UTC, such as "
                    f"{quoted(in_utc)}; give the line's zone, as in --timezone Europe/Berlin "
                    "(--timezone UTC keeps them as they are)"
                )
            return column
        if zone not in available_timezones():
            raise UnusableInputError(
                f"--timezone: {quoted(zone)} is not a zone; write it as Europe/Berlin is written"
            )
        return column.reworded(partial(moments.in_zone, zone=ZoneInfo(zone)))


def is_period_heading(heading: str) -> bool:
    return bool(re.fullmatch(PERIOD_HEADING, folded(heading)))


def meaning(value: str) -> str:
    """The same for two spellings, such as "Sat" and "SAT.", but not for "<16" and ">16"."""
    if len(dates := set(moments.dates_in(value).values())) == 1:
        return dates.pop().isoformat()
    return folded(value) + "".join(re.findall(r"[<>+\u2264\u2265]|^-", value))


def is_day(text: str) -> bool:
    is_named = moments.weekday_in(text) is not None or _DAY_TYPE.fullmatch(folded(text))
    return bool(is_named or moments.dates_in(text) or re.fullmatch(r"20\d\d-[01]\d", text))


def is_time(text: str) -> bool:
    # "16-24" alone could as well be an age.
    is_range = re.search(r":|\d{4}|\d ?[ap]m", text.lower()) and moments.span_in(text)
    return bool(is_range or _is_clock(text) or _BAND.fullmatch(folded(text)))


def could_number_periods(values: Sequence[str]) -> bool:
    """As 7 may be an hour, 29 a quarter of one, and 0730 a time, under any heading."""
    numbers = [int(each) if each.isdecimal() else -1 for each in values[:_MOST_CATEGORIES] if each]
    return bool(numbers) and (
        all(0 <= each <= _QUARTERS_A_DAY for each in numbers)
        or all(0 <= each < 3000 and each % 100 in (0, 15, 30, 45) for each in numbers)
    )


def _kind(heading: str, words: set[str], sample: Sequence[str]) -> Kind:
    if _MEASURE.search(folded(heading)):
        return Kind.OTHER
    if _mostly(sample, is_day):
        return Kind.DAY
    if _mostly(sample, is_time) or words & _TIME_WORDS or is_period_heading(heading):
        return Kind.TIME
    return Kind.DAY if words & _DAY_WORDS else Kind.OTHER


def _hour_of(times: Field) -> Field:
    hours = times.column.reworded(moments.hour_part)
    return Field("hour", hours, Kind.TIME, says_hours=True, source=times)


def _spelt_once(column: Column) -> Column:
    spellings: dict[str, str] = {}

    if len(column.cells) > _MOST_CATEGORIES:
        return column
    return column.reworded(lambda text: spellings.setdefault(meaning(text), text))


def _mostly(sample: Sequence[str], test: Callable[[str], bool]) -> bool:
    return 2 * sum(map(test, sample)) > len(sample)


def _is_clock(text: str) -> bool:
    return bool(re.search(r":|\d ?[ap]m", text.lower())) and moments.clock_seconds(text) is not None
