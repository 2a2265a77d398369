import ssl
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from threading import Event

import grpc
import pytest
import trustme
from grpc_health.v1 import health_pb2, health_pb2_grpc

from tests.service.harness import (
    CHANNEL_OPTIONS,
    PATIENCE_SECONDS,
    error_of,
    log_entries,
    refusal_of,
    serving,
    solve_request,
    tiny,
    turnback,
    wait_for,
)
from tests.service.http_calls import PATH, WITH_HTTP, http_address, post
from turnback.v1 import service_pb2 as pb
from turnback.v1.service_pb2_grpc import TurnbackServiceStub

ANN, BOB = "a-token-of-anns-own", "a-token-of-bobs-own"
SUBMISSION = pb.SubmitJobRequest(problem=solve_request(tiny()).problem, request_id="same")


def with_token(token):
    return {"metadata": [("authorization", f"Bearer {token}")]}


@pytest.fixture(scope="module")
def tokens(tmp_path_factory):
    path = tmp_path_factory.mktemp("tokens") / "tokens"
    path.write_text(f"\ufeff# Planners\r\nann:{ANN}\r\n\r\nbob : {BOB}\r\n")
    return path


@pytest.fixture(scope="module")
def server(tokens):
    arguments = "--tokens-file", tokens, "--workers", 0, "--max-queued-per-caller", 1
    with serving(tokens.parent, *arguments, *WITH_HTTP) as running:
        yield running


@pytest.mark.parametrize(
    "method", pb.DESCRIPTOR.services_by_name["TurnbackService"].methods_by_name
)
@pytest.mark.parametrize("credentials", [{}, with_token(ANN[:-1])], ids=["none", "wrong"])
def test_every_rpc_needs_a_token(server, method, credentials):
    def call():
        response = getattr(server.stub, method)(getattr(pb, f"{method}Request")(), **credentials)
        return next(response)

    assert refusal_of(call) == ("UNAUTHENTICATED", "UNAUTHENTICATED")


def test_a_caller_is_refused_before_the_request_is_read(server):
    answered = Event()
    never_sent = iter(answered.wait, True)
    call = server.channel.stream_unary(f"{PATH}/SubmitJob")
    try:
        assert refusal_of(lambda: call(never_sent, PATIENCE_SECONDS))[0] == "UNAUTHENTICATED"
    finally:
        answered.set()

    with closing(HTTPConnection(http_address(server), timeout=PATIENCE_SECONDS)) as connection:
        headers = {"Content-Type": "application/json", "Content-Length": "1000000"}
        connection.request("POST", f"{PATH}/SubmitJob", headers=headers)
        response = connection.getresponse()
        assert (response.status, response.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_a_token_names_the_same_caller_over_http(server):
    def found(token):
        header = {"Authorization": f"Bearer {token}"}
        return post(server, "GetJob", {"jobId": job_id}, header).status

    job_id = server.stub.SubmitJob(SUBMISSION, **with_token(ANN)).job.id
    assert [found(token) for token in (ANN, BOB, ANN[:-1])] == [200, 404, 401]
    full = post(server, "SubmitJob", {"problem": tiny()}, {"Authorization": f"Bearer {ANN}"})
    assert (full.status, full.reason, full.headers["Retry-After"]) == (429, "QUEUE_FULL", "2")


def test_with_tokens_a_proxy_may_pass_on_any_host_and_origin(server):
    proxied = {"Host": "planning.example", "Origin": "https://workbench.example"}
    statuses = [
        post(server, "ListJobs", {}, proxied | {"Authorization": f"Bearer {token}"}).status
        for token in (ANN, "Z\xfcrich")
    ]
    assert statuses == [200, 401]


def test_probes_need_no_token(server):
    response = health_pb2_grpc.HealthStub(server.channel).Check(health_pb2.HealthCheckRequest())
    assert response.status == response.SERVING


def test_callers_have_their_own_jobs_request_ids_and_share_of_the_queue(server):
    stub = server.stub
    anns = stub.SubmitJob(SUBMISSION, **with_token(ANN)).job.id
    another = pb.SubmitJobRequest(problem=SUBMISSION.problem)
    assert refusal_of(lambda: stub.SubmitJob(another, **with_token(ANN)))[1] == "QUEUE_FULL"
    bobs = stub.SubmitJob(SUBMISSION, **with_token(BOB)).job.id

    assert [job.id for job in stub.ListJobs(pb.ListJobsRequest(), **with_token(BOB)).jobs] == [bobs]
    for method in ("GetJob", "WatchJob", "CancelJob", "DeleteJob"):
        request = getattr(pb, f"{method}Request")(job_id=anns)
        call = getattr(stub, method)
        assert refusal_of(lambda c=call, r=request: next(c(r, **with_token(BOB))))[0] == "NOT_FOUND"
    assert not stub.GetJob(pb.GetJobRequest(job_id=anns), **with_token(ANN)).job.HasField("result")
    assert "-token-of-" not in server.log.read_text()


@pytest.mark.exhaustive
def test_tokens_can_be_changed_while_it_runs(tmp_path):
    def accepts(token):
        return not server.stub.ListJobs.future(
            pb.ListJobsRequest(), **with_token(token)
        ).exception()

    tokens = tmp_path / "tokens"
    tokens.write_text(f"ann:{ANN}")
    with serving(tmp_path, "--tokens-file", tokens, "--workers", 0) as server:
        tokens.write_text(f"ann:{BOB}", encoding="utf-16")
        wait_for(lambda: accepts(BOB))
        assert not accepts(ANN)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "holds no CALLER:TOKEN line"),
        (f"\n{ANN}", "line 2: must be CALLER:TOKEN"),
        ("ann:-token-of-", "line 1: a token needs 16 characters"),
        (f"ann:{ANN}\nbob:{ANN}", "line 2: another caller has the same token"),
    ],
)
def test_a_bad_tokens_file_is_refused_without_showing_it(tmp_path, text, complaint):
    (tmp_path / "tokens").write_text(text)
    run = turnback("serve", "--tokens-file", tmp_path / "tokens", XDG_DATA_HOME=str(tmp_path))
    assert run.returncode == 2
    assert complaint in run.stderr
    assert "-token-of-" not in run.stderr


