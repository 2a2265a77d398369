"""What is past a limit is refused in little memory, and what is within them all is served."""

import json
import random
import sqlite3
from contextlib import ExitStack, closing

import pytest

from tests.service.harness import TINY, error_of, faults_of, solve_request, submit, tiny, watch
from tests.service.http_calls import BINARY, PATH, post
from tests.support.oversized import (
    DOCUMENTS,
    REQUESTS,
    document,
    empty_flows,
    field,
    peak_megabytes,
)
from turnback import load_problem
from turnback.v1 import service_pb2 as pb
from turnback.v1.problem_pb2 import Demand
from turnback.v1.solve_pb2 import Result
from turnback_service.api.intake import Intake
from turnback_service.client import Client
from turnback_service.files.json_census import JsonCensus
from turnback_service.files.json_errors import UnreadableFileError
from turnback_service.files.json_message import parse_json_request
from turnback_service.files.json_text import MAX_FILE_BYTES, load_json
from turnback_service.jobs.errors import BusyError
from turnback_service.messages.limits import MAX_MESSAGE_BYTES, SMALL_REQUEST_BYTES
from turnback_service.messages.wire import parse_binary
from turnback_solver import Demand as SolverDemand
from turnback_solver import Flow, InvalidInputError, Line, Problem

MOST_MEGABYTES = 150


@pytest.mark.parametrize("name", REQUESTS)
def test_a_request_past_a_limit(server, name):
    make, complaint = REQUESTS[name]
    data, before = make(), peak_megabytes(server.process.pid, reset=True)
    error = error_of(lambda: server.channel.unary_unary(f"{PATH}/SubmitJob")(data))
    assert error.code().name == "INVALID_ARGUMENT"
    assert complaint in error.details()
    assert post(server, "SubmitJob", data, BINARY).json["message"] == error.details()
    assert peak_megabytes(server.process.pid) - before < MOST_MEGABYTES


@pytest.mark.parametrize("name", DOCUMENTS)
def test_json_past_a_limit(server, tmp_path, name):
    data, complaint = document(name, 16_000_000), DOCUMENTS[name][-1]
    before = peak_megabytes(server.process.pid, reset=True)
    assert complaint in post(server, "ValidateProblem", data).json["message"]
    assert peak_megabytes(server.process.pid) - before < MOST_MEGABYTES
    (tmp_path / "p.json").write_bytes(data)
    with pytest.raises(InvalidInputError, match=complaint):
        load_problem(tmp_path / "p.json")


def test_a_list_is_measured_in_any_encoding_and_named_by_its_path(tmp_path):
    periods = [{"demand": {"flows": [0] * count}} for count in (250_000, 250_001)]
    (tmp_path / "p.json").write_text(json.dumps({"demand_periods": periods}), "utf-16")
    with pytest.raises(UnreadableFileError, match=r"^demand_periods\[1\]\.demand\.flows: has over"):
        load_json(str(tmp_path / "p.json"))


def test_flows_past_the_limit_of_faults_are_refused_as_they_are_read():
    with pytest.raises(InvalidInputError, match="limit of 5,000 faults"):
        parse_json_request(pb.SolveRequest, b'{"problem": %b}' % empty_flows())


def test_only_a_result_may_be_a_larger_file(tmp_path):
    (tmp_path / "r.json").write_bytes(b'{"status": 1}'.ljust(MAX_FILE_BYTES + 1))
    assert load_json(str(tmp_path / "r.json"), may_be_result=True) == {"status": 1}
    with pytest.raises(UnreadableFileError, match="64 MiB"):
        load_json(str(tmp_path / "r.json"))


@pytest.mark.parametrize("seed", range(20))
def test_values_are_counted_wherever_the_pieces_end(seed):
    def drawn(depth):
        """A value, and how many it holds. No list is empty, since that counts as holding one."""
        if not depth or draws.random() < 0.2:
            return "".join(draws.choices('\\"[]{},:站', k=draws.randrange(6))), 0
        values, counts = zip(*(drawn(depth - 1) for _ in range(draws.randint(1, 4))), strict=True)
        keyed = {f'"{index}\\': value for index, value in enumerate(values)}
        return draws.choice([list(values), keyed]), len(values) + sum(counts)

    draws, census = random.Random(seed), JsonCensus()
    value, count = drawn(4)
    data, size = json.dumps(value, ensure_ascii=False).encode(), seed + 1
    for at in range(0, len(data), size):
        census.add(data[at : at + size])
    assert census.values == count


