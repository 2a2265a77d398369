"""The sentences of a report."""

from collections.abc import Iterable

from turnback.v1 import solve_pb2, timetable_pb2
from turnback.v1.evaluation_pb2 import Rule
from turnback.v1.explanation_pb2 import Explanation
from turnback.v1.study_pb2 import Candidate, Sweep
from turnback_service.report.text import money

_FOUND = {
    solve_pb2.SOLVE_STATUS_OPTIMAL: "optimal scheme",
    solve_pb2.SOLVE_STATUS_FEASIBLE: "feasible scheme",
    solve_pb2.SOLVE_STATUS_INFEASIBLE: "no scheme can keep every rule",
    solve_pb2.SOLVE_STATUS_NO_SOLUTION_FOUND: "no scheme found",
}
_TIMETABLED = {
    timetable_pb2.TIMETABLE_STATUS_FOUND: "timetable found",
    timetable_pb2.TIMETABLE_STATUS_IMPOSSIBLE: "proven to have no timetable",
    timetable_pb2.TIMETABLE_STATUS_NOT_FOUND: "no timetable found, though one may exist",
}
_STOPPED = {
    solve_pb2.STOP_REASON_CONVERGED: "finished",
    solve_pb2.STOP_REASON_TIME_LIMIT: "reached the time limit",
    solve_pb2.STOP_REASON_WORK_LIMIT: "reached the work limit",
    solve_pb2.STOP_REASON_CANCELLED: "cancelled",
    solve_pb2.STOP_REASON_GAP_LIMIT: "proven",
    solve_pb2.STOP_REASON_EXHAUSTED: "proven",
}
_WITHIN_GAP = (solve_pb2.SOLVE_STATUS_FEASIBLE, solve_pb2.STOP_REASON_GAP_LIMIT)
_OVERTAKING = "The model lets an express overtake anywhere."
_ANY_SCHEME = (
    "That bound is on the cost by frequencies of every scheme, with a timetable or without. "
    "It says nothing of a timetable's own cost."
)


def is_timetable_study(result: solve_pb2.Result) -> bool:
    return result.HasField("timetable") and not result.HasField("unrestricted_best")


def outcome(result: solve_pb2.Result) -> str:
    # A newer server may send values that this client does not know.
    found, stopped = _FOUND.get(result.status, "solved"), _STOPPED.get(result.stop_reason, "ended")
    if result.HasField("sweep") or result.HasField("comparison"):
        found = "sweep" if result.HasField("sweep") else "comparison"
    elif is_timetable_study(result):
        found = _TIMETABLED.get(result.timetable.status, "timetabled")
    elif result.HasField("unrestricted_best"):
        found += " with a timetable" * result.HasField("scheme") or " that has a timetable"
    if (result.status, result.stop_reason) == _WITHIN_GAP:
        stopped = "reached the gap limit"
    return f"{found}; {stopped} after {result.elapsed_seconds:.1f} s"


def bound(report: solve_pb2.Result | solve_pb2.Progress, currency: str = "") -> str:
    """The lower bound and the gap, or nothing without a proof."""
    if not report.HasField("lower_bound"):
        return ""
    gap = f", gap {report.gap:.2%}" if report.HasField("gap") else ""
    return f"lower bound {money(report.lower_bound, currency)}{gap}"


def proof(result: solve_pb2.Result, currency: str) -> list[str]:
    """What the bound means, with the assumption that it rests on."""
    scope = _ANY_SCHEME if result.HasField("unrestricted_best") else _OVERTAKING
    return [f"{text[0].upper()}{text[1:]}. {scope}"] if (text := bound(result, currency)) else []


def explanation(explained: Explanation) -> list[str]:
    clauses = (", and ".join(each.message for each in cure.changes) for cure in explained.cures)
    return [explained.summary, *cures(clauses)]


def cures(clauses: Iterable[str]) -> list[str]:
    return [f"{'Or' if index else 'To cure it,'} {each}." for index, each in enumerate(clauses)]


def most_robust(sweep: Sweep, currency: str) -> str:
    robust = sweep.candidates[sweep.most_robust_index]
    if failures := failed_scenarios(robust):
        return (
            f"No scheme found keeps the rules in every scenario. Most robust: the scheme for "
            f"{robust.name}, which breaks rules in {failures} of {len(robust.outcomes)}, and so "
            "has no worst regret."
        )
    regret = money(robust.worst_regret, currency)
    return f"Most robust: the scheme for {robust.name}, with a worst regret of {regret} an hour."


def failed_scenarios(candidate: Candidate) -> int:
    """If any, it has no worst regret, though a stored result may give one."""
    return sum(bool(each.broken_rules) for each in candidate.outcomes)


def rule_names(rules: Iterable[Rule.ValueType]) -> str:
    return ", ".join(map(rule_name, dict.fromkeys(rules)))


def rule_name(rule: Rule.ValueType) -> str:
    if rule not in Rule.values():
        return f"rule {rule}"
    words = Rule.Name(rule).removeprefix("RULE_").replace("_", " ").lower()
    return words.replace("turnback", "turn-back")
