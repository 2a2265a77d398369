"""Everything that can be wrong with the options of a solve."""

from collections.abc import Iterator

from turnback_solver.faults import Fault
from turnback_solver.limits import MAX_THREADS, MAX_TIME_LIMIT_SECONDS, MIN_TIME_LIMIT_SECONDS
from turnback_solver.options import Method, SolveOptions
from turnback_solver.validation.milp_size import chain_faults, method_faults
from turnback_solver.validation.parts import ProblemParts
from turnback_solver.validation.scheme import scheme_faults
from turnback_solver.validation.study import study_faults
from turnback_solver.validation.values import number_faults, under


def option_faults(options: SolveOptions, problem: ProblemParts | None) -> Iterator[Fault]:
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
    if problem and options.method is Method.ITERATIVE:
        yield from under("method", chain_faults("the iterative search", problem))
    if problem and options.runnable:
        yield from under("runnable", chain_faults("a runnable solve", problem))
    if options.starting_scheme:
        yield from under("starting_scheme", scheme_faults(options.starting_scheme, problem))
    if options.study:
        yield from under("study", study_faults(options.study, problem))
        if options.runnable:
            yield Fault("runnable", "cannot go with a study")