def test_the_library_refuses_a_size_before_it_walks_the_list_and_stops_at_many_faults():
    good = vars(load_problem(TINY))
    with pytest.raises(InvalidInputError) as raised:
        Problem(**good | {"line": Line(stations=[None] * 251, sections=[])})
    assert str(raised.value) == "line.stations: has 251 entries; the limit is 250"
    strangers = SolverDemand(flows=[Flow(origin="?", destination="?", trips_per_hour=1)] * 9000)
    with pytest.raises(InvalidInputError, match=r"stopped at the limit of 5,000 faults$") as raised:
        Problem(**good | {"demand": strangers})
    assert len(raised.value.faults) == 5001


@pytest.mark.parametrize("padding", [0, SMALL_REQUEST_BYTES], ids=["small", "large"])
@pytest.mark.parametrize("data", [b"\xff" * 9, b"\x0a\x05\x00", field(3, b"Z\xfcrich")])
def test_bytes_that_are_no_request(server, data, padding):
    data = field(3, b"x" * padding) + data
    for call in (
        server.channel.unary_unary(f"{PATH}/SubmitJob"),
        server.channel.unary_stream(f"{PATH}/Solve"),
    ):
        assert faults_of(lambda call=call: next(call(data))) == ([""], 1)


def test_counting_refuses_only_the_damage_that_parsing_refuses():
    request, draws = solve_request(tiny(), time_limit_seconds=1), random.Random(0)
    request.options.study.sweep.demand_levels[:] = [1, 2]
    request.options.study.sweep.fleet_sizes[:] = [3, 300]
    outcomes = set()
    for _ in range(300):
        damaged = bytearray(request.SerializeToString())
        damaged[draws.randrange(len(damaged))] = draws.randrange(256)
        small, large = (
            _parsed(field(3, b"x" * padding) + damaged) for padding in (0, SMALL_REQUEST_BYTES)
        )
        assert small == large
        outcomes.add(small is None)
    assert outcomes == {True, False}


def _parsed(data):
    try:
        return parse_binary(pb.SolveRequest, data).problem.SerializeToString()
    except InvalidInputError:
        return None


def test_the_request_with_the_most_entries_that_is_valid_is_parsed():
    flow = Demand(flows=[{"origin": "A", "destination": "B", "trips_per_hour": 1}])
    demand = flow.SerializeToString() * (MAX_MESSAGE_BYTES // flow.ByteSize() // 4 - 10)
    data = field(2, field(10, field(2, field(2, field(2, demand)) * 4)))
    assert MAX_MESSAGE_BYTES - 1000 < len(data) <= MAX_MESSAGE_BYTES
    assert len(parse_binary(pb.SolveRequest, data).options.study.sweep.demands) == 4


def test_a_large_request_is_checked_in_full(server):
    flows = [{"origin": "A", "destination": "B", "trips_per_hour": n % 2} for n in range(10_000)]
    problem = tiny() | {"demand": {"flows": flows}}
    assert post(server, "ValidateProblem", {"problem": problem}).status == 200
    del flows[-1]["trips_per_hour"]
    faults = post(server, "ValidateProblem", {"problem": problem}).faults
    assert faults == {"problem.demand.flows[9999].trips_per_hour": "is required"}


def test_large_requests_share_the_memory_and_hold_up_no_small_one():
    intake = Intake()
    with ExitStack() as held:
        for caller, refused in (("ann", "ann"), ("bob", "eve")):
            for _ in range(4):
                held.enter_context(intake.holding(caller, MAX_MESSAGE_BYTES))
            with pytest.raises(BusyError):
                held.enter_context(intake.holding(refused, SMALL_REQUEST_BYTES + 1))
        held.enter_context(intake.holding("ann", SMALL_REQUEST_BYTES))
    with intake.holding("ann", MAX_MESSAGE_BYTES):
        pass


@pytest.mark.exhaustive
def test_a_result_of_any_size_is_retrieved(server):
    job_id = submit(server, solve_request(tiny()))
    list(watch(server, job_id))
    large = Result(notices=["x" * 1000] * 70_000)
    with closing(sqlite3.connect(server.log.with_name("jobs.sqlite"), 60)) as database, database:
        database.execute(
            "UPDATE turnback_job_payloads SET result = ? "
            "WHERE job_number = (SELECT number FROM turnback_jobs WHERE id = ?)",
            (large.SerializeToString(), job_id),
        )
    with Client(server.address) as client:
        assert list(client.watch(job_id))[-1] == large
    answer = post(server, "GetJob", pb.GetJobRequest(job_id=job_id).SerializeToString(), BINARY)
    assert pb.GetJobResponse.FromString(answer.body).job.result == large
    server.stub.DeleteJob(pb.DeleteJobRequest(job_id=job_id))
