"""Solver types to messages, name for name. `None` becomes an unset field."""

import dataclasses
import re
from enum import Enum
from typing import Any, TypeVar

from google.protobuf.message import Message

M = TypeVar("M", bound=Message)


def encode(message_type: type[M], value: object) -> M:
    return message_type(**_plain(value))


def _plain(value: Any) -> Any:
    """The value as a message's constructor takes it."""
    if dataclasses.is_dataclass(value):
        fields = dataclasses.fields(value)
        return {field.name: _plain(getattr(value, field.name)) for field in fields}
    if isinstance(value, Enum):
        prefix = re.sub(r"(?<=.)(?=[A-Z])", "_", type(value).__name__).upper()
        return f"{prefix}_{value.name}"
    if isinstance(value, tuple):
        return [_plain(entry) for entry in value]
    return value
