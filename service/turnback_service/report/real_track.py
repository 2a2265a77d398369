"""The sentences on a timetable: what it takes and costs, and how full its trains are."""

from collections.abc import Iterator

from turnback_service.report.loads import every_trip, is_overloaded, peak_load
from turnback_service.report.performance import performance_sentences
from turnback_service.report.sentences import cures
from turnback_service.report.subject import Subject
from turnback_service.report.text import counted, past_the_hour, route_label


def timetable_summary(subject: Subject) -> Iterator[str]:
    result, timetable = subject.result, subject.result.timetable
    is_plain = not (
        result.HasField("timetable") or result.comparison.schemes or result.sweep.scenarios
    )
    if subject.was_solved and result.HasField("scheme") and is_plain:
        yield "This is the paper's model. For a service that can run, use `turnback plan`."
    if result.HasField("unrestricted_best") and not result.HasField("scheme"):
        cost = subject.money(result.unrestricted_best.cost.total)
        yield f"The best scheme found without a timetable costs {cost} an hour, by frequencies."
    if timetable.HasField("conflict"):
        yield timetable.conflict.summary
        yield from cures(cure.message for cure in timetable.cures)
    if not timetable.HasField("figures"):
        return
    figures, overtakes = (
        timetable.figures,
        len(timetable.overtakes) + len(timetable.through_overtakes),
    )
    yield (
        f"The timetable takes {counted(figures.trains_needed, 'train')}; "
        f"the estimate from frequencies is {figures.estimated_trains:,}."
    )
    yield (
        f"It has {counted(overtakes, 'overtake')} an hour." if overtakes else "No train overtakes."
    )
    yield from _cost(subject)
    yield from _loads(subject)
    yield from performance_sentences(subject)


def _cost(subject: Subject) -> Iterator[str]:
    timetable = subject.result.timetable
    figures = timetable.figures
    if timetable.cost.HasField("total"):
        yield (
            f"Priced on the timetable, an hour costs {subject.money(timetable.cost.total)}, with "
            f"{figures.riding_hours:,.1f} passenger-hours on board and "
            f"{figures.waiting_hours:,.1f} waiting."
        )
    elif figures.HasField("added_cost"):
        # The evaluation's waiting rests on wait_factor, so these hours cannot be added to it.
        yield (
            "This result does not hold the timetable's exact cost. Against even intervals with no "
            f"holds, it adds an estimated {figures.added_riding_hours:,.1f} passenger-hours on "
            f"board and {figures.added_waiting_hours:,.1f} waiting, "
            f"worth {subject.money(figures.added_cost)} an hour."
        )


def _loads(subject: Subject) -> Iterator[str]:
    timetable = subject.result.timetable
    loads = [
        (load, trip, route_label(trip.route_index, through=through))
        for trip, through in every_trip(timetable)
        if (load := peak_load(subject.problem, timetable, trip, through=through))
    ]
    if not loads:
        return
    load, trip, route = max(loads, key=lambda each: each[0].load_factor)
    first = trip.events[0]
    yield (
        f"The fullest train, route {route}'s "
        f"{past_the_hour(first.departure_seconds)} from {subject.name(first.station)}, leaves "
        f"{subject.name(load.station)} at {load.load_factor:.0%} of its capacity."
    )
    if overloaded := sum(is_overloaded(each.load_factor) for each, *_ in loads):
        yield (
            f"Trips over capacity: {overloaded:,} of {len(loads):,} an hour. "
            "The cost assumes that everyone gets on."
        )
        if not subject.result.HasField("plan"):
            yield "A scheme's rules limit only the hour's average load; a plan limits each train's."
