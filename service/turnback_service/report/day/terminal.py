"""A day in a terminal."""

from collections.abc import Iterator
from functools import partial

from rich.console import Console, RenderableType

from turnback_service.report.day.bands import band_sheet
from turnback_service.report.day.wording import band_meaning, caveats, service
from turnback_service.report.plan import wording
from turnback_service.report.plan.choices import day_choices
from turnback_service.report.plan.terminal import (
    alternatives_parts,
    cell_text,
    outcome_parts,
    route_parts,
    shown_text,
    verdict_parts,
    what_if_parts,
)
from turnback_service.report.subject import Subject
from turnback_service.report.tables import plain_table


def day_parts(subject: Subject, console: Console) -> Iterator[RenderableType]:
    text = partial(shown_text, console)
    yield from verdict_parts(subject, console)
    yield from (text(caveat, "yellow") for caveat in caveats(subject))
    yield from alternatives_parts(subject, console)
    yield from what_if_parts(subject, console)
    if not (day := subject.day):
        return
    yield from ("", text(f"In detail: {wording.shown(day_choices(subject))}", "bold"))
    yield from route_parts(subject, subject.scheme, console)
    yield text(" ".join(service(day)))
    bands = band_sheet(day)
    table = plain_table(left=bands.headings[:3], right=list(bands.headings[3:-1]), gap=2)
    table.add_column(bands.headings[-1], overflow="fold")
    for row in bands.rows:
        table.add_row(*map(cell_text, row))
    yield from ("", table, text(band_meaning(subject), "dim"))
    yield from outcome_parts(subject, console)
