"""Runs the proof without the search, whose good schemes would hide a false bound."""

import math

from turnback_solver import SolveOptions
from turnback_solver.frequency_model.proof.run import Proof
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.runtime.tracker import Reporter


def prove_alone(problem, work_limit=None):
    """The cost of the scheme that it finds, its last bound, and every bound that it gave."""
    options = SolveOptions(gap_limit=0, threads=1, work_limit=work_limit)
    tracker = SchemeTracker(problem, options, Reporter(None), None)
    bounds, raise_bound = [], tracker.raise_bound
    tracker.raise_bound = lambda bound: (bounds.append(bound), raise_bound(bound))
    Proof(tracker).advance(math.inf)
    return tracker.best_cost, tracker.lower_bound, bounds
