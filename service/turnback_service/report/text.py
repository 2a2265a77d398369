"""Text and numbers made fit for a terminal."""

import re
from collections.abc import Iterable

from google.protobuf.message import Message
from rich.cells import cell_len, set_cell_size

# Control characters, line separators and bidirectional overrides: a terminal would obey them.
_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")

MISSING = "-"


def printable(text: str, encoding: str) -> str:
    """The text with escapes for whatever the terminal would obey, or cannot show."""
    escaped = _CONTROL_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], text)
    return escaped.encode(encoding, "backslashreplace").decode(encoding)


def can_show(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text


def shortened(text: str, cells: int, among: Iterable[str] = ()) -> str:
    """Cuts the end; or the middle, if another name `among` these would be left the same."""
    if cell_len(text) <= cells:
        return text
    head = set_cell_size(text, cells - 2).rstrip()
    if not any(other != text and other.startswith(head) for other in among):
        return f"{head}.."
    tail = set_cell_size(text[::-1], (cells - 2) // 3).rstrip()[::-1]
    return f"{set_cell_size(text, cells - 2 - cell_len(tail)).rstrip()}..{tail}"


def figure(message: Message, field: str) -> float | None:
    return getattr(message, field) if message.HasField(field) else None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def money(amount: float, currency: str = "") -> str:
    """Such as "1,250 EUR". The currency is users' text, and is not escaped here."""
    number = f"{amount:.2f}" if 0 < abs(amount) < 1000 else f"{amount:,.0f}"
    return f"{number} {currency.strip()}".rstrip()


def rounded(amount: float, digits: int) -> str:
    """To so many significant digits, such as "38,000"."""
    return f"{float(f'{amount:.{digits}g}'):,.12g}"


def per(whole_day: bool) -> str:
    """What a cost is for."""
    return "a day" if whole_day else "an hour"


def in_currency(label: str, currency: str) -> str:
    """A heading for bare amounts, such as "Cost an hour, EUR"."""
    return f"{label}, {currency.strip()}" if currency.strip() else label


def past_the_hour(seconds: float) -> str:
    """Such as "05m27s", which nobody takes for a time of day."""
    return "{:02}m{:02}s".format(*divmod(round(seconds) % 3600, 60))


def route_label(index: int, *, through: bool = False) -> str:
    """Such as "2", or "T2" for the second through route."""
    return f"{'T' * through}{index + 1}"
