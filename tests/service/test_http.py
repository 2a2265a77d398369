import gzip
import json
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import quote

import pytest
from google.protobuf.json_format import ParseDict

from tests.service.harness import (
    TINY_SCHEME,
    cancel,
    http_get,
    job,
    long_request,
    submit,
    tiny,
    wait_for,
)
from tests.service.http_calls import BINARY, PATH, http_address, post
from turnback.v1 import service_pb2 as pb
from turnback_service.api.methods import METHODS
from turnback_service.messages.limits import MAX_MESSAGE_BYTES

STREAM = {"Content-Type": "application/connect+json"}
EVALUATION = {"problem": tiny(), "scheme": json.loads(TINY_SCHEME.read_text())}


def framed(request: dict) -> bytes:
    data = json.dumps(request).encode()
    return b"\0" + len(data).to_bytes(4) + data


def frames(body: bytes):
    while body:
        end = 5 + int.from_bytes(body[1:5])
        yield json.loads(body[5:end])
        body = body[end:]


def test_a_job_is_submitted_and_polled_in_json(server):
    request = {"problem": tiny(), "options": {"timeLimitSeconds": 5}, "labels": {"by": "成都"}}
    job_id = post(server, "SubmitJob", request).json["job"]["id"]
    wait_for(lambda: "result" in post(server, "GetJob", {"job_id": job_id}).json["job"])
    status, text = http_get(
        http_address(server),
        f"{PATH}/GetJob?encoding=json&message={quote(json.dumps({'jobId': job_id}))}",
    )
    assert status == 200
    assert ParseDict(json.loads(text), pb.GetJobResponse()).job == job(server, job_id)
    assert job(server, job_id).labels == {"by": "成都"}


@pytest.mark.parametrize("seed", [2**53 + 1, 2**63 - 1])
def test_a_quoted_seed_is_exact(server, seed):
    request = {"problem": tiny(), "options": {"seed": str(seed)}}
    job_id = post(server, "SubmitJob", request).json["job"]["id"]
    stored = post(server, "GetJob", {"jobId": job_id, "includeProblem": True}).json["job"]
    assert stored["options"]["seed"] == str(seed)


def test_every_form_gives_the_answer_that_grpc_gives(server):
    request = ParseDict(EVALUATION, pb.EvaluateSchemeRequest())
    expected = server.stub.EvaluateScheme(request)
    binary = post(server, "EvaluateScheme", request.SerializeToString(), BINARY)
    assert expected.FromString(binary.body) == expected
    headers = {"Content-Encoding": "gzip", "Accept-Encoding": "gzip"}
    zipped = post(server, "EvaluateScheme", gzip.compress(json.dumps(EVALUATION).encode()), headers)
    assert ParseDict(json.loads(gzip.decompress(zipped.body)), type(expected)()) == expected


def test_a_solve_streams(server):
    *events, end = frames(post(server, "Solve", framed({"problem": tiny()}), STREAM).body)
    assert events[0]["progress"]["sequence"] == "1"
    assert events[-1]["result"]["status"] == "SOLVE_STATUS_OPTIMAL"
    assert "error" not in end


def test_a_watcher_who_hangs_up_frees_the_stream(server):
    job_id = submit(server, long_request())
    with closing(HTTPConnection(http_address(server))) as connection:
        connection.request("POST", f"{PATH}/WatchJob", framed({"jobId": job_id}), STREAM)
        with connection.getresponse() as response:
            assert response.read(5)
            assert server.metric("turnback_open_streams") == 1
    wait_for(lambda: server.metric("turnback_open_streams") == 0)
    cancel(server, job_id)


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_rpc_is_served_and_refuses_an_unknown_field(server, method):
    if method.streams:
        [end] = frames(post(server, method.name, framed({"surprise": 1}), STREAM).body)
        error = end["error"]
    else:
        error = post(server, method.name, {"surprise": 1}).json
    assert error["code"] == "invalid_argument"
    assert error["message"].startswith("surprise: is not a known field")


@pytest.mark.parametrize(
    ("body", "place", "complaint"),
    [
        (b"", "", "the request is empty"),
        (b'{"problem": ', "", "line 1, column 13"),
        (b'{"requestId": "Z\xfcrich"}', "", "is not valid UTF-8"),
        (b"[]", "", "must be an object"),
        (b'{"\\ud800": 1}', '"?"', "is not a known field"),
        (b'{"labels": []}', "labels", "must be an object"),
        (b'{"labels": {"a": 1}}', "labels", "one text for each key"),
        (b'{"labels": {"a": "1", "a": "2"}}', "labels", "one text for each key"),
        (b'{"requestId": "a", "request_id": null}', "request_id", "more than once"),
        (b'{"options": {"study": {"plan": {}, "sweep": {}}}}', "options.study.sweep", "with plan"),
        (b'{"options": {"seed": "9007199254740993.0"}}', "options.seed", "plain digits"),
        (b'{"options": {"seed": 9.007199254740993e15}}', "options.seed", "plain digits"),
        (b'{"options": {"seed": "9223372036854775808"}}', "options.seed", "of 64 bits"),
        (b'{"options": {"method": 1.5}}', "options.method", "METHOD_AUTO"),
        (b"{}", "problem", "is required"),
    ],
)
def test_a_fault_names_its_place(server, body, place, complaint):
    answer = post(server, "SubmitJob", body)
    assert (answer.status, answer.reason) == (400, "INVALID_INPUT")
    assert complaint in answer.faults[place]


@pytest.mark.parametrize("encoding", ["identity", "gzip"])
def test_too_large_a_body_is_refused(server, encoding):
    body = b" " * (MAX_MESSAGE_BYTES + 1)
    body = gzip.compress(body, 1) if encoding == "gzip" else body
    answer = post(server, "SubmitJob", body, {"Content-Encoding": encoding})
    assert (answer.status, answer.json["code"]) == (429, "resource_exhausted")


@pytest.mark.parametrize(
    ("method", "content_type", "status", "advice"),
    [
        ("Submit", "application/json", 404, "no such method"),
        ("SubmitJob", "application/x-www-form-urlencoded", 415, "Content-Type: application/json"),
        ("SubmitJob", "text/plain", 415, "Content-Type: application/json"),
        ("SubmitJob", "multipart/form-data", 415, "Content-Type: application/json"),
        ("SubmitJob", "application/grpc", 415, "gRPC has its own port"),
        ("Solve", "application/grpc+proto", 415, "gRPC has its own port"),
        ("Solve", "application/json", 415, "call SubmitJob and then GetJob"),
    ],
)
def test_a_request_that_is_no_call_gets_advice(server, method, content_type, status, advice):
    answer = post(server, method, {}, {"Content-Type": content_type})
    assert answer.status == status
    assert advice in answer.json["message"]


@pytest.mark.parametrize(
    ("header", "status"),
    [
        ("User-Agent", 200),
        ("X-Request-Id", 200),
        ("Content-Type", 415),
        ("Connect-Timeout-Ms", 400),
    ],
)
def test_a_header_may_hold_any_byte(server, header, status):
    assert post(server, "ListJobs", {}, {header: b"Z\xfcrich"}).status == status
