"""How to solve."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from turnback_solver.faults import Fault, number_faults, under
from turnback_solver.limits import MAX_THREADS, MAX_TIME_LIMIT_SECONDS
from turnback_solver.problem import Problem
from turnback_solver.scheme import Scheme, scheme_faults


class Method(Enum):
    AUTO = auto()


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """`threads=None` is every core available. `work_limit` counts schemes tried."""

    method: Method = Method.AUTO
    time_limit_seconds: float = 60
    work_limit: int | None = None
    seed: int = 0
    threads: int | None = None
    starting_scheme: Scheme | None = None


def option_faults(options: SolveOptions, problem: Problem | None) -> Iterator[Fault]:
    yield from number_faults(
        "time_limit_seconds", options.time_limit_seconds, least=0.001, most=MAX_TIME_LIMIT_SECONDS
    )
    yield from number_faults("work_limit", options.work_limit, least=1, most=1e18, whole=True)
    yield from number_faults("seed", options.seed, most=2**63 - 1, whole=True)
    yield from number_faults("threads", options.threads, least=1, most=MAX_THREADS, whole=True)
    if options.starting_scheme:
        yield from under("starting_scheme", scheme_faults(options.starting_scheme, problem))
