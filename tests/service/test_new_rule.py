"""A rule that is added to the solver and the contract needs no edit in the service."""

import runpy
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Annotated

import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

import turnback_solver
from tests.service.harness import solve_request, tiny
from turnback.v1 import problem_pb2
from turnback.v1.day_plan_pb2 import DayPlan
from turnback_service.files.importing import settings
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.messages.decode import decode
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings
from turnback_service.report.sheets import inputs
from turnback_service.report.subject import Subject
from turnback_solver import scenarios, service_api
from turnback_solver._fields import Setting


@pytest.fixture(
    params=[("rules", "Rules"), ("timetable_rules", "TimetableRules")], ids=lambda p: p[0]
)
def extended(request, monkeypatch):
    """A group of rules with `max_drivers` added, as a dataclass and as a message."""
    group, name = request.param

    @dataclass(frozen=True, kw_only=True)
    class Extended(getattr(turnback_solver, name)):
        max_drivers: Annotated[int | None, Setting("Most drivers")] = None

    monkeypatch.setattr(turnback_solver, name, Extended)
    monkeypatch.setattr(turnback_solver.rules, name, Extended)
    monkeypatch.setattr(service_api, "SETTING_FIELDS", fresh(scenarios, "SETTING_FIELDS"))
    file = descriptor_pb2.FileDescriptorProto(name="extended.proto")
    message = file.message_type.add(name=name)
    for field in getattr(problem_pb2, name).DESCRIPTOR.fields:
        message.field.add(name=field.name, number=field.number, type=field.type)
    message.field.add(name="max_drivers", number=999, type="TYPE_INT32")
    descriptor = descriptor_pool.DescriptorPool().AddSerializedFile(file.SerializeToString())
    contract = message_factory.GetMessageClass(descriptor.message_types_by_name[name])
    return SimpleNamespace(group=group, dataclass=Extended, message=contract)


def fresh(module, name):
    """From a copy of the module that has seen the new rule, leaving the real one alone."""
    return runpy.run_path(module.__file__)[name]


def test_it_crosses_the_contract(extended):
    rules = extended.dataclass(max_drivers=7)
    assert decode(extended.dataclass, encode(extended.message, rules), "", Findings()) == rules


def test_import_takes_it_as_a_whole_number(extended):
    key, read = f"{extended.group}.max_drivers", fresh(settings, "Settings")
    assert repr(read(None, {key: "7"}, Reading()).get(key)) == "7"
    with pytest.raises(UnusableInputError, match="whole number"):
        read(None, {key: "7.5"}, Reading())


@pytest.mark.parametrize(("value", "shown"), [(7, "7"), (None, "no limit")])
def test_the_report_lists_it(extended, value, shown):
    rules = {"rules": problem_pb2.Rules(), "timetable_rules": problem_pb2.TimetableRules()}
    rules[extended.group] = extended.message(max_drivers=value)
    result = SimpleNamespace(
        rules=rules["rules"],
        timetable=SimpleNamespace(rules=rules["timetable_rules"], HasField=lambda _: False),
        day_plan=DayPlan(),
        HasField=lambda field: field == "timetable",
    )
    table = next(fresh(inputs, "input_sheets")(Subject(solve_request(tiny()).problem, result)))
    cell = dict(table.rows)["Most drivers"]
    assert getattr(cell, "text", cell) == shown
