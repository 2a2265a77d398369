"""Whether a matrix has its origins down the side or along the top."""

import re

from turnback_service.files.importing.demand.counts import DemandSource
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Grid, Row
from turnback_solver.service_api import quoted

_ENDS = re.compile(
    r"(?<![a-z])(?:(?P<origin>from|o|orig[a-z]*|entry|entries|ent|boarding|von|quelle)"
    r"|(?P<destination>to|d|dest[a-z]*|exits?|ext|alighting|nach|ziel))(?![a-z])"
    r"|(?P<first>起点|进站|乗車)|(?P<last>终点|出站|降車)"
)
# A longer text is a title, in which "to" is only a word.
_MOST_WORDS = 5


def origins_are_columns(
    grid: Grid, header: Row, side: int, source: DemandSource, reading: Reading
) -> bool:
    """Where the corner names both ends, the first is that of the rows."""
    if source.transpose is not None:
        return source.transpose
    above = [row for row in reversed(grid.rows) if row.number < header.number]
    beside = [row.text(at) for row in (header, *above) for at in range(side, -1, -1)]
    on_top = [text for row in above for text in row.texts()[side + 1 : side + 2]]
    named = [(text, end) for text in (*beside, *on_top) for end in _ends(text, header.text(side))]
    transposed = bool(named) and named[0][1] != (
        "origin" if named[0][0] in beside else "destination"
    )
    if transposed and len({end for _, end in named}) == 1:
        raise UnusableInputError(
            f"{grid.place(header, side)}: {quoted(named[0][0])} suggests that the origins are the "
            "columns; give --transpose if they are, or --no-transpose if they are the rows"
        )
    where = "columns, as its corner says" if transposed else "rows"
    flag = "--no-transpose" if transposed else "--transpose"
    reading.assume(f"Origins in {grid.path.name} are the {where} (see {flag}).")
    return transposed


def _ends(text: str, corner: str) -> list[str]:
    """Those that a label names, in order. Any text but the corner's must begin with one."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    if text != corner and not (_ENDS.match(words) and len(words.split()) <= _MOST_WORDS):
        return []
    return [
        "origin" if each["origin"] or each["first"] else "destination"
        for each in _ENDS.finditer(words)
    ]
