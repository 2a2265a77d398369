"""What every reader is told, and where it records what it had to assume."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from turnback_solver.service_api import MAX_ASSUMPTION_LENGTH


@dataclass(frozen=True, kw_only=True)
class Reading:
    """`columns` maps a heading that we know to the one that the user's table has in its place."""

    encoding: str | None = None
    decimal_mark: str | None = None
    timezone: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)

    def assume(self, sentence: str) -> None:
        if len(sentence) > MAX_ASSUMPTION_LENGTH:
            sentence = sentence[: MAX_ASSUMPTION_LENGTH - 3] + "..."
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)
