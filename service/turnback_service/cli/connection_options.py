"""The options that say how to reach a service."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from turnback_service.api.address import Address


def _option(name: str, metavar: str | None, text: str, **checks: Any) -> Any:
    variable = "TURNBACK_" + name.replace("-", "_").upper()
    return typer.Option(f"--{name}", metavar=metavar, envvar=variable, help=text, **checks)


def _address(text: str | Address) -> Address:
    try:
        return Address.parse(str(text))
    except ValueError as error:
        raise typer.BadParameter(str(error)) from error


def _seconds(value: float) -> float:
    # Written so that NaN fails too.
    if not value >= 0:
        raise typer.BadParameter(f"must be 0 or more, but is {value}")
    return value


Server = Annotated[Address, _option("server", "HOST:PORT", "The service.", parser=_address)]
OptionalServer = Annotated[
    Address | None,
    _option("server", "HOST:PORT", "Run on this service, not in-process.", parser=_address),
]


@dataclass(frozen=True)
class Access:
    # The token has no flag of its own, since other users can read a command line.
    token_file: Annotated[
        Path | None, _option("token-file", "FILE", "Holds your token; or set TURNBACK_TOKEN.")
    ] = None
    tls: Annotated[bool, _option("tls", None, "Use TLS. The next three imply it.")] = False
    tls_ca: Annotated[
        Path | None, _option("tls-ca", "FILE", "Trust this CA, not the public ones.")
    ] = None
    client_cert: Annotated[
        Path | None, _option("client-cert", "FILE", "Your certificate, for mutual TLS.")
    ] = None
    client_key: Annotated[Path | None, _option("client-key", "FILE", "Its private key.")] = None
    allow_plaintext_token: Annotated[
        bool, _option("allow-plaintext-token", None, "Send the token beyond loopback without TLS.")
    ] = False
    patience: Annotated[
        float, _option("patience", "SECONDS", "Retry this long in an outage.", callback=_seconds)
    ] = 60
