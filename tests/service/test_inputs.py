import json
from functools import reduce
from pathlib import Path

import pytest
from google.protobuf.json_format import ParseDict

from tests.service.harness import TINY, TINY_SCHEME, tiny
from turnback.v1.service_pb2 import SolveRequest
from turnback_service.cli.shared.exits import CommandError
from turnback_service.cli.shared.inputs import evaluate_input, solve_input
from turnback_service.files.json_message import parse_json_request
from turnback_solver import InvalidInputError


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(content, name="p.json"):
    if not isinstance(content, bytes):
        content = (content if isinstance(content, str) else json.dumps(content)).encode()
    Path(name).write_bytes(content)
    return name


def read(content):
    return solve_input(written(content), None, {}, {}).problem


def complaints(content):
    with pytest.raises(CommandError) as raised:
        read(content)
    return [line.removeprefix("p.json: ") for line in raised.value.lines]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_encoding_is_read(encoding, mark):
    text = json.dumps(tiny() | {"name": "成都"}, ensure_ascii=False)
    assert read((mark + text).encode(encoding)).name == "成都"


def test_camel_case_and_quoted_numbers_are_read():
    text = TINY.read_text().replace('"stop_seconds": 45', '"stopSeconds": "45"')
    assert read(text) == read(tiny())


def test_zero_differs_from_unset():
    assert read(tiny() | {"rules": {"max_express_routes": 0}}).rules.max_express_routes == 0
    assert read(tiny() | {"rules": {"max_express_routes": None}}).rules.max_express_routes is None


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "is empty"),
        ("[]", "must be an object"),
        ('{"name": "a",\n}', "remove the comma"),
        ('{"name": ', "expecting value, at the end"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ('{"name": "Zürich"}'.encode("cp1252"), "at line 1; save it as UTF-8"),
        ('{"routes": []}', "holds a scheme"),
    ],
)
def test_a_file_that_holds_no_problem_gets_one_complaint(content, complaint):
    [line] = complaints(content)
    assert complaint in line


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"line"', '"lien"', 'lien: is not a known field; did you mean "line"?'),
        ('"stations"', '"statoins"', "line.statoins: is not a known field; did you"),
        ('"length_km": 6', '"lenght_km": 6', "line.sections[0].lenght_km: is not a known field"),
        ('"length_km": 6, ', "", "line.sections[0].length_km: is required"),
        ('"length_km": 6', '"length_km": "6 km"', "line.sections[0].length_km: must be a number"),
        ('"length_km": 6', '"length_km": true', "line.sections[0].length_km: must be a number"),
        ('"length_km": 6', '"length_km": NaN', "line.sections[0].length_km: must be a number"),
        ('"length_km": 6', '"length_km": "NaN"', "line.sections[0].length_km: must be a finite"),
        ('"length_km": 6', '"length_km": 1e999', "line.sections[0].length_km: must be a number"),
        ('"id": "A"', '"id": 1', "line.stations[0].id: must be Unicode text"),
        ('"Airport"', '"\\ud800"', "line.stations[0].name: must be Unicode text"),
        ('"max_routes": 2', '"max_routes": 2.5', "rules.max_routes: must be a whole number"),
        ('"max_routes": 2', '"max_routes": 1e12', "rules.max_routes: must be a whole number of 32"),
        ('"max_routes": 2', '"max_routes": 2, "max_routes": 3', "rules.max_routes: is given more"),
        ('"max_routes": 2', '"max_routes": 2, "maxRoutes": 3', "rules.max_routes: is given more"),
    ],
)
def test_one_slip_is_one_fault(old, new, complaint):
    [line] = complaints(TINY.read_text().replace(old, new))
    assert line.startswith(complaint)


def test_faults_in_the_json_come_together():
    problem = tiny() | {"trainTypes": [], "passenger_costs": []}
    problem["line"]["stations"][2]["id"] = 3
    problem["rules"]["max_rotues"] = 3
    assert {line.split(":")[0] for line in complaints(problem)} == {
        "line.stations[2].id",
        "passenger_costs",
        "rules.max_rotues",
        "train_types",
    }


def test_faults_in_the_problem_come_together():
    problem = tiny()
    del problem["passenger_costs"]
    problem["line"]["sections"].pop()
    problem["demand"]["flows"][1]["origin"] = "Z"
    assert [line.split(":")[0] for line in complaints(problem)] == [
        "passenger_costs",
        "line.sections",
        "demand.flows[1].origin",
    ]


@pytest.mark.parametrize(
    "value",
    [True, 1.5, 2**1024, "x", "\ud800", [], [None], [[]], {}, {"x": 1}],
    ids=lambda value: ascii(value)[:9],
)
def test_any_field_takes_a_value_or_names_itself(value):
    def fields(descriptor, path=()):
        for field in descriptor.fields:
            yield (*path, field.name)
            if field.message_type and not field.is_repeated:
                yield from fields(field.message_type, (*path, field.name))

    for path in fields(SolveRequest.DESCRIPTOR):
        document = reduce(lambda inner, name: {name: inner}, reversed(path), value)
        try:
            request = parse_json_request(SolveRequest, json.dumps(document).encode())
        except InvalidInputError as error:
            places = [fault.path for fault in error.faults]
        else:
            places = []
            assert request == ParseDict(document, SolveRequest())
        assert all(place.startswith(".".join(path)) for place in places)


def test_a_repeated_slip_does_not_crowd_out_another():
    flows = [{"origin": "Z", "destination": "A", "trips_per_hour": 1}] * 1000
    lines = complaints(tiny() | {"demand": {"flows": flows}, "rules": {"max_routes": 0}})
    assert len(lines) < 100
    assert lines[-2].startswith("rules.max_routes")
    assert lines[-1] == f"... and {1001 - len(lines[:-1])} more"


def test_an_oversized_list_is_refused_without_reading_it():
    problem = tiny()
    problem["line"]["stations"] = [{"nonsense": 1}] * 251
    assert complaints(problem) == ["line.stations: has 251 entries; the limit is 250"]


def test_faults_name_their_file_or_flag():
    start = written({"routes": [{"stops": ["A", "Z"], "frequency": 4}]}, "s.json")
    with pytest.raises(CommandError) as raised:
        solve_input(str(TINY), start, {"method": "magic"}, {"seed": -1, "threads": 0})
    sources = {line.split(":")[0] for line in raised.value.lines}
    assert sources == {"s.json", "--method", "--seed", "--threads"}


def test_a_scheme_may_come_inside_a_result():
    result = {"status": "SOLVE_STATUS_FEASIBLE", "scheme": json.loads(TINY_SCHEME.read_text())}
    assert evaluate_input(str(TINY), written(result)) == evaluate_input(str(TINY), str(TINY_SCHEME))


def test_a_result_without_a_scheme_is_refused():
    with pytest.raises(CommandError, match="a result that holds no scheme"):
        evaluate_input(str(TINY), written({"status": "SOLVE_STATUS_INFEASIBLE"}))
