"""Without tokens, a page in the browser of the server's own user cannot reach it."""

import pytest

from tests.service.harness import http_get, tiny
from tests.service.http_calls import PATH, http_address, post
from turnback_service.loopback import why_foreign

FOREIGN = [
    {"Host": "rebound.example:7452"},
    {"Host": "localhost.rebound.example"},
    {"Host": "127.0.0.1.rebound.example"},
    {"Host": "0.0.0.0:7452"},
    {"Host": ""},
    {"Host": "Z\xfcrich"},
    {"Origin": "https://rebound.example"},
    {"Origin": "http://localhost:80@rebound.example"},
    {"Origin": "null"},
    {"Sec-Fetch-Site": "cross-site"},
]
LOCAL = [
    {"Host": "LocalHost"},
    {"Host": "[::1]:8000"},
    {"Host": "127.0.0.2:1"},
    {"Origin": "http://localhost:3000", "Sec-Fetch-Site": "cross-site"},
    {"Sec-Fetch-Site": "none"},
]


def statuses(server, headers):
    metrics = server.await_entry("serving metrics")["address"]
    return [
        post(server, "ListJobs", {}, headers).status,
        http_get(http_address(server), f"{PATH}/ListJobs?encoding=json&message=%7B%7D", headers)[0],
        http_get(metrics, "/metrics", headers)[0],
        http_get(metrics, "/livez", headers)[0],
    ]


@pytest.mark.parametrize("headers", FOREIGN, ids=ascii)
def test_a_foreign_request_gets_only_the_probes(server, headers):
    assert statuses(server, headers) == [403, 403, 403, 200]


@pytest.mark.parametrize("headers", LOCAL, ids=ascii)
def test_any_loopback_name_and_port_is_answered(server, headers):
    assert statuses(server, headers) == [200] * 4


def test_a_refused_submission_makes_no_job(server):
    labels = {"from": "rebound"}
    request = {"problem": tiny(), "labels": labels}
    answer = post(server, "SubmitJob", request, {"Origin": "https://rebound.example"})
    assert "Origin must name localhost" in answer.json["message"]
    assert post(server, "ListJobs", {"filter": {"labels": labels}}).json == {}


@pytest.mark.parametrize(
    ("local_address", "refused"),
    [("::1", True), ("::ffff:127.0.0.1", True), ("192.0.2.1", False), ("::ffff:192.0.2.1", False)],
)
def test_a_listener_on_every_address_checks_what_comes_by_loopback(local_address, refused):
    assert bool(why_foreign(local_address, {"host": "planning.example"})) is refused
