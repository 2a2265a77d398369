"""What the two clients share: their settings."""

from abc import ABC, abstractmethod

from turnback.v1.service_pb2 import EvaluateSchemeRequest
from turnback_service.client._connection import ChannelOptions, Connection, Tls
from turnback_service.client._retries import RetryLimits


class BaseClient(ABC):
    def __init__(
        self,
        address: str,
        *,
        token: str | None = None,
        tls: Tls | None = None,
        allow_plaintext_token: bool = False,
        patience_seconds: float = 60,
        connect_seconds: float = 2,
        silence_seconds: float = 45,
    ) -> None:
        """Checks the settings, raising `ValueError` or `OSError`. The first call connects.

        Args:
            address: HOST:PORT.
            token: The caller's bearer token.
            tls: Encrypts the connection. `Tls()` trusts the public authorities.
            allow_plaintext_token: Lets the token go beyond loopback without TLS.
            patience_seconds: How long to retry through one outage, or a full queue.
            connect_seconds: The same, until the server has answered for the first time.
            silence_seconds: How long to wait for a message before trying again.
        """
        # Written so that NaN fails too.
        if not (patience_seconds >= 0 and connect_seconds >= 0):
            raise ValueError("patience_seconds and connect_seconds must be 0 or more")
        if not 0 < silence_seconds <= 86_400:
            raise ValueError("silence_seconds must be above 0, and at most a day")
        self._connection = Connection(address, token, tls, allow_plaintext_token)
        self._retry_limits = RetryLimits(patience_seconds, connect_seconds)
        self._silence_seconds = silence_seconds
        self._open(self._connection.options(connect_seconds))

    @abstractmethod
    def _open(self, options: ChannelOptions) -> None: ...

    def _timeout(self, request: object) -> float | None:
        # An evaluation can wait minutes for the compiler, so only the pings guard it.
        return None if isinstance(request, EvaluateSchemeRequest) else self._silence_seconds

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._connection.address!r})"
