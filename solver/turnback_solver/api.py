"""The package's functions. Each imports its machinery when called, since numba is slow to load."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from turnback_solver.digest import digest_for
from turnback_solver.evaluation import Baseline, Evaluation
from turnback_solver.lateness import Hold, LateTrip
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.result import Progress, Result
from turnback_solver.runtime.checkpoints import Checkpoints
from turnback_solver.scenarios import what_if_faults
from turnback_solver.schedule import Schedule
from turnback_solver.scheme import Scheme
from turnback_solver.stop import StopSignal
from turnback_solver.track import Track
from turnback_solver.validation.field_types import type_faults
from turnback_solver.validation.milp_size import model_faults
from turnback_solver.validation.options import option_faults
from turnback_solver.validation.scheme import scheme_faults
from turnback_solver.validation.values import raise_if_any, under

if TYPE_CHECKING:
    from turnback_solver.arrays.quickest_paths import QuickestPaths
    from turnback_solver.frequency_model.scheme_pricer import SchemePricer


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
    raise_if_any(what_if_faults(options, problem))
    digest = digest_for(problem, options)
    if checkpoints:
        checkpoints.problem_digest = digest
    return replace(_result(problem, options, on_progress, stop, checkpoints), problem_digest=digest)


def _result(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
    checkpoints: Checkpoints | None,
) -> Result:
    if options.study:
        from turnback_solver.studies.run import run_study

        return run_study(problem, options, on_progress, stop, checkpoints)
    if options.runnable:
        from turnback_solver.studies.runnable import run_runnable

        return run_runnable(problem, options, on_progress, stop)
    from turnback_solver.frequency_model.solve import run_solve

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
    from turnback_solver.frequency_model.scheme_pricer import SchemePricer

    return SchemePricer(problem)


def export_mps(problem: Problem) -> str:
    """The integrated MILP in free MPS format. Raises `InvalidInputError` if it is too large."""
    _require_problem(problem)
    raise_if_any(model_faults(problem))
    from turnback_solver.frequency_model.milp.integrated import integrated_mps

    return integrated_mps(problem)


def quickest_paths_on(track: Track) -> "QuickestPaths":
    from turnback_solver.arrays.quickest_paths import quickest_paths

    return quickest_paths(track)


def lateness_in(
    problem: Problem, schedule: Schedule, *, whole_day: bool, hold: Hold | None = None
) -> list[LateTrip]:
    """The trips that a hold makes late, or without one, how late each trip runs on average."""
    from turnback_solver.studies.lateness import late_trips

    return late_trips(problem, schedule, whole_day, hold)


def warm_for_evaluating(on_compile: Callable[[str], object]) -> None:
    from turnback_solver.frequency_model.warm_up import warm_kernels

    warm_kernels(on_compile)


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    """Gets the kernels ready, so that no later call waits. Calls `on_compile` if none is cached."""
    from turnback_solver.frequency_model.warm_up import warm_kernels
    from turnback_solver.timetable_model.day.warm_up import warm_day

    compiling = []

    def first_compile(_: str) -> None:
        compiling.append(True)
        if on_compile and len(compiling) == 1:
            on_compile()

    warm_kernels(first_compile)
    warm_day(first_compile)


def _require_problem(problem: object) -> None:
    """A `Problem` has checked itself, but the contract has a message of the same name."""
    if not isinstance(problem, Problem):
        raise_if_any(under("problem", type_faults(problem, Problem)))
