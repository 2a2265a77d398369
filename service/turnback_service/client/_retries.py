"""Whether to try again, and when."""

import logging
import random
import time
from dataclasses import dataclass

from grpc import StatusCode

from turnback_service.client._errors import ServiceError

_FIRST_PAUSE_SECONDS = 0.05
_LONGEST_PAUSE_SECONDS = 1.0
# gRPC reports these as UNAVAILABLE, and only its wording tells them from an outage.
_UNTRUSTED_SERVER = ("CERTIFICATE_VERIFY_FAILED", "Hostname Verification Check failed")
# A proxy resets a stream, or ends it with no status. The code depends on the proxy and the moment.
_CUT_STREAM = ("RST_STREAM", "Stream removed")

log = logging.getLogger(__package__)


@dataclass
class RetryLimits:
    """How long a client goes on trying. All its calls share this."""

    outage_seconds: float
    connect_seconds: float
    server_has_answered: bool = False


class Retries:
    """The failures of one call."""

    def __init__(self, limits: RetryLimits) -> None:
        self._retry_limits = limits
        self._called_at = time.monotonic()
        self._failing_since: float | None = None
        self._backoff_seconds = _FIRST_PAUSE_SECONDS
        self._has_retried = False

    def note_answer(self) -> None:
        self._retry_limits.server_has_answered = True

    def note_recovery(self) -> None:
        self._failing_since, self._backoff_seconds = None, _FIRST_PAUSE_SECONDS

    def pause_after(self, error: ServiceError) -> float:
        """Seconds to wait before the next try. Raises the error if there is to be none."""
        if error.reason:
            self.note_answer()
        if not _is_transient(error):
            raise error
        now = time.monotonic()
        is_news = self._failing_since is None
        if self._failing_since is None:
            self._failing_since = now
        seconds_left = self._failing_since + self._retry_limits.outage_seconds - now
        if not self._retry_limits.server_has_answered:
            # A wrong address is then likelier than an outage.
            seconds_left = min(
                seconds_left, self._called_at + self._retry_limits.connect_seconds - now
            )
        asked_seconds = error.retry_after_seconds or 0
        if seconds_left <= asked_seconds:
            raise error
        if is_news and self._retry_limits.server_has_answered:
            cause = error.reason or error.code.name
            log.warning("Call failed (%s); trying again for up to %.0f s", cause, seconds_left)
        self._has_retried = True
        return min(asked_seconds + self._next_backoff(), seconds_left)

    def may_have_deleted(self, error: ServiceError) -> bool:
        """Whether an earlier try, whose answer was lost, may have deleted what is now missing."""
        return self._has_retried and error.code is StatusCode.NOT_FOUND

    def _next_backoff(self) -> float:
        # Jitter keeps the clients of a restarted server from returning all at once.
        seconds = self._backoff_seconds * random.uniform(0.5, 1)
        self._backoff_seconds = min(2 * self._backoff_seconds, _LONGEST_PAUSE_SECONDS)
        return seconds


def _is_transient(error: ServiceError) -> bool:
    match error.code:
        case StatusCode.UNAVAILABLE:
            return not any(sign in error.message for sign in _UNTRUSTED_SERVER)
        case StatusCode.DEADLINE_EXCEEDED:
            # With a reason, it is the service's own limit, which another try would meet again.
            return not error.reason
        case StatusCode.RESOURCE_EXHAUSTED:
            # A full queue comes with a delay. An oversized message does not.
            return error.retry_after_seconds is not None
        case StatusCode.INTERNAL | StatusCode.CANCELLED | StatusCode.UNKNOWN:
            return not error.reason and any(sign in error.message for sign in _CUT_STREAM)
    return False
