"""JSON values to messages, by protobuf's `json_format`."""

from contextlib import suppress
from itertools import chain
from typing import Any, TypeVar

from google.protobuf.json_format import ParseDict, ParseError
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from turnback_service.files.json_errors import UnreadableFileError
from turnback_service.files.json_faults import FaultSearch
from turnback_service.files.json_text import parse_json
from turnback_service.messages.findings import Findings
from turnback_solver import Fault

M = TypeVar("M", bound=Message)

_REFUSALS = (ParseError, OverflowError)


def parse_json_request(kind: type[M], data: bytes) -> M:
    """Raises `InvalidInputError` if it is no such message, or is past a limit."""
    request, findings = kind(), Findings()
    try:
        fill(request, parse_json(data), "", findings)
    except UnreadableFileError as error:
        findings.reject(error.place, error.reason if error.place else f"the request {error}")
    findings.raise_if_any()
    return request


def fill(message: Message, value: Any, path: str, findings: Findings) -> None:
    """Parses `value` into `message`, or else leaves that empty and reports every fault."""
    kind = message.DESCRIPTOR
    if not any(FaultSearch(_is_misread, findings.hint).faults(kind, value, path)):
        with suppress(*_REFUSALS):
            ParseDict(value, message)
            return
    # `json_format` stops at the first fault, and does not always say where that is.
    faults = FaultSearch(_is_misread_or_refused, findings.hint).faults(kind, value, path)
    findings.add(chain([next(faults, Fault(path, f"is not a {kind.name}"))], faults))
    findings.suppress_under(path)
    message.Clear()


def _is_misread(field: Any, value: Any) -> bool:
    """`json_format` takes true for 1, any number for an enum, and "1.0e18" through a float."""
    if isinstance(value, bool):
        return bool(field.type != field.TYPE_BOOL)
    if enum := field.enum_type:
        return not any(value in (each.name, each.number) for each in enum.values)
    if field.type == field.TYPE_INT64 and not str(value).removeprefix("-").isdecimal():
        return _is_refused(field, value) or abs(float(value)) >= 2**53
    return False


def _is_refused(field: Any, value: Any) -> bool:
    is_entry = field.is_repeated and not field.message_type
    with suppress(*_REFUSALS):
        alone = {field.name: [value] if is_entry else value}
        ParseDict(alone, GetMessageClass(field.containing_type)())
        return False
    return True


def _is_misread_or_refused(field: Any, value: Any) -> bool:
    return _is_misread(field, value) or _is_refused(field, value)
