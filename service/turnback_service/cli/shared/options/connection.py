"""The options that say how to reach a service."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from turnback_service.address import Address
from turnback_service.cli.shared.options.environment import address_setting, setting


def _seconds(value: float) -> float:
    # Written so that NaN fails too.
    if not value >= 0:
        raise typer.BadParameter(f"must be 0 or more, but is {value}")
    return value


Server = Annotated[Address, address_setting("server", "The service.")]
OptionalServer = Annotated[
    Address | None,
    address_setting("server", "Run on this service, not in-process."),
]


@dataclass(frozen=True)
class ConnectionFlags:
    # The token has no flag of its own, since other users can read a command line.
    token_file: Annotated[
        Path | None, setting("token-file", "FILE", "Holds your token; or set TURNBACK_TOKEN.")
    ] = None
    tls: Annotated[bool, setting("tls", None, "Use TLS. The next three imply it.")] = False
    tls_ca: Annotated[
        Path | None, setting("tls-ca", "FILE", "Trust this CA, not the public ones.")
    ] = None
    client_cert: Annotated[
        Path | None, setting("client-cert", "FILE", "Your certificate, for mutual TLS.")
    ] = None
    client_key: Annotated[Path | None, setting("client-key", "FILE", "Its private key.")] = None
    allow_plaintext_token: Annotated[
        bool, setting("allow-plaintext-token", None, "Send the token beyond loopback without TLS.")
    ] = False
    patience: Annotated[
        float, setting("patience", "SECONDS", "Retry this long in an outage.", callback=_seconds)
    ] = 60

    @property
    def files(self) -> list[Path | None]:
        return [self.token_file, self.tls_ca, self.client_cert, self.client_key]