@pytest.fixture
def authority(tmp_path):
    authority = trustme.CA()
    own = authority.issue_cert("127.0.0.1")
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    own.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    own.private_key_pem.write_to_path(tmp_path / "key.pem")
    return authority


@contextmanager
def tls_stub(server, authority, identity=None):
    own = (
        (identity.private_key_pem.bytes(), identity.cert_chain_pems[0].bytes()) if identity else ()
    )
    credentials = grpc.ssl_channel_credentials(authority.cert_pem.bytes(), *own)
    with grpc.secure_channel(server.address, credentials, CHANNEL_OPTIONS) as channel:
        yield TurnbackServiceStub(channel)


def submitted_by_https(server, authority, identity=None):
    context = ssl.create_default_context(cadata=authority.cert_pem.bytes().decode())
    if identity:
        identity.configure_cert(context)
    request = {"problem": tiny(), "requestId": SUBMISSION.request_id}
    return post(server, "SubmitJob", request, tls=context).json["job"]["id"]


def tls_arguments(folder):
    files = "--tls-cert", folder / "cert.pem", "--tls-key", folder / "key.pem"
    return "--workers", 0, *files, *WITH_HTTP


def test_tls(authority, tmp_path):
    with serving(tmp_path, *tls_arguments(tmp_path)) as server, tls_stub(server, authority) as stub:
        assert stub.SubmitJob(SUBMISSION).job.id == submitted_by_https(server, authority)
        assert error_of(lambda: server.stub.SubmitJob(SUBMISSION)).code().name == "UNAVAILABLE"


@pytest.mark.exhaustive
def test_a_renewed_certificate_is_served_once_its_key_fits(authority, tmp_path):
    def submitted(trusted):
        with tls_stub(server, trusted) as stub:
            return stub.SubmitJob(SUBMISSION).job.id

    new_authority = trustme.CA()
    renewed = new_authority.issue_cert("127.0.0.1")
    with serving(tmp_path, *tls_arguments(tmp_path)) as server:
        renewed.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
        job_id = submitted(authority)
        assert log_entries(server.log, "keeping the earlier TLS files")
        renewed.private_key_pem.write_to_path(tmp_path / "key.pem")
        assert submitted_by_https(server, new_authority) == submitted(new_authority) == job_id
        assert error_of(lambda: submitted(authority)).code().name == "UNAVAILABLE"


def test_mutual_tls_names_the_caller(authority, tmp_path):
    def submitted(identity):
        with tls_stub(server, authority, identity) as stub:
            return stub.SubmitJob(SUBMISSION).job.id

    ann, ann_again, bob = (authority.issue_cert("a.test", common_name=name) for name in "AAB")
    with serving(
        tmp_path, *tls_arguments(tmp_path), "--tls-client-ca", tmp_path / "ca.pem"
    ) as server:
        assert submitted(ann) == submitted(ann_again) != submitted(bob)
        assert submitted_by_https(server, authority, bob) == submitted(bob)
        for untrusted_cert in (None, trustme.CA().issue_cert("a.test", common_name="A")):
            assert error_of(lambda s=untrusted_cert: submitted(s)).code().name == "UNAVAILABLE"
            with pytest.raises((ssl.SSLError, ConnectionError)):
                submitted_by_https(server, authority, untrusted_cert)


def test_a_key_that_does_not_fit_is_named(authority, tmp_path):
    authority.issue_cert("other.test").private_key_pem.write_to_path(tmp_path / "key.pem")
    run = turnback("serve", *tls_arguments(tmp_path), XDG_DATA_HOME=str(tmp_path))
    assert (run.returncode, "--tls-key must be" in run.stderr) == (2, True)
