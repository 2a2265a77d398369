"""What is stored.

Times are milliseconds since 1970 by the database's clock. Messages are in protobuf's binary form,
which keeps users' text out of SQL altogether. A change here needs a new `FORMAT_VERSION` and a
migration in `schema.py`.
"""

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles

FORMAT_VERSION = 2


class _Now(sa.FunctionElement[int]):
    type = sa.BigInteger()
    inherit_cache = True


@compiles(_Now, "sqlite")
def _sqlite_now(*_: object, **__: object) -> str:
    return "CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)"


@compiles(_Now)
def _postgres_now(*_: object, **__: object) -> str:
    return "CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT)"


NOW_MS = _Now()

metadata = sa.MetaData()

formats = sa.Table("turnback_format", metadata, sa.Column("version", sa.Integer, primary_key=True))

jobs = sa.Table(
    "turnback_jobs",
    metadata,
    # Orders a list, and marks a place in it.
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("format_version", sa.Integer, nullable=False),
    sa.Column("caller", sa.Text, nullable=False),
    sa.Column("request_id", sa.Text, nullable=False),
    # Of the request's content, to tell a retry from a reused id.
    sa.Column("fingerprint", sa.LargeBinary, nullable=False),
    # A Job with the fields that never change.
    sa.Column("summary", sa.LargeBinary, nullable=False),
    sa.Column("priority", sa.Integer, nullable=False, server_default="0"),
    sa.Column("state", sa.Integer, nullable=False),
    sa.Column("created_ms", sa.BigInteger, nullable=False),
    sa.Column("started_ms", sa.BigInteger),
    sa.Column("ended_ms", sa.BigInteger),
    # How long its server was told to keep it once it has ended, and until when. Null is for ever.
    sa.Column("keep_ms", sa.BigInteger),
    sa.Column("expires_ms", sa.BigInteger),
    # Who claimed it last.
    sa.Column("worker_id", sa.Text, nullable=False, server_default=""),
    # Only the latest attempt may write, which locks out a worker that was taken for dead.
    sa.Column("attempts", sa.Integer, nullable=False, default=0),
    sa.Column("crashes", sa.Integer, nullable=False, default=0),
    sa.Column("lost_workers", sa.Integer, nullable=False, default=0),
    sa.Column("cancel_requested", sa.Boolean, nullable=False, default=False),
    # The latest Progress, less its number and its Scheme, and when that scheme came.
    sa.Column("sequence", sa.BigInteger, nullable=False),
    sa.Column("progress", sa.LargeBinary, nullable=False),
    sa.Column("scheme", sa.LargeBinary),
    sa.Column("scheme_sequence", sa.BigInteger, nullable=False, default=0),
    sa.Column("status", sa.Integer, nullable=False, default=0),
    sa.Column("failure", sa.Text, nullable=False, default=""),
    sa.UniqueConstraint("caller", "request_id"),
    sa.Index("turnback_jobs_by_caller", "caller", "number"),
    sa.Index("turnback_jobs_by_state", "state", "caller", "number"),
    sa.Index("turnback_jobs_by_expiry", "expires_ms"),
    sqlite_autoincrement=True,
)


def _job_number() -> sa.Column[int]:
    owner = sa.ForeignKey(jobs.c.number, ondelete="CASCADE")
    return sa.Column("job_number", sa.BigInteger, owner, primary_key=True, autoincrement=False)


# Apart from `jobs`, whose rows are rewritten many times a second.
payloads = sa.Table(
    "turnback_job_payloads",
    metadata,
    _job_number(),
    # A SolveRequest with the problem and the options, and a Result.
    sa.Column("request", sa.LargeBinary, nullable=False),
    sa.Column("result", sa.LargeBinary),
)

# The best Result so far of a plan that has no final one.
checkpoints = sa.Table(
    "turnback_job_checkpoints",
    metadata,
    _job_number(),
    sa.Column("checkpoint", sa.LargeBinary, nullable=False),
)

labels = sa.Table(
    "turnback_job_labels",
    metadata,
    _job_number(),
    # Of the caller, the key and the value.
    sa.Column("digest", sa.LargeBinary, primary_key=True),
    sa.Index("turnback_job_labels_by_digest", "digest", "job_number"),
)

# Apart from `jobs`, so that a caller who deletes its jobs does not get the next turn for it.
turns = sa.Table(
    "turnback_turns",
    metadata,
    sa.Column("caller", sa.Text, primary_key=True),
    # When a worker last started one of its jobs.
    sa.Column("served_ms", sa.BigInteger, nullable=False),
)

# Only PostgreSQL fills it, to have some room to give back on a full disk.
reserve = sa.Table("turnback_reserve", metadata, sa.Column("filler", sa.Integer, nullable=False))

workers = sa.Table(
    "turnback_workers",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("slots", sa.Integer, nullable=False),
    # It counts as dead from then on, unless it has written again.
    sa.Column("expires_ms", sa.BigInteger, nullable=False),
)
