"""One job's events, across however many streams it takes."""

from grpc import StatusCode

from turnback.v1.service_pb2 import WatchJobRequest, WatchJobResponse
from turnback.v1.solve_pb2 import Progress, Result
from turnback_service.client._errors import ServiceError
from turnback_service.client._retries import Retries


class Watch:
    def __init__(self, job_id: str, after_sequence: int, retries: Retries) -> None:
        self._job_id = job_id
        self._sequence = after_sequence
        self._retries = retries
        self._stream_has_spoken = False

    def resume(self) -> WatchJobRequest:
        """The request that opens the next stream."""
        self._stream_has_spoken = False
        return WatchJobRequest(job_id=self._job_id, after_sequence=self._sequence)

    def event_in(self, response: WatchJobResponse) -> Progress | Result | None:
        """What is new in the message, if anything."""
        is_new_progress = response.progress.sequence > self._sequence
        self._retries.note_answer()
        # Streams that only greet us and then fail must not renew our patience for ever.
        if is_new_progress or self._stream_has_spoken:
            self._retries.note_recovery()
        self._stream_has_spoken = True
        if is_new_progress:
            self._sequence = response.progress.sequence
            return response.progress
        return response.result if response.HasField("result") else None

    def pause_after(self, error: ServiceError | None) -> float:
        """As `Retries.pause_after`. No error means that the stream fell silent or just ended."""
        error = error or ServiceError(StatusCode.UNAVAILABLE, "the stream stopped without a result")
        error.job_id = self._job_id
        return self._retries.pause_after(error)
