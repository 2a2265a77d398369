"""A plan in a terminal. Users' text enters only as `Text`, which Rich never reads as markup."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from turnback.v1.plan_pb2 import Alternative
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.timetable_pb2 import Timetable
from turnback_service.messages.alternatives import plan_of
from turnback_service.report import sentences
from turnback_service.report.departures import departure_table
from turnback_service.report.performance import defaults, performance_sentences
from turnback_service.report.plan import cycle, impacts, what_ifs, wording
from turnback_service.report.plan.choices import Choice, any_choices, choices_of
from turnback_service.report.plan.figures import TOTAL, side_by_side
from turnback_service.report.routes import instruction, routes_of, through_sentences
from turnback_service.report.sheet import Cell
from turnback_service.report.strip import route_colour, strip_diagram
from turnback_service.report.subject import Subject
from turnback_service.report.tables import plain_table
from turnback_service.report.text import MISSING, printable, shortened

_NAME_CELLS = 22


def plan_parts(subject: Subject, console: Console) -> Iterator[RenderableType]:
    choices, text = choices_of(subject.result), partial(shown_text, console)
    yield from verdict_parts(subject, console)
    yield from alternatives_parts(subject, console)
    yield from what_if_parts(subject, console)
    if shown := choices.shown:
        yield from ("", text(f"In detail: {wording.shown(choices)}", "bold"))
        yield from _details(subject, shown, console)
        yield from outcome_parts(subject, console)


def outcome_parts(subject: Subject, console: Console) -> Iterator[RenderableType]:
    """Of the alternative that is shown: how it keeps time, and who gains and loses."""
    choices, text = any_choices(subject), partial(shown_text, console)
    if lines := list(performance_sentences(subject)):
        yield ""
        yield from map(text, lines)
    if choices.reference and choices.shown and (lines := list(_impacts(subject, choices.shown))):
        yield from ("", text(f"Against {choices.reference.phrase}", "bold"))
        yield from map(text, lines)


def shown_text(console: Console, words: str, style: str = "") -> Text:
    return Text(printable(words, console.encoding), style)


def verdict_parts(subject: Subject, console: Console) -> Iterator[RenderableType]:
    """The recommendation, or why there is none."""
    result, text = subject.result, partial(shown_text, console)
    if any_choices(subject).recommended:
        yield from ("", text(wording.recommendation(subject), "bold"))
    else:
        for sentence in filter(None, sentences.explanation(plan_of(result).explanation)):
            yield from ("", text(sentence))
        yield from ("", text(wording.certainty(result)))
    yield from map(text, wording.reasons(subject))


def alternatives_parts(subject: Subject, console: Console) -> Iterator[RenderableType]:
    result, choices, text = subject.result, any_choices(subject), partial(shown_text, console)
    if choices.columns:
        figures = side_by_side(subject)
        names = [
            each.name + "*" * (each is choices.recommended and not choices.is_given)
            for each in choices.columns
        ]
        table = plain_table(
            left=[text(figures.headings[0])], right=names, gap=2 if len(names) < 5 else 1
        )
        for row in figures.rows:
            cells = (text(cell_text(cell)) for cell in row)
            table.add_row(*cells, style="bold" if row[0] == TOTAL else None)
        yield from ("", table)
    if choices.recommended:
        key = "* Recommended. " * (not choices.is_given)
        yield text(
            f"{key}{wording.BASIS} {wording.certainty(result)}",
            "dim",
        )
        yield from map(text, [*wording.omissions(result), *filter(None, [defaults(subject)])])


def what_if_parts(subject: Subject, console: Console) -> Iterator[RenderableType]:
    text = partial(shown_text, console)
    for figures in what_ifs.side_by_side(subject).parts(5) if subject.result.what_ifs else ():
        table = plain_table(
            left=[text(figures.headings[0])], right=list(figures.headings[1:]), gap=2
        )
        for row in figures.rows:
            table.add_row(*(text(cell_text(cell)) for cell in row))
        yield from ("", table)
    for title, lines in what_ifs.accounts(subject):
        yield from ("", text(title, "bold"), text(" ".join(lines)))


def cell_text(cell: Cell) -> str:
    if cell is None:
        return MISSING
    return cell if isinstance(cell, str) else cell.text


def route_parts(subject: Subject, scheme: Scheme, console: Console) -> Iterator[RenderableType]:
    for route in routes_of(subject, scheme):
        yield Text.assemble(
            (f"Route {route.number}, {route.kind}: ", route_colour(route.number - 1)),
            printable(instruction(subject, route), console.encoding),
        )
    yield from (Text(printable(each, console.encoding)) for each in through_sentences(subject))
    # Without an express, the sentences say all that the diagram would.
    if any(route.passes for route in routes_of(subject, scheme)):
        yield ""
        yield from strip_diagram(subject, scheme, width=console.width, encoding=console.encoding)


def _details(
    subject: Subject, choice: Choice[Alternative], console: Console
) -> Iterator[RenderableType]:
    timetable = choice.alternative.timetable
    yield from route_parts(subject, choice.alternative.scheme, console)
    yield ""
    yield Text(f"Departures, past the hour and then {cycle.repetition(timetable)}")
    yield _departures(subject, timetable, console.encoding)
    if timetable.through_trips:
        yield from ("", Text(wording.THROUGH_PATHS))
        yield departure_table(subject.problem, timetable, console.encoding, only_through=True)


def _departures(subject: Subject, timetable: Timetable, encoding: str) -> Table:
    table = plain_table(left=["Leaves", "Route", "From", "To"], right=["Takes", "Fullest"], gap=2)
    for each in cycle.departures(subject, timetable):
        ends = (printable(name, encoding) for name in (each.origin, each.destination))
        table.add_row(
            each.leaves,
            Text(str(each.route_number), route_colour(each.route_number - 1)),
            *(Text(shortened(name, _NAME_CELLS, subject.names)) for name in ends),
            f"{each.minutes:,.0f} min",
            MISSING if each.load_factor is None else f"{each.load_factor:.0%}",
        )
    return table


def _impacts(subject: Subject, choice: Choice[Any]) -> Iterator[str]:
    stations = impacts.extremes(choice.alternative.station_impacts, 1)
    journeys = impacts.extremes(choice.alternative.journey_impacts, 1)
    for verb, station, journey in zip(("Gain", "Lose"), stations, journeys, strict=True):
        places = [
            f"{'' if each.destination else 'all from '}{impacts.place(subject, each)} "
            f"({impacts.added_minutes(each):+z.1f} min)"
            for each in (*station, *journey)
        ]
        if places:
            yield f"{verb} most: {'; '.join(places)}."
