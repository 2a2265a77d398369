"""The list of commands. Each imports its work when run, so that --help is quick."""

from typing import Annotated

import typer

from turnback_service.cli import (
    example_command,
    import_command,
    job_commands,
    planning_commands,
    report_command,
    service_commands,
    study_commands,
    timetable_commands,
)
from turnback_service.cli.option_groups import with_option_groups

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
    planning_commands.solve,
    planning_commands.evaluate,
    study_commands.compare,
    study_commands.sweep,
    report_command.report,
    timetable_commands.timetable,
    timetable_commands.export_gtfs,
    planning_commands.export_mps,
    job_commands.submit,
    job_commands.watch,
    job_commands.jobs,
    job_commands.cancel,
    job_commands.delete,
    service_commands.serve,
    service_commands.worker,
    example_command.example,
):
    app.command()(with_option_groups(command))
app.command("import")(with_option_groups(import_command.import_files))
