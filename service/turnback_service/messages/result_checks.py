"""Whether a result belongs to a problem: by its digest of that, and by its parts fitting the line.

Each check relies on those before it, so only the first mismatch is taken.
"""

from collections.abc import Iterator
from math import isclose

from turnback.v1 import day_plan_pb2, scheme_pb2, timetable_pb2
from turnback.v1.evaluation_pb2 import Evaluation
from turnback.v1.plan_pb2 import Alternative, Plan
from turnback.v1.problem_pb2 import Rules
from turnback.v1.solve_pb2 import Result
from turnback.v1.study_pb2 import Sweep
from turnback_service.messages.alternatives import is_plan, named_alternatives, plan_of
from turnback_service.messages.decode import decode
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings
from turnback_service.messages.limits import excess
from turnback_service.messages.restore import restored
from turnback_solver import DayAlternative, InvalidInputError, Problem, Scheme, Timetable
from turnback_solver.service_api import (
    changed_parts,
    day_faults,
    scheme_faults,
    timetable_faults,
    track_of,
    under,
)


def mismatch(problem: Problem, result: Result) -> str | None:
    try:
        return next(_mismatches(problem, result), None)
    except InvalidInputError as error:
        return str(error.faults[0])


def checked_timetable(
    problem: Problem, message: timetable_pb2.Timetable, path: str, findings: Findings
) -> Timetable:
    """These two raise `InvalidInputError`, with the findings and their own, under `path`."""
    if timetable := decode(Timetable, message, path, findings):
        findings.add(under(path, timetable_faults(timetable, problem)))
    findings.raise_if_any()
    assert timetable
    return timetable


def checked_day(
    problem: Problem, message: day_plan_pb2.DayAlternative, path: str, findings: Findings
) -> DayAlternative:
    findings.add(under(path, day_faults(day := restored(DayAlternative, message), problem)))
    findings.raise_if_any()
    return day


def _mismatches(problem: Problem, result: Result) -> Iterator[str]:
    if parts := changed_parts(problem, result.problem_digest):
        yield f"it was made with other {', '.join(parts)}".replace("other line", "another line")
    if is_plan(result):
        yield from _plan_mismatches(problem, result)
    if result.HasField("scheme") or result.HasField("evaluation"):
        yield from _evaluation_mismatches(problem, result.scheme, result.evaluation)
    for each in result.comparison.schemes:
        if each.HasField("scheme"):
            yield from _evaluation_mismatches(problem, each.scheme, each.evaluation)
    for others in (result.sweep.trade_offs, result.sweep.candidates):
        for other in others:
            _check_scheme(problem, other.scheme)
    if result.HasField("baseline"):
        _check_scheme(problem, result.baseline.scheme)
    if result.HasField("timetable"):
        checked_timetable(problem, result.timetable, "timetable", Findings())
    if not _is_complete(result.sweep):
        yield "its sweep's scenarios and candidates do not match"
    if not result.problem_digest:
        yield from _input_mismatches(problem, result)


def _input_mismatches(problem: Problem, result: Result) -> Iterator[str]:
    """What a result without a digest still shows of its problem."""
    if result.rules != encode(Rules, problem.rules):
        yield "it was made with other rules"
    figures, spans = result.timetable.figures, [(problem.demand, 1.0)]
    stated = [figures.trips_per_hour] * figures.HasField("trips_per_hour")
    if result.HasField("day_plan"):
        stated = [each.figures.passengers for each in result.day_plan.alternatives]
        spans = [
            (p.demand, (p.end_seconds - p.start_seconds) / 3600) for p in problem.demand_periods
        ]
    trips = sum(
        hours * f.trips_per_hour for d, hours in spans for f in d.flows if f.origin != f.destination
    )
    if not all(isclose(each, trips, rel_tol=1e-6, abs_tol=1e-3) for each in stated):
        yield "it was made with other demand"


