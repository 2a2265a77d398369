"""The default method: the search and the proof, in turns."""

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.frequency_model.proof.run import Proof
from turnback_solver.frequency_model.proof.zones.ascent import zone_bounds
from turnback_solver.frequency_model.search.run import Search
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.result import Phase, StopReason

_FIRST_TURN_WORK = 20_000
_LONGEST_TURN_WORK = 500_000
_STAGNANT = 0.05
# Of the time limit.
_RULE_CHECK_SHARE = 0.2
# The tree is trusted to close a smaller gap by itself.
_LEAST_GAP_FOR_ZONES = 0.05
# The zone bound waits for this much work, or else for this share of the time limit.
_WORK_BEFORE_ZONES = 4_000_000
_SHARE_BEFORE_ZONES, _LEAST_SECONDS_BEFORE_ZONES = 0.25, 5.0


def run_auto(tracker: SchemeTracker, starts: list[SchemeArray]) -> StopReason:
    proof, search = Proof(tracker), Search(tracker, starts)
    work, rules_checked, zones_bounded = _FIRST_TURN_WORK, False, False
    while not (reason := tracker.conclusion() or tracker.interruption()):
        if proof.exhausted:
            return StopReason.EXHAUSTED
        if tracker.out_of_work:
            return StopReason.WORK_LIMIT
        if tracker.best_scheme is None and work > 2 * _FIRST_TURN_WORK and not rules_checked:
            rules_checked = True
            _check_rules(tracker, search)
            continue
        if not zones_bounded and _tree_is_slow(tracker):
            zones_bounded = True
            _bound_zones(tracker)
            continue
        # A good scheme is worth more than a good bound, until better ones stop coming.
        improving = search.stagnation < _STAGNANT
        tracker.phase = Phase.SEARCHING if improving else Phase.PROVING
        search.advance(2 * work if improving else work / 32)
        proof.advance(work)
        work = min(2 * work, _LONGEST_TURN_WORK)
    return reason


def _tree_is_slow(tracker: SchemeTracker) -> bool:
    """The zone bound takes seconds, which a proof that ends soon should not lose."""
    options = tracker.options
    seconds = max(_LEAST_SECONDS_BEFORE_ZONES, _SHARE_BEFORE_ZONES * options.time_limit_seconds)
    # Under a work limit, the clock must not change the result.
    late = options.work_limit is None and tracker.elapsed_seconds >= seconds
    due = late or tracker.work >= _WORK_BEFORE_ZONES
    return due and (tracker.gap is None or tracker.gap > _LEAST_GAP_FOR_ZONES)


def _bound_zones(tracker: SchemeTracker) -> None:
    tracker.phase = Phase.PROVING
    for bound, work in zone_bounds(tracker.railway, tracker.demand):
        tracker.raise_bound(bound)
        tracker.work += work
        if tracker.conclusion() or tracker.interruption() or tracker.out_of_work:
            return


def _check_rules(tracker: SchemeTracker, search: Search) -> None:
    """CP-SAT is far better than the tree where limits on stops or fleets leave little room."""
    from turnback_solver.frequency_model.infeasibility.check import check_rules

    scheme = check_rules(tracker, _RULE_CHECK_SHARE * tracker.options.time_limit_seconds)
    if scheme is not None:
        tracker.offer(scheme)
        search.start_from(scheme)
