import subprocess
import sys
import uuid
from itertools import pairwise

import pytest
import trustme
from grpc import StatusCode

from tests.service.either_client import connect as connect
from tests.service.harness import TINY, long_request, serving, solve_request, tiny, turnback
from turnback.v1.job_pb2 import JOB_STATE_CANCELLED, JOB_STATE_SUCCEEDED
from turnback.v1.solve_pb2 import STOP_REASON_CANCELLED
from turnback_service.client import Client, ServiceError, Tls
from turnback_service.client._connection import Connection

PROBLEM = solve_request(tiny()).problem
TOKEN = "a-token-for-the-tests"


def test_a_job_from_submission_to_deletion(connect, server):
    client, request_id, reports = connect(server.address), str(uuid.uuid4()), []
    result = client.solve(PROBLEM, request_id=request_id, priority=3, on_progress=reports.append)
    assert reports
    assert client.evaluate(PROBLEM, result.scheme).evaluation == result.evaluation

    job_id = client.submit(PROBLEM, request_id=request_id, priority=3).id
    job = client.get(job_id, include_problem=True)
    assert (job.state, job.priority) == (JOB_STATE_SUCCEEDED, 3)
    assert (job.problem, job.result) == (PROBLEM, result)
    assert list(client.watch(job_id, after_sequence=job.progress.sequence)) == [result]

    client.delete(job_id)
    with pytest.raises(ServiceError) as raised:
        client.get(job_id)
    assert (raised.value.code, raised.value.reason) == (StatusCode.NOT_FOUND, "JOB_NOT_FOUND")


def test_a_list_pages_by_itself(connect, server):
    client, labels, long = connect(server.address), {"test": str(uuid.uuid4())}, long_request()
    ids = [client.submit(long.problem, long.options, labels=labels).id for _ in range(3)][::-1]
    assert [client.cancel(job_id).state for job_id in ids] == [JOB_STATE_CANCELLED] * 3
    assert [job.id for job in client.list(labels=labels, page_size=2)] == ids
    assert list(client.list(labels=labels, states=[JOB_STATE_SUCCEEDED])) == []


def test_an_error_lists_the_faults(connect, server):
    client, problem = connect(server.address), solve_request(tiny()).problem
    assert client.validate(problem).rules.max_routes
    problem.demand.flows[0].trips_per_hour = -1
    with pytest.raises(ServiceError) as raised:
        client.validate(problem)
    assert raised.value.reason == "INVALID_INPUT"
    assert list(dict(raised.value.faults)) == ["problem.demand.flows[0].trips_per_hour"]


def test_an_oversized_message_is_not_retried(server):
    problem = solve_request(tiny() | {"name": "x" * 17 * 2**20}).problem
    client = Client(server.address, patience_seconds=float("inf"))
    with client, pytest.raises(ServiceError, match="RESOURCE_EXHAUSTED"):
        client.submit(problem)


@pytest.mark.exhaustive
def test_a_watch_rides_through_a_killed_server(compiled, tmp_path):
    long = long_request()
    with serving(tmp_path, "--worker-timeout", "2") as first, Client(first.address) as client:
        job = client.submit(long.problem, long.options)
        events = client.watch(job.id)
        before = next(event for event in events if event.HasField("scheme"))
        first.process.kill()
        first.process.wait()
        with serving(tmp_path, "--worker-timeout", "2", "--listen", first.address):
            reports = [before]
            while client.get(job.id).attempts < 2:
                reports.append(next(events))
            client.cancel(job.id)
            *rest, result = events
    assert all(a.sequence < b.sequence for a, b in pairwise([*reports, *rest]))
    assert result.stop_reason == STOP_REASON_CANCELLED
    assert result.evaluation.cost.total <= before.best_cost


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """A server that wants a token and a certificate, and the files to reach it with."""
    folder, authority = tmp_path_factory.mktemp("secured"), trustme.CA()
    ca, own, client, tokens = (folder / name for name in ("ca", "own", "client", "tokens"))
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(own)
    authority.issue_cert("planner").private_key_and_cert_chain_pem.write_to_path(client)
    tokens.write_text(f"planner:{TOKEN}\n")
    files = ("--tls-cert", own, "--tls-key", own, "--tls-client-ca", ca, "--tokens-file", tokens)
    with serving(folder, "--workers", "0", *files) as server:
        yield server.address, Tls(ca=ca, cert=client, key=client)


def test_a_token_over_mutual_tls(connect, secured):
    address, tls = secured
    client = connect(address, token=TOKEN, tls=tls)
    job_id = client.submit(PROBLEM).id
    assert client.cancel(job_id).result == list(client.watch(job_id))[-1]
    assert TOKEN not in repr(client)

    with pytest.raises(ServiceError, match="UNAUTHENTICATED") as raised:
        connect(address, token=f"not-{TOKEN}", tls=tls).get(job_id)
    assert TOKEN not in repr(raised.value)


def test_the_commands_take_the_same_credentials(secured, tmp_path):
    address, tls = secured
    files = ("--tls-ca", tls.ca, "--client-cert", tls.cert, "--client-key", tls.key)
    (tmp_path / "token").write_text(f"{TOKEN}\n")
    run = turnback("submit", TINY, "--server", address, "--token-file", tmp_path / "token", *files)
    listed = turnback("jobs", *files, TURNBACK_SERVER=address, TURNBACK_TOKEN=TOKEN)
    assert listed.stdout.splitlines()[1].split()[:2] == [run.stdout.strip(), "queued"]

    refused = turnback("jobs", "--server", address, *files)
    assert refused.returncode == 1
    assert "TURNBACK_TOKEN" in refused.stderr


def test_an_untrusted_server_is_not_retried(secured):
    (address, _), for_ever = secured, float("inf")
    client = Client(address, tls=Tls(), patience_seconds=for_ever, connect_seconds=for_ever)
    with client, pytest.raises(ServiceError, match="CERTIFICATE_VERIFY_FAILED"):
        client.get("j")


def test_a_token_leaves_loopback_in_clear_only_when_allowed(server):
    # These are only settings: nothing connects.
    beyond = server.address.replace("127.0.0.1", "0.0.0.0")
    with pytest.raises(ValueError, match="in clear"):
        Connection(beyond, TOKEN, tls=None, allow_plaintext_token=False)
    for tls, allowed in [(Tls(), False), (None, True)]:
        assert TOKEN not in repr(Connection(beyond, TOKEN, tls, allowed))


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"token": f"{TOKEN}\n"}, "^the token must be one word of printable ASCII$"),
        ({"tls": Tls(ca=TINY)}, "no PEM certificate"),
        ({"tls": Tls(cert=TINY)}, "together"),
        ({"tls": Tls(cert=TINY, key=TINY)}, "not a PEM certificate"),
        ({"patience_seconds": float("nan")}, "0 or more"),
    ],
)
def test_bad_settings_are_refused_before_any_call(server, settings, complaint):
    with pytest.raises(ValueError, match=complaint):
        Client(server.address, **settings)


def test_importing_the_client_loads_no_solver_or_database():
    code = "import sys, turnback_service.client; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"sqlalchemy", "numba", "numpy", "ortools", "turnback_solver"}.isdisjoint(loaded)
