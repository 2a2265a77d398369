"""Gives a cluster jobs and faults, and exits 1 if any job is lost, doubled or stranded.

The seed fixes the faults, their order and their lengths. What each one meets depends on timing.
"""

import argparse
import random
import shutil
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from pathlib import Path

import grpc

from benchmarks.faults import follow, short_request
from benchmarks.rows import Row
from benchmarks.soak.cluster import CALLERS, FAULTS, Cluster, Fault, token_of
from tests.service import harness
from tests.service.clusters import own_postgres
from turnback.v1.job_pb2 import JOB_STATE_FAILED, JOB_STATE_QUEUED, JOB_STATE_RUNNING
from turnback.v1.service_pb2_grpc import TurnbackServiceStub
from turnback.v1.solve_pb2 import Result
from turnback_solver import warm_up

# With this many jobs under way, the next fault waits for one to end.
_MOST_UNDER_WAY = 20
# How far one target's faults may get ahead of another's.
_MOST_DUE = 30
_SECONDS_FOR_A_JOB = 300
_UNFINISHED = f"({JOB_STATE_QUEUED}, {JOB_STATE_RUNNING})"
# The database's own account of endings, which holds only those that were committed.
_AUDIT = f"""
    CREATE TABLE endings (id text);
    CREATE FUNCTION note_ending() RETURNS trigger LANGUAGE plpgsql AS
    $$ BEGIN INSERT INTO endings VALUES (NEW.id); RETURN NULL; END $$;
    CREATE TRIGGER note_ending AFTER UPDATE OF state ON turnback_jobs FOR EACH ROW
    WHEN (NEW.state NOT IN {_UNFINISHED}) EXECUTE FUNCTION note_ending();
"""

Run = Future[tuple[str, bool, Result]]


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--faults", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warm_up()
    folder = Path(tempfile.mkdtemp(prefix="turnback-soak-"))
    print(f"Logs are in {folder}, and stay there if the soak fails.", flush=True)
    with own_postgres(durable=False) as postgres, ExitStack() as stack:
        if postgres is None:
            sys.exit("PostgreSQL's server programs are not installed.")
        cluster = Cluster(stack, postgres, folder)
        postgres.sql(_AUDIT)
        started = time.monotonic()
        runs, given = _soak(cluster, arguments.faults, random.Random(arguments.seed))
        kinds = ", ".join(f"{count} {name}" for name, count in given.most_common())
        rows = [
            Row("Faults", f"{given.total():,} in {time.monotonic() - started:.0f} s: {kinds}"),
            *_verdict(cluster, runs),
        ]
    print("\n| What | Measured | Target | Met |\n|---|---|---|---|", *rows, sep="\n")
    if passed := all(row.met for row in rows):
        shutil.rmtree(folder)
    return int(not passed)


def _soak(cluster: Cluster, faults: int, draw: random.Random) -> tuple[list[Run], Counter[str]]:
    """Each target takes its faults in turn, so those of different targets overlap."""
    channels = [grpc.insecure_channel(r.address, harness.CHANNEL_OPTIONS) for r in cluster.replicas]
    stubs = [TurnbackServiceStub(channel) for channel in channels]
    runs: list[Run] = []
    given: Counter[str] = Counter()
    places = threading.Semaphore(_MOST_UNDER_WAY)

    def submit_and_break(number: int, fault: Fault, target: object, own: random.Random) -> str:
        places.acquire()
        request, deadline = short_request(number), time.monotonic() + _SECONDS_FOR_A_JOB
        metadata = [("authorization", f"Bearer {token_of(own.choice(CALLERS))}")]
        runs.append(
            run := clients.submit(follow, stubs, request, number, deadline, metadata=metadata)
        )
        run.add_done_callback(lambda _: places.release())
        time.sleep(own.uniform(0, 0.2))
        cluster.replace_if_dead(target)
        fault.apply(target, own)
        return fault.name

    with ExitStack() as stack:
        clients = stack.enter_context(ThreadPoolExecutor(_MOST_UNDER_WAY))
        lanes = defaultdict(lambda: stack.enter_context(ThreadPoolExecutor(1)))
        due: set[Future[str]] = set()
        for number in range(faults):
            (fault,) = draw.choices(FAULTS, [each.weight for each in FAULTS])
            target, own = draw.choice(cluster.targets(fault.target)), random.Random(draw.random())
            due.add(lanes[target].submit(submit_and_break, number, fault, target, own))
            if len(due) >= _MOST_DUE:
                over, due = wait(due, return_when=FIRST_COMPLETED)
                given.update(each.result() for each in over)
            if (number + 1) % 100 == 0:
                print(f"{given.total():,} faults so far.", flush=True)
        given.update(each.result() for each in due)
    return runs, given


def _verdict(cluster: Cluster, runs: list[Run]) -> Iterator[Row]:
    def count(rows: str) -> int:
        return cluster.postgres.sql(f"SELECT count(*) FROM {rows}")[0][0]

    def none(what: str, found: int) -> Row:
        return Row(what, f"{found:,}", "0", found == 0)

    live = f"turnback_jobs WHERE state IN {_UNFINISHED}"
    with suppress(AssertionError):
        harness.wait_for(lambda: not count(live))
    joined = "turnback_jobs JOIN turnback_job_payloads ON job_number = number"
    stored = dict(cluster.postgres.sql(f"SELECT id, result FROM {joined}"))
    outcomes = [run.result() for run in runs]
    heard = sum(
        in_order and result.HasField("scheme") and Result.FromString(stored[job_id]) == result
        for job_id, in_order, result in outcomes
        if stored.get(job_id)
    )
    retried = count("turnback_jobs WHERE attempts > 1")
    yield Row("Jobs", f"{len(runs):,}, of which {retried:,} took more than one attempt")
    yield none("Lost", sum(job_id not in stored for job_id, _, _ in outcomes))
    twice = count("(SELECT FROM turnback_jobs GROUP BY request_id HAVING count(*) > 1) AS twice")
    twice += count("(SELECT FROM endings GROUP BY id HAVING count(*) > 1) AS twice")
    yield none("Stored or ended twice", twice)
    yield none("Stranded", count(live))
    yield none("Failed", count(f"turnback_jobs WHERE state = {JOB_STATE_FAILED}"))
    what = "Watchers who got the stored result, after reports in order"
    yield Row(what, f"{heard:,}", "all", heard == len(runs) == count("endings"))
    for process in cluster.workers + cluster.replicas:
        cluster.replace_if_dead(process)
    yield none("Processes that ended of themselves", len(cluster.deaths))
    processes = [each for p in cluster.workers + cluster.replicas for each in p.instances]
    requeued = sum(len(harness.log_entries(p.log, "stranded job queued again")) for p in processes)
    yield Row("Jobs that recovery found stranded, and queued again", f"{requeued:,}")


if __name__ == "__main__":
    sys.exit(main())
