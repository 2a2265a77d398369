"""The messages of an answer, as the solver's types again.

Unlike a request, an answer needs no checks, and what a newer server adds to it can be left out.
"""

from enum import Enum
from typing import Any, TypeVar

from google.protobuf.message import Message

from turnback_solver.service_api import fields_of

T = TypeVar("T")


def restored(kind: type[T], message: Message) -> T:
    values: dict[str, Any] = {}
    for field in fields_of(kind):
        declared = message.DESCRIPTOR.fields_by_name[field.name]
        value = getattr(message, field.name)
        if field.repeated:
            values[field.name] = tuple(_value(field.kind, declared, each) for each in value)
        elif not declared.has_presence or message.HasField(field.name):
            values[field.name] = _value(field.kind, declared, value)
        elif field.optional:
            values[field.name] = None
        elif not hasattr(kind, field.name):  # It has no default of its own.
            values[field.name] = _value(field.kind, declared, value)
    return kind(**values)


def _value(kind: type, declared: Any, value: Any) -> Any:
    if isinstance(value, Message):
        return restored(kind, value)
    if not issubclass(kind, Enum):
        return value
    known = declared.enum_type.values_by_number
    prefix = known[0].name.removesuffix("UNSPECIFIED")
    return kind.__members__.get(known[value].name.removeprefix(prefix)) if value in known else None
