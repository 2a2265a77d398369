"""The declaration of `turnback watch`."""

from turnback_service.address import DEFAULT_ADDRESS
from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, Server
from turnback_service.cli.shared.options.jobs import JobId
from turnback_service.cli.shared.options.planning import (
    ResultFlags,
)


def watch(
    *,
    job_id: JobId,
    outputs: ResultFlags,
    server: Server = DEFAULT_ADDRESS,
    connection: ConnectionFlags,
) -> None:
    """Follow a job and print its result. Ctrl-C leaves it running."""
    with exit_on_error():
        from turnback_service.cli.commands.watch.run import run_watch
        from turnback_service.cli.shared.remote import connected
        from turnback_service.cli.shared.report_files import check_results

        check_results(outputs, connection.files)
        with connected(server, connection) as client:
            run_watch(client, job_id, outputs)
