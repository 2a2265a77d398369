import os
import signal

import grpc
import pytest

from tests.service.harness import (
    PATIENCE_SECONDS,
    is_running,
    long_request,
    solve_request,
    tiny,
    turnback,
    until_first_scheme,
    wait_for,
)
from turnback.v1.solve_pb2 import STOP_REASON_CANCELLED
from turnback_service.api.address import Address


def test_a_crashed_solver_fails_only_its_own_job(own_server):
    doomed = own_server.stub.Solve(long_request())
    until_first_scheme(doomed)
    waiting = own_server.stub.Solve(solve_request(tiny()))
    next(waiting)
    os.kill(own_server.solver_pids()[0], signal.SIGKILL)

    with pytest.raises(grpc.RpcError) as raised:
        list(doomed)
    assert raised.value.code() is grpc.StatusCode.INTERNAL
    assert "signal 9" in raised.value.details()
    assert list(waiting)[-1].result.scheme.routes


def test_a_solver_process_is_reused(server):
    before = server.solver_pids()
    for _ in range(2):
        assert list(server.stub.Solve(solve_request(tiny())))[-1].HasField("result")
    assert server.solver_pids() == before


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_stopping_server_hands_out_the_best_scheme(own_server, number):
    stream = own_server.stub.Solve(long_request())
    until_first_scheme(stream)
    own_server.process.send_signal(number)

    result = list(stream)[-1].result
    assert result.stop_reason == STOP_REASON_CANCELLED
    assert result.scheme.routes
    assert own_server.process.wait(PATIENCE_SECONDS) == 0
    assert not any(map(is_running, own_server.solver_pids()))
    assert "Traceback" not in own_server.log.read_text()


def test_no_solver_outlives_a_killed_server(own_server):
    stream = own_server.stub.Solve(long_request())
    until_first_scheme(stream)
    pids = own_server.solver_pids()
    assert [is_running(pid) for pid in pids] == [True, True]
    own_server.process.kill()
    wait_for(lambda: not any(map(is_running, pids)))


def test_a_port_in_use_is_an_error(server):
    run = turnback("serve", "--listen", server.address.replace("127.0.0.1", "localhost"))
    assert run.returncode == 1
    assert run.stderr.startswith("cannot listen on localhost:")


def test_listening_beyond_loopback_takes_a_flag():
    run = turnback("serve", "--listen", "0.0.0.0:0")
    assert run.returncode == 2
    assert "--allow-unauthenticated" in run.stderr


@pytest.mark.parametrize(
    ("text", "loopback"),
    [("127.0.0.2:1", True), ("[::1]:1", True), ("[::]:1", False), ("localhost.example:1", False)],
)
def test_which_addresses_are_loopback(text, loopback):
    assert Address.parse(text).is_loopback is loopback


@pytest.mark.parametrize("text", ["7451", ":7451", "localhost", "localhost:65536", "::1:7451"])
def test_malformed_addresses(text):
    with pytest.raises(ValueError, match="HOST:PORT"):
        Address.parse(text)
