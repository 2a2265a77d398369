"""A long table with a column of trips for each period."""

from turnback_service.files.importing.demand.counts import DemandSource
from turnback_service.files.importing.demand.fields import Field, Kind, is_time
from turnback_service.files.importing.demand.periods import evident_spans, stated_spans
from turnback_service.files.importing.demand.selection import Selection
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.tables.margins import is_total
from turnback_service.files.importing.tables.moments import Span
from turnback_service.files.importing.tables.numbers import is_blank, is_number
from turnback_service.files.importing.wording import as_argument, named

# In place of a column's name, after --by-period.
COLUMNS = "columns"


def period_columns(selection: Selection, source: DemandSource) -> dict[Field, Span]:
    """Any other column of numbers could be a period too, so it is asked about."""
    fields = [each for each in selection.fields.all if each not in selection.used]
    names = [each.name for each in fields]
    spans = evident_spans(names, numbers_are_hours=True) | stated_spans(source, names)
    untimed = [
        each.name
        for each in fields
        if each.name not in spans
        and (each.kind is Kind.OTHER or is_time(each.name))
        and not is_total(each.name)
        and all(is_number(value) or is_blank(value) for value in selection.values(each))
    ]
    if untimed or not spans:
        example = next(iter(untimed), "AM peak")
        raise UnusableInputError(
            f"{source.path}: these headings do not say when a period begins and ends: "
            f"{named(untimed or names)}; give each its times, as in --period-times "
            f"{as_argument(f'{example}=07:00-09:30')}, or pass over one that is no period with "
            f"--sum-over {as_argument(example)}"
        )
    return {each: spans[each.name] for each in fields if each.name in spans}
