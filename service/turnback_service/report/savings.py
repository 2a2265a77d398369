"""What a scheme saves. Each sentence sets like beside like, and names its basis if need be."""

from collections.abc import Iterator

from turnback.v1.evaluation_pb2 import Cost
from turnback_service.report.costing import Costing
from turnback_service.report.sentences import rule_names
from turnback_service.report.subject import Subject
from turnback_service.report.text import counted, money

_NO_BASELINE = "No {} can carry the demand."
_ON_TIMETABLES = "With each priced on its own timetable, it"
_BY_FREQUENCIES = "By frequencies alone, which leaves out what a timetable adds, it"
_LEAST_AMOUNT = 0.005


def savings(subject: Subject, *, in_full: bool = True) -> Iterator[str]:
    costing, currency = subject.costing, subject.problem.currency
    if costing is None:
        return
    if not costing.scheme.cost.HasField("total"):
        yield "It cannot carry the demand, so it has no total cost."
        return
    opening = _ON_TIMETABLES if costing.on_timetable else ""
    if subject.result.timetable.trips and not (costing.on_timetable and costing.all_stop):
        costing, opening = subject.frequency_costing or costing, _BY_FREQUENCIES
        if subject.baseline:
            yield (
                "This result has no priced timetable for the all-stop route, "
                "so the saving on the real track is not known."
            )
    if subject.baseline is None:
        yield from [_NO_BASELINE.format(subject.simplest)] * (not subject.result.HasField("plan"))
    elif costing.all_stop:
        yield saving(costing, currency, opening, subject.simplest)
        if in_full:
            yield from _who_gains(costing.scheme.cost, costing.all_stop.cost, currency)
        if subject.violations:
            yield "The scheme breaks rules, so it cannot be run at this cost."
    if in_full:
        yield from _over_the_first(subject)
    yield from _over_the_unrestricted(subject)


def saving(
    costing: Costing, currency: str, opening: str = "", simplest: str = "single all-stop route"
) -> str:
    assert costing.all_stop
    before = costing.all_stop.cost.total
    saved = before - costing.scheme.cost.total
    share = f" ({abs(saved) / before:.1%})" if before else ""
    amount = f"{money(abs(saved), currency)} an hour{share}"
    if abs(saved) < _LEAST_AMOUNT:
        claim = "costs the same as"
    else:
        claim = f"saves {amount} over" if saved > 0 else f"costs {amount} more than"
    claim = f"{opening} {claim}" if opening else claim[0].upper() + claim[1:]
    caveat = _cannot_run(rule_names(costing.all_stop_breaks))
    return f"{claim} the best {simplest}{caveat}."


def all_stop_caption(subject: Subject) -> str:
    """What the all-stop route in a chart of costs is, or why there is none."""
    costing = subject.costing
    if subject.baseline is None:
        return "" if subject.result.HasField("plan") else _NO_BASELINE.format(subject.simplest)
    if not (costing and costing.all_stop):
        return "This result has no priced timetable for the all-stop route."
    trains = counted(int(subject.baseline.scheme.routes[0].frequency), "train")
    caveat = _cannot_run(rule_names(costing.all_stop_breaks))
    if subject.track.has_branches:
        return f"All-stop is the best service found that stops everywhere, between termini{caveat}."
    return f"All-stop is the best single route that stops everywhere, at {trains} an hour{caveat}."


def _cannot_run(rules: str) -> str:
    return f", which breaks rules ({rules}) and so is no real alternative" if rules else ""


def _over_the_first(subject: Subject) -> Iterator[str]:
    result = subject.result
    for first in result.comparison.schemes[:1]:
        saved = first.evaluation.cost.total - result.evaluation.cost.total
        if saved > _LEAST_AMOUNT and first.scheme != result.baseline.scheme:
            share = saved / first.evaluation.cost.total
            caveat = _cannot_run(rule_names(each.rule for each in first.evaluation.violations))
            yield f"Saves {subject.money(saved)} an hour ({share:.1%}) over “{first.name}”{caveat}."


def _over_the_unrestricted(subject: Subject) -> Iterator[str]:
    """What a runnable solve gave up. That scheme has no timetable, and so no other basis."""
    best = subject.result.unrestricted_best
    if not best.HasField("extra_cost"):
        return
    if best.extra_cost < _LEAST_AMOUNT:
        yield "By frequencies, no cheaper scheme was found, even without a timetable."
        return
    share = f" ({best.extra_cost / best.cost.total:.1%})" if best.cost.total else ""
    yield (
        f"By frequencies, it costs {subject.money(best.extra_cost)} an hour{share} more than "
        "the best scheme found without a timetable."
    )


def _who_gains(cost: Cost, baseline: Cost, currency: str) -> Iterator[str]:
    def more(amount: float) -> str:
        if abs(amount) < _LEAST_AMOUNT:
            return "the same"
        return f"{money(abs(amount), currency)} {'more' if amount > 0 else 'less'}"

    operator = cost.operator_total - baseline.operator_total
    passengers = cost.passenger_total - baseline.passenger_total
    if max(abs(operator), abs(passengers)) >= _LEAST_AMOUNT:
        yield f"The operator pays {more(operator)}, and passengers' time costs {more(passengers)}."
