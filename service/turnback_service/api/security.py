"""Who is calling: TLS, client certificates and bearer tokens."""

import hashlib
import hmac
import re
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import structlog

from turnback_service.address import Address
from turnback_service.api.tls import TlsFiles, UnusableTlsError

_TOKEN_LINE = re.compile(r"([\w.@-]{1,64})\s*:\s*([!-~]+)", re.ASCII)
_SHORTEST_TOKEN = 16
_SECONDS_BETWEEN_READS = 2

log = structlog.get_logger()


class SecuritySetupError(Exception):
    """The settings are unsafe or unusable. The message holds no secret."""


class UnauthenticatedError(Exception):
    """The call names no known caller."""


@dataclass(frozen=True)
class SecurityFiles:
    tokens: Path | None
    certificate: Path | None
    key: Path | None
    client_ca: Path | None
    allow_unauthenticated: bool


@dataclass(frozen=True)
class Peer:
    """What a call shows of its caller."""

    # By their names in lower case.
    headers: Mapping[str, str]
    # Of the client's certificate, which TLS has checked.
    common_name: Callable[[], str | None]


class Security:
    def __init__(self, files: SecurityFiles, addresses: Iterable[Address]) -> None:
        self._files = files
        self.authenticates = bool(files.tokens or files.client_ca)
        exposed = [address for address in addresses if not address.is_loopback]
        if exposed and not (self.authenticates or files.allow_unauthenticated):
            raise SecuritySetupError(
                f"{exposed[0]} is beyond loopback, and nothing authenticates callers; give "
                "--tokens-file or --tls-client-ca, or add --allow-unauthenticated"
            )
        self._callers = _read_tokens(files.tokens) if files.tokens else []
        self._read_at, self._complaint = time.monotonic(), ""
        self.tls = _tls(files)
        if files.tokens and exposed and not self.tls:
            log.warning("tokens will cross the network in clear unless a proxy adds TLS")

    def caller_of(self, peer: Peer) -> str:
        """The token's caller, or else the certificate's common name, or else nobody: ""."""
        if self._files.tokens:
            scheme, _, token = peer.headers.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer":
                raise UnauthenticatedError("send a token, as 'authorization: Bearer TOKEN'")
            return self._caller_with(token.strip(), self._files.tokens)
        if self._files.client_ca:
            if (name := peer.common_name()) is None:
                raise UnauthenticatedError("the client certificate has no common name")
            return name
        return ""

    def _caller_with(self, token: str, path: Path) -> str:
        self._read_again(path)
        # Every entry is compared in full, so the time taken tells nothing about any of them.
        digest = _digest(token)
        matches = [name for known, name in self._callers if hmac.compare_digest(known, digest)]
        if not matches:
            raise UnauthenticatedError("the token is not known")
        return matches[0]

    def _read_again(self, path: Path) -> None:
        if time.monotonic() < self._read_at + _SECONDS_BETWEEN_READS:
            return
        self._read_at = time.monotonic()
        try:
            self._callers, self._complaint = _read_tokens(path), ""
        except SecuritySetupError as error:
            if str(error) != self._complaint:
                log.error("keeping the earlier tokens", reason=str(error))
            self._complaint = str(error)


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()


def _read_tokens(path: Path) -> list[tuple[bytes, str]]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise SecuritySetupError(f"{path}: {error.strerror}") from None
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    callers: dict[bytes, str] = {}
    for number, line in enumerate(data.decode(encoding, "replace").splitlines(), 1):
        if not (line := line.strip()) or line.startswith("#"):
            continue
        place = f"{path} line {number}"
        if not (match := _TOKEN_LINE.fullmatch(line)):
            raise SecuritySetupError(f"{place}: must be CALLER:TOKEN, in ASCII and without spaces")
        if len(match[2]) < _SHORTEST_TOKEN:
            raise SecuritySetupError(f"{place}: a token needs {_SHORTEST_TOKEN} characters or more")
        if callers.setdefault(_digest(match[2]), match[1]) != match[1]:
            raise SecuritySetupError(f"{place}: another caller has the same token")
    if not callers:
        raise SecuritySetupError(f"{path}: holds no CALLER:TOKEN line")
    return list(callers.items())


def _tls(files: SecurityFiles) -> TlsFiles | None:
    if not (files.certificate or files.key or files.client_ca):
        return None
    if not (files.certificate and files.key):
        raise SecuritySetupError("TLS needs both --tls-cert and --tls-key")
    try:
        return TlsFiles(files.certificate, files.key, files.client_ca)
    except UnusableTlsError as error:
        raise SecuritySetupError(str(error)) from None
