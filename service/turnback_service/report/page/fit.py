"""Keeps the page for a board on one sheet of A4.

CSS cannot shrink a block to fit, and the page has no scripts, so its height is estimated here from
the sizes in plan.css. Lengths are in rem, as printed.
"""

from collections.abc import Iterable
from math import ceil

from turnback_service.report.page.canvas import FONT_SIZE, text_width
from turnback_service.report.performance import defaults
from turnback_service.report.plan.board import Board
from turnback_service.report.routes import instruction
from turnback_service.report.sheet import Sheet
from turnback_service.report.subject import Subject

# Inside the margins, and below the page's title.
_WIDTH, _HEIGHT = 54.3, 74
# Headings, notes, padding and the table of alternatives.
_FIXED_HEIGHT = 40
_LINE_HEIGHT, _ROW_PADDING = 1.25, 0.3
# What a route's name takes of the width, and the figures of half of it.
_ROUTE_NAME_WIDTH, _FIGURES_WIDTH = 13, 13
_SCALES = (1, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65, 0.6)


def print_scale(subject: Subject, board: Board) -> float:
    fitting = (each for each in _SCALES if each * _height(subject, board, _WIDTH / each) <= _HEIGHT)
    return next(fitting, _SCALES[-1])


def _height(subject: Subject, board: Board, width: float) -> float:
    routes = (instruction(subject, route) for route in board.routes)
    return (
        _FIXED_HEIGHT
        + _paragraphs([board.recommendation], 1.35, width)
        + _paragraphs([" ".join(board.reasons)], 1, width)
        + _paragraphs(routes, 0.875, width - _ROUTE_NAME_WIDTH)
        + _paragraphs([*board.omissions, defaults(subject)], 0.875, width)
        + _taller_table(board.impacts, 0, width)
        + _taller_table(board.departures, 2, width)
    )


def _taller_table(tables: list[Sheet], text_column: int, width: float) -> float:
    columns = ([str(row[text_column]) for row in table.rows] for table in tables)
    return max((_paragraphs(each, 0.8, width / 2 - _FIGURES_WIDTH) for each in columns), default=0)


def _paragraphs(texts: Iterable[str], size: float, width: float) -> float:
    lines = (ceil(size * text_width([text]) / FONT_SIZE / width) for text in texts)
    return sum(count * size * _LINE_HEIGHT + _ROW_PADDING for count in lines)
