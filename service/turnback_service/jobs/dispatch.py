"""Takes jobs from the DBOS queue. There is one DBOS in a process, so this is a module."""

from collections.abc import Callable

from dbos import DBOS, DBOSConfig, DBOSPortableJSONSerializer, WorkflowSerializationFormat
from dbos._dbos import _get_dbos_instance

from turnback_service.jobs.database import Database
from turnback_service.jobs.queue import APPLICATION, MOST_SLOTS, QUEUE, VERSION, WORKFLOW


def start(
    database: Database, worker_id: str, work: Callable[[str], None], slots: Callable[[], int]
) -> None:
    """Calls `work` with each job's id, on a thread of its own, for `slots()` jobs at a time."""
    config: DBOSConfig = {
        "name": APPLICATION,
        "application_version": VERSION,
        "executor_id": worker_id,
        "system_database_url": database.secret_url,
        "system_database_engine": database.new_engine(),
        "serializer": DBOSPortableJSONSerializer(),
        "run_migrations": False,
        "log_level": "WARNING",
    }
    DBOS.destroy(destroy_registry=True)  # After a start that failed.
    DBOS(config=config)

    # Attempts are bounded in the job's own row, where an orderly hand-over does not count as one
    # that failed, and where giving up can leave a reason.
    @DBOS.workflow(
        name=WORKFLOW,
        max_recovery_attempts=None,
        serialization_type=WorkflowSerializationFormat.PORTABLE,
    )
    def solve(job_id: str) -> None:
        DBOS.run_step({"name": "attempts"}, work, job_id)

    # DBOS keeps one limit for all workers, in the database. So we set that high, and each worker
    # counts the slots that it lacks as busy.
    running = _get_dbos_instance()._active_workflows_set
    count = running.count_for_queue
    running.count_for_queue = lambda queue_name: count(queue_name) + MOST_SLOTS - slots()  # type: ignore[method-assign]

    DBOS.listen_queues([QUEUE])
    DBOS.launch()


def look_for_work() -> None:
    """Spares a new job the wait for the next poll."""
    DBOS.wake_queue(QUEUE)


def requeue(worker_ids: set[str]) -> int:
    """Puts those workers' jobs back in the queue, and tells how many."""
    return len(DBOS.recover_workflows(sorted(worker_ids)))
