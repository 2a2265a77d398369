"""Phrases that errors and assumptions share."""

import re
from collections.abc import Iterable

from turnback_solver.service_api import clock_time, quoted

_MOST_LISTED = 8


def listed(phrases: Iterable[str]) -> str:
    every = list(phrases)
    more = f" and {len(every) - _MOST_LISTED:,} more" if len(every) > _MOST_LISTED else ""
    return ", ".join(every[:_MOST_LISTED]) + more


def named(names: Iterable[str]) -> str:
    return listed(map(quoted, names))


def times_of(span: tuple[int, int]) -> str:
    return f"{clock_time(span[0])} to {clock_time(span[1])}"


def amount(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


def as_argument(text: str) -> str:
    """For a command that the user may copy."""
    return text if re.fullmatch(r"[\w=:./-]+", text) else quoted(text)
