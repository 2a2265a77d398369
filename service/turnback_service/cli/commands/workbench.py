"""`turnback workbench`."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from turnback_service.address import Address
from turnback_service.cli.shared.exits import CommandError, ExitCode, exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, OptionalServer

if TYPE_CHECKING:
    from turnback_service.library.server import Server


def workbench(
    *,
    files: Annotated[
        list[Path] | None,
        Argument(metavar="[FILE]...", help="A problem to open, and any result or today's service."),
    ] = None,
    # Not TURNBACK_LISTEN, which is the service's and may name every interface.
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Where to listen. Port 0 is any that is free.")
    ] = "127.0.0.1:7460",
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the link.")] = False,
    folder: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where work is kept. [default: your user's data folder]"),
    ] = None,
    server: OptionalServer = None,
    connection: ConnectionFlags,
) -> None:
    """Import, plan, edit and export in the browser."""
    with exit_on_error():
        if not find_spec("nicegui"):
            complaint = "the workbench is an extra: pip install 'turnback[workbench]'"
            raise CommandError(ExitCode.FAILED, complaint)
        try:
            address = Address.parse(listen)
        except ValueError as error:
            raise CommandError(ExitCode.BAD_INPUT, f"--listen: {error}") from error
        from platformdirs import user_data_path

        from turnback_service.workbench.serving import serve
        from turnback_service.workbench.work.workspace import Workspace
        from turnback_solver import InvalidInputError

        try:
            workspace = Workspace(
                folder or user_data_path("turnback") / "workbench",
                _service(server, connection) if server else None,
            )
            if files:
                workspace.open_files(files)
        except InvalidInputError as error:
            raise CommandError(ExitCode.BAD_INPUT, *map(str, error.faults)) from error
        serve(workspace, address, opens_browser=not no_browser)


def _service(server: Address, connection: ConnectionFlags) -> "Server":
    from turnback_service.cli.shared.remote import tls_of, token_of
    from turnback_service.library.server import Server

    return Server(
        str(server),
        token=token_of(connection),
        tls=tls_of(connection),
        allow_plaintext_token=connection.allow_plaintext_token,
        patience_seconds=connection.patience,
    )
