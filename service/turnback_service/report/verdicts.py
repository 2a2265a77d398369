"""The sentences of a report."""

from turnback.v1 import solve_pb2
from turnback.v1.evaluation_pb2 import Baseline, Cost, Rule
from turnback.v1.explanation_pb2 import Explanation
from turnback_service.report.text import money

_FOUND = {
    solve_pb2.SOLVE_STATUS_OPTIMAL: "optimal scheme",
    solve_pb2.SOLVE_STATUS_FEASIBLE: "feasible scheme",
    solve_pb2.SOLVE_STATUS_INFEASIBLE: "no scheme can keep every rule",
    solve_pb2.SOLVE_STATUS_NO_SOLUTION_FOUND: "no scheme found",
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


def outcome(result: solve_pb2.Result) -> str:
    # A newer server may send values that this client does not know.
    found, stopped = _FOUND.get(result.status, "solved"), _STOPPED.get(result.stop_reason, "ended")
    if result.HasField("sweep") or result.HasField("comparison"):
        found = "sweep" if result.HasField("sweep") else "comparison"
    if (result.status, result.stop_reason) == _WITHIN_GAP:
        stopped = "reached the gap limit"
    return f"{found}; {stopped} after {result.elapsed_seconds:.1f} s"


def bound(report: solve_pb2.Result | solve_pb2.Progress) -> str:
    """The lower bound and the gap, or nothing without a proof."""
    if not report.HasField("lower_bound"):
        return ""
    gap = f", gap {report.gap:.2%}" if report.HasField("gap") else ""
    return f"lower bound {money(report.lower_bound)}{gap}"


def proof(result: solve_pb2.Result) -> list[str]:
    """What the bound means, with the assumption that it rests on."""
    return [f"{said.capitalize()}. {_OVERTAKING}"] if (said := bound(result)) else []


def explanation(explained: Explanation) -> list[str]:
    sentences = [explained.summary]
    for index, cure in enumerate(explained.cures):
        changes = ", and ".join(change.message for change in cure.changes)
        sentences.append(f"{'Or' if index else 'To cure it,'} {changes}.")
    return sentences


def saving(cost: Cost, baseline: Baseline | None) -> list[str]:
    if baseline is None:
        return ["No single all-stop route can carry the demand."]
    sentences = []
    if cost.HasField("total"):
        saved = baseline.cost.total - cost.total
        share = f" ({abs(saved) / baseline.cost.total:.1%})" if baseline.cost.total else ""
        amount = f"{money(abs(saved))} an hour{share}"
        if abs(saved) < 0.005:
            sentences.append("Costs the same as the best single all-stop route.")
        elif saved > 0:
            sentences.append(f"Saves {amount} over the best single all-stop route.")
        else:
            sentences.append(f"Costs {amount} more than the best single all-stop route.")
    if baseline.broken_rules:
        broken = ", ".join(map(rule_name, baseline.broken_rules))
        sentences.append(f"The best all-stop route breaks rules: {broken}.")
    return sentences


def rule_name(rule: Rule.ValueType) -> str:
    if rule not in Rule.values():
        return f"rule {rule}"
    words = Rule.Name(rule).removeprefix("RULE_").replace("_", " ").lower()
    return words.replace("turnback", "turn-back")
