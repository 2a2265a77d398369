"""Conversion goes name for name, so the contract and the solver's types must not drift apart."""

import dataclasses

import pytest

import turnback_solver
from tests.service.harness import solve_request, tiny
from turnback.v1 import (
    evaluation_pb2,
    explanation_pb2,
    problem_pb2,
    scheme_pb2,
    solve_pb2,
    study_pb2,
)
from turnback_service.messages.encode import encode
from turnback_service.messages.requests import read_solve_request

MODULES = (problem_pb2, scheme_pb2, evaluation_pb2, explanation_pb2, solve_pb2, study_pb2)
FILES = [module.DESCRIPTOR for module in MODULES]
MESSAGES = {name: type_ for file in FILES for name, type_ in file.message_types_by_name.items()}
ENUMS = {name: type_ for file in FILES for name, type_ in file.enum_types_by_name.items()}


@pytest.mark.parametrize("name", MESSAGES)
def test_a_message_and_its_dataclass_have_the_same_fields(name):
    fields = {field.name for field in dataclasses.fields(getattr(turnback_solver, name))}
    assert fields == set(MESSAGES[name].fields_by_name)


@pytest.mark.parametrize("name", ENUMS)
def test_the_contract_and_the_solver_have_the_same_enum_values(name):
    unspecified, *values = (value.name for value in ENUMS[name].values)
    prefix = unspecified.removesuffix("UNSPECIFIED")
    in_solver = {prefix + member.name for member in getattr(turnback_solver, name)}
    assert in_solver == set(values) - {"PHASE_QUEUED"}


def test_a_problem_survives_a_round_trip():
    request = solve_request(tiny())
    problem, _ = read_solve_request(request)
    request.problem.CopyFrom(encode(problem_pb2.Problem, problem))
    assert read_solve_request(request)[0] == problem
