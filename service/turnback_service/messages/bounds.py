"""How far a plan's best service without expresses may be from the cheapest of that kind."""

from turnback.v1.plan_pb2 import ALTERNATIVE_KIND_SHORT_TURNS, Plan


def gap_without_expresses(plan: Plan) -> float | None:
    """As a share of its cost."""
    totals = [a.cost.total for a in plan.alternatives if a.kind <= ALTERNATIVE_KIND_SHORT_TURNS]
    if not (plan.HasField("lower_bound_without_expresses") and totals and min(totals)):
        return None
    return max(0.0, 1 - plan.lower_bound_without_expresses / min(totals))
