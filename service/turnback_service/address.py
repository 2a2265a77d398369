"""HOST:PORT."""

import re
from dataclasses import dataclass
from typing import Self

from turnback_service.loopback import is_loopback

_ADDRESS = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[\w.-]+):(\d{1,5})", re.ASCII)


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _ADDRESS.fullmatch(text)
        if not match or int(match[2]) > 65535:
            raise ValueError(f"{text!a} is not HOST:PORT, such as 127.0.0.1:7451 or [::1]:7451")
        return cls(match[1], int(match[2]))

    @property
    def is_loopback(self) -> bool:
        return is_loopback(self.host)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


DEFAULT_ADDRESS = Address("127.0.0.1", 7451)
