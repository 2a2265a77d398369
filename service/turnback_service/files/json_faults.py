"""Names the place of each fault in JSON, including those that `json_format` lets through."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from turnback.v1.problem_pb2 import Flow
from turnback_service.files.json_text import REPEATED
from turnback_service.messages.findings import join
from turnback_service.messages.limits import excess
from turnback_solver import Fault
from turnback_solver.service_api import quoted

_WANTED = {
    FieldDescriptor.TYPE_BOOL: "true or false",
    FieldDescriptor.TYPE_DOUBLE: "a number",
    FieldDescriptor.TYPE_INT32: "a whole number of 32 bits",
    FieldDescriptor.TYPE_INT64: "a whole number of 64 bits, in plain digits",
    FieldDescriptor.TYPE_MESSAGE: "an object with one text for each key",
    FieldDescriptor.TYPE_STRING: "Unicode text in double quotes",
}


@dataclass(frozen=True)
class FaultSearch:
    # Whether a field cannot take a value.
    is_wrong: Callable[[Any, Any], bool]
    spelling_hint: Callable[[str, tuple[str, ...]], str]

    def faults(self, descriptor: Any, members: Any, path: str) -> Iterator[Fault]:
        if not isinstance(members, dict):
            yield _wrong(path, "an object", members)
            return
        if descriptor is Flow.DESCRIPTOR:
            # Found before parsing, which takes over a second for 250,000 flows.
            missing = (end for end in ("origin", "destination") if end not in members)
            yield from (Fault(join(path, end), "is required") for end in missing)
        fields, chosen = _fields_by_key(descriptor), dict[Any, str]()
        for key, value in members.items():
            if (field := fields.get(key)) is None:
                yield self._unknown(key, tuple(descriptor.fields_by_name), path)
                continue
            place, oneof = join(path, field.name), field.containing_oneof
            if value is REPEATED or (key != field.name and field.name in members):
                yield Fault(place, "is given more than once")
            elif value is None:
                continue
            elif oneof and chosen.setdefault(oneof, key) != key:
                yield Fault(place, f"cannot be given together with {chosen[oneof]}")
            elif field.is_repeated and not _is_map(field):
                yield from self._in_list(field, value, place)
            else:
                yield from self._in_value(field, value, place)

    def _in_list(self, field: Any, entries: Any, path: str) -> Iterator[Fault]:
        if not isinstance(entries, list):
            yield _wrong(path, "a list", entries)
        elif complaint := excess(field, len(entries)):
            yield Fault(path, complaint)
        else:
            for index, entry in enumerate(entries):
                yield from self._in_value(field, entry, f"{path}[{index}]")

    def _in_value(self, field: Any, value: Any, path: str) -> Iterator[Fault]:
        if field.message_type and not _is_map(field):
            yield from self.faults(field.message_type, value, path)
        elif self.is_wrong(field, value):
            wanted = (
                _WANTED.get(field.type) or f"one of {', '.join(field.enum_type.values_by_name)}"
            )
            yield _wrong(path, wanted, value)

    def _unknown(self, key: str, names: tuple[str, ...], path: str) -> Fault:
        place = join(path, key if key.isidentifier() and len(key) <= 60 else quoted(key))
        advice = self.spelling_hint(key, names) or f"; the fields here are {', '.join(names)}"
        return Fault(place, f"is not a known field{advice}")


def _wrong(path: str, wanted: str, value: Any) -> Fault:
    if isinstance(value, dict | list):
        shown = "{...}" if isinstance(value, dict) else "[...]"
    else:
        shown = json.dumps(value, ensure_ascii=False, default=lambda _: "given twice")[:60]
    return Fault(path, f"must be {wanted}, not {shown}")


@cache
def _is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


@cache
def _fields_by_key(descriptor: Any) -> dict[str, Any]:
    return {key: field for field in descriptor.fields for key in (field.name, field.json_name)}
