"""The package's functions. Each imports its machinery when called, since numba is slow to load."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from turnback_solver.day_plan import DayAlternative
from turnback_solver.evaluation import Baseline, Evaluation
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.result import Progress, Result
from turnback_solver.runtime.checkpoints import Checkpoints
from turnback_solver.schedule import Schedule
from turnback_solver.scheme import Scheme
from turnback_solver.stop import StopSignal
from turnback_solver.timetable import Trip
from turnback_solver.validation.field_types import type_faults
from turnback_solver.validation.milp_size import model_faults
from turnback_solver.validation.options import option_faults
from turnback_solver.validation.scheme import scheme_faults
from turnback_solver.validation.values import raise_if_any, under

if TYPE_CHECKING:
    from turnback_solver.pricing.scheme_pricer import SchemePricer


def solve(
    problem: Problem,
    options: SolveOptions | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: StopSignal | None = None,
) -> Result:
    """Finds the cheapest scheme that it can within the options' limits, or runs their study.

    `on_progress` is called on this thread, at each improvement and about twice a second. Setting
    `stop`, such as a `threading.Event`, ends the solve with its best scheme so far.
    Raises `InvalidInputError` for faults in the options.
    """
    return _run(problem, options or SolveOptions(), on_progress, stop, None)


def resume(
    problem: Problem, options: SolveOptions, checkpoints: Checkpoints, stop: StopSignal
) -> Result:
    """As `solve`, but a plan goes on from the latest checkpoint, and makes more."""
    return _run(problem, options, checkpoints.send, stop, checkpoints)


def _run(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
    checkpoints: Checkpoints | None,
) -> Result:
    _require_problem(problem)
    raise_if_any(type_faults(options, SolveOptions))
    raise_if_any(option_faults(options, problem))
    if options.study:
        from turnback_solver.studies.run import run_study

        return run_study(problem, options, on_progress, stop, checkpoints)
    if options.runnable:
        from turnback_solver.studies.runnable import run_runnable

        return run_runnable(problem, options, on_progress, stop)
    from turnback_solver.methods.solve import run_solve

    return run_solve(problem, options, on_progress, stop)


def evaluate(problem: Problem, scheme: Scheme) -> Evaluation:
    """Prices a scheme and lists the rules it breaks. Raises `InvalidInputError` if malformed."""
    _require_problem(problem)
    raise_if_any(type_faults(scheme, Scheme))
    raise_if_any(scheme_faults(scheme, problem))
    return pricer_for(problem).evaluate(scheme)


def best_all_stop(problem: Problem) -> Baseline | None:
    """The best single all-stop route, or `None` if no such route can carry the demand."""
    _require_problem(problem)
    return pricer_for(problem).baseline


def pricer_for(problem: Problem) -> "SchemePricer":
    """For many schemes of one problem, each of which the caller has checked."""
    from turnback_solver.pricing.scheme_pricer import SchemePricer

    return SchemePricer(problem)


def export_mps(problem: Problem) -> str:
    """The integrated MILP in free MPS format. Raises `InvalidInputError` if it is too large."""
    _require_problem(problem)
    raise_if_any(model_faults(problem))
    from turnback_solver.methods.milp.integrated import integrated_mps

    return integrated_mps(problem)


def price_schedules(
    problem: Problem, days: Iterable[tuple[Schedule, Sequence[Trip]]]
) -> Iterator[DayAlternative]:
    """Each as today's trips would be, among the given trips of other lines.

    They must be well formed, and the problem have periods.
    """
    from turnback_solver.day.model import build_day_model
    from turnback_solver.day.today import price_today
    from turnback_solver.runtime.threads import Halt

    model = build_day_model(problem)
    return (price_today(model, schedule, through, Halt()) for schedule, through in days)


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    """Gets the kernels ready, so that no later call waits. Calls `on_compile` if none is cached."""
    from turnback_solver.day.warm_up import warm_day
    from turnback_solver.methods.warm_up import warm_kernels

    compiling = []

    def first_compile() -> None:
        compiling.append(True)
        if on_compile and len(compiling) == 1:
            on_compile()

    warm_kernels(first_compile)
    warm_day(first_compile)


def _require_problem(problem: object) -> None:
    """A `Problem` has checked itself, but the contract has a message of the same name."""
    if not isinstance(problem, Problem):
        raise_if_any(under("problem", type_faults(problem, Problem)))
