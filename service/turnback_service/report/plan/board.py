"""What goes on the page for a board. It is always about the recommended plan."""

from collections.abc import Iterator
from dataclasses import dataclass

from turnback.v1.plan_pb2 import Alternative, Impact
from turnback_service.report.plan import cycle, impacts, wording
from turnback_service.report.plan.choices import Choices, choices_of
from turnback_service.report.routes import ShownRoute, routes_of
from turnback_service.report.sheet import Number, Row, Sheet, sheet, whole
from turnback_service.report.subject import Subject
from turnback_service.report.text import shortened

# The tables have every impact, and whole names.
_IMPACTS_OF_EACH_KIND = 3
_NAME_CELLS = 44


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
        impacts=list(_impacts(subject, best)) if best.journey_impacts else [],
        departures=list(_departures(subject, best)) if best.timetable.trips else [],
        repetition=cycle.repetition(best.timetable),
        shown=wording.shown(choices),
    )


def _impacts(subject: Subject, best: Alternative) -> Iterator[Sheet]:
    def row(impact: Impact) -> Row:
        origin = subject.name(impact.origin)
        if impact.destination:
            ends = origin, subject.name(impact.destination)
            place = " to ".join(shortened(name, _NAME_CELLS) for name in ends)
        else:
            place = f"All from {shortened(origin, _NAME_CELLS)}"
        minutes = impacts.added_minutes(impact)
        return [
            place,
            whole(impact.trips_per_hour),
            Number(minutes, f"{minutes:+z.1f}", ""),
            Number(impact.cost_change, _signed(impact.cost_change), ""),
        ]

    stations = impacts.extremes(best.station_impacts, _IMPACTS_OF_EACH_KIND)
    journeys = impacts.extremes(best.journey_impacts, _IMPACTS_OF_EACH_KIND)
    for title, starts, pairs in zip(("Gain", "Lose"), stations, journeys, strict=True):
        headings = [title, "Trips/h", "Min a trip", "Cost/h"]
        yield sheet(title.lower(), headings, map(row, [*starts, *pairs]))


def _signed(amount: float) -> str:
    return f"{amount:+,.0f}" if abs(amount) >= 10 else f"{amount:+.2f}"


def _departures(subject: Subject, best: Alternative) -> Iterator[Sheet]:
    departures = cycle.departures(subject, best.timetable)
    for title, outbound in (("Outbound", True), ("Inbound", False)):
        rows: Iterator[Row] = (
            [
                each.leaves,
                str(each.route_number),
                " to ".join(shortened(end, _NAME_CELLS) for end in (each.origin, each.destination)),
                whole(each.minutes),
                None
                if each.load_factor is None
                else Number(each.load_factor, f"{each.load_factor:.0%}", ""),
            ]
            for each in departures
            if each.outbound == outbound
        )
        yield sheet(title.lower(), ["Leaves", "Route", title, "Min", "Fullest"], rows)
