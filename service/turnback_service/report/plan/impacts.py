"""The passengers who gain and lose most."""

from collections.abc import Sequence

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.plan_pb2 import Alternative, Impact
from turnback_service.report.sheet import Number, Row, Sheet, sheet, whole
from turnback_service.report.subject import Subject
from turnback_service.report.text import rounded

# On a board's page. The tables have them all.
_IMPACTS_OF_EACH_KIND = 3


def extremes(impacts: Sequence[Impact], count: int) -> tuple[list[Impact], list[Impact]]:
    """Up to `count` that gain and as many that lose, each with the largest in money first."""
    ranked = sorted(impacts, key=lambda each: -abs(each.cost_change))
    gains = [each for each in ranked if each.cost_change < 0]
    losses = [each for each in ranked if each.cost_change > 0]
    return gains[:count], losses[:count]


def place(subject: Subject, impact: Impact) -> str:
    return " to ".join(subject.name(each) for each in (impact.origin, impact.destination) if each)


def added_minutes(impact: Impact) -> float:
    """To each trip."""
    return (impact.seconds - impact.reference_seconds) / 60


def unit(subject: Subject) -> str:
    return "day" if subject.is_day else "h"


def board_tables(subject: Subject, best: Alternative | DayAlternative) -> list[Sheet]:
    """Gains and losses; none if it has no journey that changes."""

    def row(impact: Impact) -> Row:
        minutes, cost = added_minutes(impact), impact.cost_change
        return [
            "All from " * (not impact.destination) + place(subject, impact),
            whole(impact.trips_per_hour),
            Number(minutes, f"{minutes:+z.1f}", ""),
            Number(cost, "+" * (cost > 0) + rounded(cost, 2), ""),
        ]

    stations = extremes(best.station_impacts, _IMPACTS_OF_EACH_KIND)
    journeys = extremes(best.journey_impacts, _IMPACTS_OF_EACH_KIND)
    headings = [f"Trips/{unit(subject)}", "Min a trip", f"Cost/{unit(subject)}"]
    return [
        sheet(title.lower(), [title, *headings], map(row, [*starts, *pairs]))
        for title, starts, pairs in zip(("Gain", "Lose"), stations, journeys, strict=True)
        if best.journey_impacts
    ]
