"""The list of commands. Each imports its work when run, so that --help is quick."""

from typing import Annotated

import typer

from turnback_service.cli.commands.cancel import cancel
from turnback_service.cli.commands.compare import compare
from turnback_service.cli.commands.delete import delete
from turnback_service.cli.commands.evaluate.command import evaluate
from turnback_service.cli.commands.example import example
from turnback_service.cli.commands.export_gtfs.command import export_gtfs
from turnback_service.cli.commands.export_mps import export_mps
from turnback_service.cli.commands.import_files.command import import_files
from turnback_service.cli.commands.jobs.command import jobs
from turnback_service.cli.commands.plan import plan
from turnback_service.cli.commands.report.command import report
from turnback_service.cli.commands.serve import serve
from turnback_service.cli.commands.solve import solve
from turnback_service.cli.commands.submit import submit
from turnback_service.cli.commands.sweep import sweep
from turnback_service.cli.commands.timetable import timetable
from turnback_service.cli.commands.watch.command import watch
from turnback_service.cli.commands.workbench import workbench
from turnback_service.cli.commands.worker import worker
from turnback_service.cli.shared.options.groups import with_option_groups

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"turnback {version('turnback')}")
        raise typer.Exit


@app.callback()
def turnback(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Plan the local, short-turn and express routes of an urban rail line."""


for command in (
    workbench,
    plan,
    solve,
    evaluate,
    compare,
    sweep,
    report,
    timetable,
    export_gtfs,
    export_mps,
    submit,
    watch,
    jobs,
    cancel,
    delete,
    serve,
    worker,
    example,
):
    app.command()(with_option_groups(command))
app.command("import")(with_option_groups(import_files))
