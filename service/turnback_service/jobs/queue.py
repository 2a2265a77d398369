"""The DBOS queue, from outside a worker. A job's id is its workflow's id, and its only input."""

import sqlalchemy as sa
from dbos import DBOSClient, DBOSPortableJSONSerializer, EnqueueOptions, WorkflowSerializationFormat

from turnback_service.jobs.database import Database
from turnback_service.messages.limits import MAX_PRIORITY

# Stored with every job, so none of these may ever change. By default DBOS takes the version from
# the code, and an upgrade would strand the jobs.
APPLICATION, VERSION, QUEUE, WORKFLOW = "turnback", "1", "solves", "solve"
MOST_SLOTS = 256
_POLL_SECONDS = 0.1


class Queue:
    def __init__(self, database: Database) -> None:
        self._client = DBOSClient(
            system_database_engine=database.engine,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION,
            lazy=True,
            retry_connection_errors=False,
        )

    def declare(self) -> None:
        """Before a worker launches DBOS, which would take a second to notice it afterwards."""
        self._client.register_queue(
            QUEUE, worker_concurrency=MOST_SLOTS, polling_interval_sec=_POLL_SECONDS
        )

    def add(self, connection: sa.Connection, job_id: str, priority: int) -> None:
        """Takes effect with the transaction, so no job is stored but not queued."""
        options: EnqueueOptions = {
            "workflow_name": WORKFLOW,
            "queue_name": QUEUE,
            "workflow_id": job_id,
            "app_version": VERSION,
            # DBOS starts lower numbers first, from 1.
            "priority": MAX_PRIORITY + 1 - priority,
            "serialization_type": WorkflowSerializationFormat.PORTABLE,
        }
        self._client.enqueue_in_transaction(connection, options, job_id)

    def forget(self, job_ids: list[str]) -> None:
        self._client.delete_workflows(job_ids)

    def holders(self, job_ids: list[str] | None = None) -> set[str]:
        """The workers that have taken those jobs, or any, and not finished with them."""
        taken = self._client.list_workflows(
            workflow_ids=job_ids, status="PENDING", load_input=False, load_output=False
        )
        return {workflow.executor_id for workflow in taken if workflow.executor_id}
