"""What goes on the page for a board. It is always about the recommended plan."""

from collections.abc import Iterator
from dataclasses import dataclass

from turnback.v1.plan_pb2 import Alternative
from turnback_service.report.plan import cycle, impacts, wording
from turnback_service.report.plan.choices import Choices, choices_of
from turnback_service.report.routes import ShownRoute, routes_of
from turnback_service.report.sheet import Number, Row, Sheet, sheet, whole
from turnback_service.report.subject import Subject


@dataclass(frozen=True)
class Board:
    choices: Choices[Alternative]
    recommendation: str
    reasons: list[str]
    routes: list[ShownRoute]
    omissions: list[str]
    basis: str
    certainty: str
    # Gains and losses.
    impacts: list[Sheet]
    # Outbound and inbound.
    departures: list[Sheet]
    repetition: str
    shown: str


def board_of(subject: Subject) -> Board:
    result, choices = subject.result, choices_of(subject.result)
    best = choices.recommended.alternative if choices.recommended else Alternative()
    return Board(
        choices=choices,
        recommendation=wording.recommendation(subject),
        reasons=list(wording.reasons(subject)),
        routes=list(routes_of(subject, best.scheme)),
        omissions=wording.omissions(result),
        basis=f"{wording.BASIS} {wording.DEFINITIONS}",
        certainty=wording.certainty(result),
        impacts=impacts.board_tables(subject, best),
        departures=list(_departures(subject, best)) if best.timetable.trips else [],
        repetition=cycle.repetition(best.timetable),
        shown=wording.shown(choices),
    )


def _departures(subject: Subject, best: Alternative) -> Iterator[Sheet]:
    departures = cycle.departures(subject, best.timetable)
    for title, outbound in (("Outbound", True), ("Inbound", False)):
        rows: Iterator[Row] = (
            [
                each.leaves,
                str(each.route_number),
                f"{each.origin} to {each.destination}",
                whole(each.minutes),
                None
                if each.load_factor is None
                else Number(each.load_factor, f"{each.load_factor:.0%}", ""),
            ]
            for each in departures
            if each.outbound == outbound
        )
        yield sheet(title.lower(), ["Leaves", "Route", title, "Min", "Fullest"], rows)
