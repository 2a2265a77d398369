"""The commands and their options. Each imports its work when run, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from turnback_service.api.address import DEFAULT_ADDRESS, Address
from turnback_service.cli.exits import plain_failures

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _address(text: str | Address) -> Address:
    try:
        return Address.parse(str(text))
    except ValueError as error:
        raise typer.BadParameter(str(error)) from error


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"turnback {version('turnback')}")
        raise typer.Exit


ProblemFile = Annotated[
    str, Argument(metavar="PROBLEM", help="A problem file, or - for standard input.")
]
Server = Annotated[
    Address | None,
    Option(parser=_address, metavar="HOST:PORT", help="Run on this service, not in-process."),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON in place of the report.")]


@app.callback()
def turnback(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plan the local, short-turn and express routes of an urban rail line."""


@app.command()
def solve(
    problem: ProblemFile,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop after this long. [default: 60]")
    ] = None,
    gap: Annotated[
        float | None,
        Option(metavar="G", help="Stop at this proven gap; 0.01 is 1%. [default: 0.0001]"),
    ] = None,
    work_limit: Annotated[
        int | None, Option(metavar="N", help="Stop after about N schemes. Repeatable by seed.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Seed the search. [default: 0]")] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Threads to use. [default: one a core]")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="SCHEME", help="A scheme or result file to improve on.")
    ] = None,
    method: Annotated[
        str, Option(metavar="NAME", help="auto, search, milp or iterative.")
    ] = "auto",
    backend: Annotated[
        str, Option(metavar="NAME", help="The solver behind milp: scip or highs.")
    ] = "scip",
    partitions: Annotated[
        int | None, Option(metavar="N", help="The steps of iterative. [default: 1000]")
    ] = None,
    server: Server = None,
    as_json: AsJson = False,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Also save the result as JSON.")
    ] = None,
) -> None:
    """Find the cheapest scheme. Ctrl-C prints the best so far."""
    with plain_failures():
        from turnback_service.cli.inputs import solve_input
        from turnback_service.cli.solve import run_solve

        numbers = {
            "time_limit_seconds": time_limit,
            "gap_limit": gap,
            "work_limit": work_limit,
            "seed": seed,
            "threads": threads,
            "partitions": partitions,
        }
        names = {"method": method, "backend": backend}
        given = solve_input(problem, start, names, numbers, output)
        run_solve(given, server, as_json=as_json, output=output)


@app.command()
def evaluate(
    problem: ProblemFile,
    scheme: Annotated[
        str, Argument(metavar="SCHEME", help="A scheme or result file, or - for standard input.")
    ],
    server: Server = None,
    as_json: AsJson = False,
) -> None:
    """Price a scheme, and list the rules that it breaks."""
    with plain_failures():
        from turnback_service.cli.evaluate import run_evaluate
        from turnback_service.cli.inputs import evaluate_input

        run_evaluate(evaluate_input(problem, scheme), server, as_json=as_json)


@app.command()
def export_mps(problem: ProblemFile) -> None:
    """Print the integrated MILP in MPS format, for another solver."""
    with plain_failures():
        from turnback_service.cli.export import run_export

        run_export(problem)


@app.command()
def serve(
    listen: Annotated[
        Address,
        Option(
            parser=_address,
            metavar="HOST:PORT",
            envvar="TURNBACK_LISTEN",
            help="Where to listen. Port 0 takes a free one.",
        ),
    ] = DEFAULT_ADDRESS,
    workers: Annotated[
        int,
        Option(
            min=1, max=256, metavar="N", envvar="TURNBACK_WORKERS", help="Solves to run at once."
        ),
    ] = 1,
    allow_unauthenticated: Annotated[
        bool,
        Option(
            "--allow-unauthenticated",
            envvar="TURNBACK_ALLOW_UNAUTHENTICATED",
            help="Allow listening beyond loopback, where anyone who can connect can call.",
        ),
    ] = False,
) -> None:
    """Run the gRPC service."""
    with plain_failures():
        from turnback_service.cli.serve import run_serve

        run_serve(listen, workers=workers, allow_unauthenticated=allow_unauthenticated)
