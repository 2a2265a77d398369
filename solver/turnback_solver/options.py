"""How to solve."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from turnback_solver.faults import Fault, number_faults, under
from turnback_solver.limits import MAX_THREADS, MAX_TIME_LIMIT_SECONDS
from turnback_solver.milp.size import method_faults
from turnback_solver.problem import Problem
from turnback_solver.scheme import Scheme, scheme_faults
from turnback_solver.study import Study
from turnback_solver.study_checks import study_faults

# A scheme proven to be within this share of the best is called optimal.
OPTIMAL_GAP = 1e-4
MIN_TIME_LIMIT_SECONDS = 0.001


class Method(Enum):
    AUTO = auto()
    SEARCH = auto()
    MILP = auto()
    ITERATIVE = auto()


class Backend(Enum):
    """The solver behind `Method.MILP`."""

    SCIP = auto()
    HIGHS = auto()


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """`threads=None` is every core available. `work_limit` counts schemes tried."""

    method: Method = Method.AUTO
    time_limit_seconds: float = 60
    gap_limit: float = OPTIMAL_GAP
    work_limit: int | None = None
    seed: int = 0
    threads: int | None = None
    starting_scheme: Scheme | None = None
    backend: Backend = Backend.SCIP
    partitions: int = 1000
    study: Study | None = None
    runnable: bool = False


def option_faults(options: SolveOptions, problem: Problem | None) -> Iterator[Fault]:
    yield from number_faults(
        "time_limit_seconds",
        options.time_limit_seconds,
        least=MIN_TIME_LIMIT_SECONDS,
        most=MAX_TIME_LIMIT_SECONDS,
    )
    yield from number_faults("gap_limit", options.gap_limit, most=1)
    yield from number_faults("work_limit", options.work_limit, least=1, most=1e18, whole=True)
    yield from number_faults("seed", options.seed, most=2**63 - 1, whole=True)
    yield from number_faults("threads", options.threads, least=1, most=MAX_THREADS, whole=True)
    yield from number_faults("partitions", options.partitions, least=1, most=1e6, whole=True)
    if problem and options.method is Method.MILP:
        yield from under("method", method_faults(problem))
    if options.starting_scheme:
        yield from under("starting_scheme", scheme_faults(options.starting_scheme, problem))
    if options.study:
        yield from under("study", study_faults(options.study, problem))
        if options.runnable:
            yield Fault("runnable", "cannot go with a study")