def _plan_mismatches(problem: Problem, result: Result) -> Iterator[str]:
    plan, path = plan_of(result), "day_plan" if result.HasField("day_plan") else "plan"
    for field, value in plan.ListFields():
        if field.is_repeated and (complaint := excess(field, len(value))):
            yield f"{path}.{field.name} {complaint}"
    kinds, named = (
        [each.kind for each in plan.alternatives if not each.within_today],
        named_alternatives(plan),
    )
    if kinds != sorted(set(kinds)) or len(named) != len(plan.alternatives) + plan.HasField("today"):
        yield "its alternatives are not one of each kind, simplest first"
    recommended = plan.recommended_index if plan.HasField("recommended_index") else None
    if recommended not in (range(len(plan.alternatives)) or [None]):
        yield "it recommends none of its alternatives"
    if isinstance(plan, Plan):
        yield from _hour_mismatches(problem, result)
        return
    if any(result.HasField(each) for each in ("scheme", "evaluation", "timetable", "plan")):
        yield "it holds both a day and the result of an hour"
    if not problem.demand_periods:
        yield "it plans a day, but here there are no demand_periods"
    if plan.busiest_section_index not in range(len(problem.line.sections)):
        yield "its busiest section is not on the line"
    for name, day in named_alternatives(plan).items():
        checked_day(problem, day, name, Findings())


def _hour_mismatches(problem: Problem, result: Result) -> Iterator[str]:
    plan, named = result.plan, named_alternatives(result.plan)
    if not all(
        each.timetable.trips and (plan.given or each.cost.HasField("total"))
        for each in plan.alternatives
    ):
        yield "one of its alternatives has no timetable or no cost"
    shown = (result.scheme, result.evaluation, result.timetable)
    if (plan.alternatives or result.HasField("scheme")) and shown not in (
        (each.scheme, each.evaluation, each.timetable) for each in named.values()
    ):
        yield "its scheme, evaluation and timetable are not those of one of its alternatives"
    for name, each in named.items():
        checked_timetable(problem, each.timetable, f"{name}.timetable", Findings())
        for reason in _alternative_mismatches(problem, each):
            yield f"in its {name} alternative, {reason}"


def _alternative_mismatches(problem: Problem, alternative: Alternative) -> Iterator[str]:
    if alternative.scheme != alternative.timetable.scheme:
        yield "its timetable is of another scheme"
    if alternative.timetable.trips:
        if not alternative.cost == alternative.evaluation.cost == alternative.timetable.cost:
            yield "it has two different costs"
        yield from _evaluation_mismatches(problem, alternative.scheme, alternative.evaluation)
    places = {each.origin for each in (*alternative.station_impacts, *alternative.journey_impacts)}
    places |= {each.destination for each in alternative.journey_impacts}
    places |= {each.destination for each in alternative.station_impacts} - {""}
    if not places <= track_of(problem.line).position.keys():
        yield "its impacts name a station that is not on the line"


def _evaluation_mismatches(
    problem: Problem, scheme: scheme_pb2.Scheme, evaluation: Evaluation
) -> Iterator[str]:
    _check_scheme(problem, scheme)
    ids = [station.id for station in problem.line.stations]
    ways = [(ids[a], ids[b]) for ends in track_of(problem.line).ends for a, b in (ends, ends[::-1])]
    if (
        [each.station_id for each in evaluation.stations] != ids
        or [(each.from_station_id, each.to_station_id) for each in evaluation.sections] != ways
        or len(evaluation.routes) != len(scheme.routes)
        or len(evaluation.through_routes) != len(problem.through_routes)
    ):
        yield "its evaluation has other stations or routes"


def _check_scheme(problem: Problem, message: scheme_pb2.Scheme) -> None:
    findings = Findings()
    if scheme := decode(Scheme, message, "scheme", findings):
        findings.add(under("scheme", scheme_faults(scheme, problem)))
    findings.raise_if_any()


def _is_complete(sweep: Sweep) -> bool:
    chosen = [s.best_candidate_index for s in sweep.scenarios if s.HasField("best_candidate_index")]
    chosen += [sweep.most_robust_index] * sweep.HasField("most_robust_index")
    return all(index in range(len(sweep.candidates)) for index in chosen) and all(
        len(candidate.outcomes) == len(sweep.scenarios) for candidate in sweep.candidates
    )
