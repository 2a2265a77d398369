"""The commands that need no service. Each imports its work when run."""

from turnback_service.cli.connection_options import Access, OptionalServer
from turnback_service.cli.exits import plain_failures
from turnback_service.cli.options import (
    AsJson,
    OutputFile,
    ProblemFile,
    ReportFlags,
    Runnable,
    SchemeFile,
    SolveFlags,
)


def solve(
    *,
    problem: ProblemFile,
    flags: SolveFlags,
    runnable: Runnable = False,
    as_json: AsJson = False,
    output: OutputFile = None,
    reports: ReportFlags,
    server: OptionalServer = None,
    access: Access,
) -> None:
    """Find the cheapest scheme. Ctrl-C prints the best so far."""
    with plain_failures():
        from turnback_service.cli.inputs import solve_input
        from turnback_service.cli.solve import run_solve

        values = {**flags.numbers, "runnable": runnable}
        given = solve_input(problem, flags.start, flags.names, values, output)
        run_solve(given, server, access, as_json=as_json, output=output, reports=reports)


def evaluate(
    *,
    problem: ProblemFile,
    scheme: SchemeFile,
    as_json: AsJson = False,
    server: OptionalServer = None,
    access: Access,
) -> None:
    """Price a scheme, and list the rules that it breaks."""
    with plain_failures():
        from turnback_service.cli.evaluate import run_evaluate
        from turnback_service.cli.inputs import evaluate_input

        run_evaluate(evaluate_input(problem, scheme), server, access, as_json=as_json)


def export_mps(problem: ProblemFile) -> None:
    """Print the integrated MILP in MPS format, for another solver."""
    with plain_failures():
        from turnback_service.cli.export import run_export

        run_export(problem)
