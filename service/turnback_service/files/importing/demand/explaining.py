"""Every column of a long table must be accounted for, so that nothing is added up unasked.

A column is accounted for if the user has chosen or combined it, if it follows from the columns that
were (as a constant does), or if it only describes a station, a journey or a single trip.
"""

from collections import defaultdict
from collections.abc import Sequence

from turnback_service.files.importing.demand.fields import Field, Kind, could_number_periods, is_day
from turnback_service.files.importing.demand.selection import Selection
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import words_of
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.margins import is_total
from turnback_service.files.importing.tables.records import Array, Column
from turnback_service.files.importing.wording import as_argument, named
from turnback_solver.service_api import quoted

# Totals and their parts are often rounded apart.
_ROUNDING = 0.01
_MOST_LOOKED_AT = 100


def check_explained(
    selection: Selection, counted: Sequence[Field], reading: Reading, are_single_trips: bool
) -> None:
    """`counted` are the columns that hold trips, if there are several."""
    records, fields = selection.records, selection.fields
    # Chosen hours and tickets add up. Chosen days could as well be meant for a mean.
    settled = [*selection.combined, *(f for f in selection.filtered if f.kind is not Kind.DAY)]
    settled += [each.source for each in settled if each.source]
    rest = [each for each in fields.all if each not in (*settled, *counted)]
    # Dates come before their weekdays and hours before their bands, since one answer does for both.
    minutes = {each.source for each in fields.all}
    rest.sort(key=lambda f: (f.kind.value, f in minutes, _rank(f, selection)))
    complaints = []
    for field in rest:
        keys = [each.column for each in settled]
        if records.follows(field.column, keys) or _only_describes(
            field, keys, selection, are_single_trips
        ):
            continue
        complaints.append(_complaint(field, selection))
        settled += filter(None, [field, field.source])
    if complaints:
        raise UnusableInputError(*complaints)
    _note_repeats(selection, settled, reading, are_single_trips)
    used = {each.column.position for each in (*selection.used, *counted)}
    if idle := [each.name for each in fields.all if each.column.position not in used]:
        reading.assume(
            f"These columns of {selection.path.name} do not matter: {named(dict.fromkeys(idle))}."
        )


def check_no_subtotals(selection: Selection, trips: Array) -> None:
    """Rows for all tickets, beside those for each kind, would count every trip twice."""
    for field in (*selection.added, *selection.averaged):
        if field not in selection.filtered and (total := _total_among(field, selection, trips)):
            raise UnusableInputError(
                f"{selection.path}: in the column {quoted(field.name)}, {quoted(total)} may be the "
                f"total of the other values; give {_where(field, total)}, or list the values to "
                "combine after --where"
            )


def _total_among(field: Field, selection: Selection, trips: Array) -> str | None:
    """A value that is called a total, or that has as many trips as the others for every pair."""
    by_value = selection.records.groups([field.column], trips)
    (name,), *_, most = max(by_value, key=lambda each: each.total)
    if len(by_value) > 1 and _sounds_total(name):
        return name
    is_half = abs(2 * most - trips.sum()) < _ROUNDING * most
    if len(by_value) < 3 or not is_half or any(map(str.isdecimal, name)) or is_day(name):
        return None
    excess: dict[tuple[str, ...], float] = defaultdict(float)
    for each in selection.records.groups([*selection.fields.ends, field.column], trips):
        excess[each.texts[:2]] += each.total if each.texts[2] == name else -each.total
    return name if sum(map(abs, excess.values())) < _ROUNDING * most else None


def _sounds_total(value: str) -> bool:
    return any(map(is_total, words_of(value)[:1]))


def _note_repeats(
    selection: Selection, settled: Sequence[Field], reading: Reading, are_single_trips: bool
) -> None:
    columns = [*selection.fields.ends, *(each.column for each in settled)]
    more = len(selection.records) - selection.records.count(columns)
    if more and not are_single_trips:
        reading.assume(f"Rows that repeat an earlier one but for its trips are added up: {more:,}.")


def _rank(field: Field, selection: Selection) -> int:
    values = selection.records.count([field.column])
    if field.kind is Kind.OTHER:
        return values
    return 0 if _is_of_exit(field, selection) else -values


def _is_of_exit(field: Field, selection: Selection) -> bool:
    """A second timestamp gives a second date and hour."""
    return next(each for each in selection.fields.all if each.name == field.name) is not field


def _only_describes(
    field: Field, keys: Sequence[Column], selection: Selection, are_single_trips: bool
) -> bool:
    records, ends = selection.records, selection.fields.ends
    if field.kind is not Kind.OTHER:
        is_timed = field.kind is Kind.TIME and any(f.kind is Kind.TIME for f in selection.used)
        return are_single_trips and (is_timed or _is_of_exit(field, selection))
    if not (are_single_trips or records.follows(field.column, [*ends, *keys])):
        return False
    # Few rows may happen to have each pair at one hour only, so small numbers need more evidence.
    if not could_number_periods(records.values(field.column)):
        return True
    has_times = any(each.kind is Kind.TIME for each in selection.fields.all)
    return has_times or _is_of_places(field, selection) or _numbers_the_rows(field, selection)


def _is_of_places(field: Field, selection: Selection) -> bool:
    """Whether a station, or a journey either way, has one value in all of several rows."""
    groups = selection.everything.groups([*selection.fields.ends, field.column])
    for part in (slice(0, 1), slice(1, 2), slice(0, 2)):
        places = [frozenset(each.texts[part]) for each in groups]
        values = {(place, each.texts[2]) for place, each in zip(places, groups, strict=True)}
        if len(values) == len(set(places)) < len(groups):
            return True
    return False


def _numbers_the_rows(field: Field, selection: Selection) -> bool:
    values, count = selection.everything.values(field.column), len(selection.everything)
    return any(values == list(map(str, range(first, first + count))) for first in (0, 1))


def _complaint(field: Field, selection: Selection) -> str:
    values, name = selection.values(field), as_argument(field.name)
    example = next(filter(_sounds_total, values[:_MOST_LOOKED_AT]), next(filter(None, values)))
    choose = f"choose, as in {_where(field, example)}"
    mean, add = f"take their mean with --mean-over {name}", f"add them up with --sum-over {name}"
    keep = f"make each a period with --by-period {name}"
    if field.kind is Kind.TIME or (field.kind is Kind.OTHER and could_number_periods(values)):
        cures = [choose, keep, mean, add]
    else:
        cures = [choose, mean, add] if field.kind is Kind.DAY else [choose, add, mean]
    heading = selection.fields.heading(field) or field.name
    what = "values" if heading == field.name else f"values of {quoted(field.name)}"
    return (
        f"{selection.path}: the column {quoted(heading)} has several {what}, {named(values)}; "
        + ", or ".join(cures)
    )


def _where(field: Field, value: str) -> str:
    return f"--where {as_argument(f'{field.name}={value}')}"
