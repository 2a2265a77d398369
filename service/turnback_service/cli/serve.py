"""`turnback serve`."""

import asyncio

from turnback_service.api.address import Address
from turnback_service.api.logs import configure_logs
from turnback_service.api.server import CannotListenError, serve
from turnback_service.cli.exits import CommandError, ExitCode


def run_serve(address: Address, *, workers: int, allow_unauthenticated: bool) -> None:
    if not address.is_loopback and not allow_unauthenticated:
        raise CommandError(
            ExitCode.BAD_INPUT,
            f"{address} is beyond loopback, and the service does not authenticate its callers; "
            "add --allow-unauthenticated to listen there anyway",
        )
    configure_logs()
    try:
        asyncio.run(serve(address, workers=workers))
    except CannotListenError as error:
        raise CommandError(ExitCode.FAILED, str(error)) from error
