"""The image's steps and the chart's pods, really run."""

import os
import ssl
import time
from contextlib import closing, suppress
from http.client import HTTPSConnection
from itertools import islice

import psutil
import psycopg
import pytest

from tests.deploy.shipped import SHIPPED
from tests.deploy.tools import Release
from tests.service.harness import long_request, wait_for
from turnback.v1.job_pb2 import JOB_STATE_QUEUED, JOB_STATE_RUNNING
from turnback.v1.solve_pb2 import METHOD_SEARCH, SolveOptions
from turnback_service.client import Client, ServiceError

PLAIN = {"tls": {"existingSecret": ""}}
LONG = long_request().problem, SolveOptions(method=METHOD_SEARCH, time_limit_seconds=600)


def ready(cluster, component):
    pod = cluster.start(component)
    for probe in ("startup", "readiness", "liveness"):
        pod.await_probe(probe)
    return pod


def client_of(cluster, pod):
    secret = cluster.secrets.get("rail-turnback-tokens") or cluster.secrets["callers"]
    return Client(f"{pod.address}:7451", token=secret["token"].decode())


def kernels_in(folder):
    return sorted(file.name for file in folder.rglob("*.nbc"))


def compilers_in(pod):
    """Each process that is compiling has one such helper."""
    count = 0
    for process in pod.init.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            count += "turnback_solver.frequency_model.warm_up" in process.cmdline()
    return count


def assert_test_solves(cluster):
    code, log = cluster.helm_test()
    assert (code, "Tiny line: optimal" in log) == (0, True), log


def test_the_wheel_holds_the_contract_types_and_examples(image):
    (packages,) = image.root.glob("opt/turnback/lib/*/site-packages")
    assert [name for name in SHIPPED if not (packages / name).is_file()] == []


def test_the_default_install_solves_for_its_token_alone_and_keeps_its_jobs(install):
    cluster = install("sqlite")
    pod = ready(cluster, "api")
    assert pod.init.uids().effective != 0
    assert_test_solves(cluster)
    assert kernels_in(pod.folder) == [], "it compiled, though the image has kernels for this CPU"
    with Client(f"{pod.address}:7451") as stranger, pytest.raises(ServiceError) as refusal:
        next(stranger.list())
    assert refusal.value.code.name == "UNAUTHENTICATED"

    assert pod.terminate() == 0
    with client_of(cluster, ready(cluster, "api")) as client:
        assert len(list(client.list())) == 1
    cluster.secrets["rail-turnback-tokens"]["token"] = b"a-token-that-nobody-has"
    assert cluster.helm_test()[0] == 1


def test_probes_and_the_test_work_with_mutual_tls(install):
    cluster = install("sqlite-mutual-tls")
    ready(cluster, "api")
    assert_test_solves(cluster)


def test_api_and_workers_solve_together_over_tls(install):
    cluster = install("postgresql")
    pods = ready(cluster, "api"), ready(cluster, "worker")
    assert_test_solves(cluster)
    assert ['"job ended"' in pod.log for pod in pods] == [False, True]

    tls = ssl.create_default_context(cadata=cluster.secrets["server-tls"]["ca.crt"].decode())
    tls.check_hostname = False  # The Service's name is known only inside pods.
    token = cluster.secrets["callers"]["token"].decode()
    with closing(HTTPSConnection(pods[0].address, 7452, timeout=60, context=tls)) as https:
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {token}"}
        https.request("POST", "/turnback.v1.TurnbackService/ListJobs", "{}", headers)
        assert b"Tiny line" in https.getresponse().read()


def test_keda_counts_unfinished_jobs_through_a_hand_over(install):
    def wanted_slots():
        with psycopg.connect(cluster.secrets[secret["name"]][secret["key"]].decode()) as database:
            return database.execute(trigger["metadata"]["query"]).fetchone()[0]

    (trigger,) = Release("postgresql").one("ScaledObject")["spec"]["triggers"]
    (secret,) = Release("postgresql").one("TriggerAuthentication")["spec"]["secretTargetRef"]
    cluster = install("postgresql", PLAIN | {"worker": {"solves": 1}})
    with client_of(cluster, ready(cluster, "api")) as client:
        assert wanted_slots() == 0
        first, second = client.submit(*LONG).id, client.submit(*LONG).id
        assert wanted_slots() == 2
        worker = ready(cluster, "worker")
        wait_for(lambda: client.get(first).state == JOB_STATE_RUNNING)
        assert wanted_slots() == 2
        client.cancel(second)
        assert wanted_slots() == 1

        assert worker.terminate() == 0
        assert "job handed over" in worker.log
        successor = ready(cluster, "worker")
        wait_for(lambda: first in successor.log)


@pytest.mark.parametrize(("limit", "solves"), [(1, 1), (2, 1), (2, 2)])
def test_threads_follow_the_cpu_limit(install, limit, solves):
    def thread_count():
        return sum(solver.num_threads() for solver in solvers)

    resources = {"requests": {"cpu": limit}, "limits": {"cpu": limit}}
    cluster = install("sqlite", {"worker": {"solves": solves, "resources": resources}})
    pod = ready(cluster, "api")
    solvers = pod.init.children()[0].children()
    with client_of(cluster, pod) as client:
        at_rest = thread_count()
        progress = client.watch(client.submit(*LONG).id)
        most = max(thread_count() for _ in islice(progress, 8))
    cores = min(limit, len(os.sched_getaffinity(0)))
    assert most - at_rest == max(1, cores // solves)


def test_on_another_processor_a_worker_compiles_once_before_it_is_ready(install, image):
    def is_ready():
        state, compiling = client.get(job_id).state, compilers_in(worker)
        if worker.passes("readiness"):
            return True
        assert (state, worker.passes("liveness")) == (JOB_STATE_QUEUED, True)
        seen.add(compiling)
        time.sleep(0.5)
        return False

    cluster, seen = install("postgresql", PLAIN), set()
    with client_of(cluster, ready(cluster, "api")) as client:
        job_id = client.submit(*LONG).id
        worker = cluster.start("worker", NUMBA_CPU_NAME="generic")
        worker.await_probe("startup")
        wait_for(is_ready, seconds=600)
        assert kernels_in(worker.folder) == kernels_in(image.root) != []
        assert max(seen) <= 1
        assert any(progress.HasField("scheme") for progress in client.watch(job_id))


def test_a_pod_that_is_still_starting_obeys_sigterm(install):
    pod = install("sqlite").start("api")
    wait_for(pod.init.children)
    assert pod.terminate() in (0, 143)
