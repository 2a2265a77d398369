"""Fills the page's template."""

from importlib import import_module

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from turnback_service.report import decision, performance, sentences
from turnback_service.report.day import wording as day_wording
from turnback_service.report.day.times import minute
from turnback_service.report.loads import has_loads
from turnback_service.report.page import time_distance
from turnback_service.report.page.canvas import route_colour
from turnback_service.report.page.fit import print_scale
from turnback_service.report.page.svg import drawing, svg_text
from turnback_service.report.page.train_lines import LOAD_CLASSES
from turnback_service.report.plan import what_ifs, wording
from turnback_service.report.plan.board import board_of
from turnback_service.report.plan.choices import day_choices
from turnback_service.report.plan.impacts import board_tables
from turnback_service.report.real_track import timetable_summary
from turnback_service.report.routes import instruction, left_to_other_lines, routes_of
from turnback_service.report.savings import all_stop_caption, savings
from turnback_service.report.sheets.catalogue import all_sheets
from turnback_service.report.sheets.day import day_sheets
from turnback_service.report.sheets.inputs import input_sheets
from turnback_service.report.subject import Subject, displayable
from turnback_service.report.text import counted, money


def page_html(subject: Subject) -> str:
    environment = Environment(
        loader=PackageLoader("turnback_service.report.page"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "subject": subject,
        "result": subject.result,
        "routes": list(routes_of(subject, subject.scheme)),
        "left_to_other_lines": left_to_other_lines,
        "sentences": sentences,
        "what_ifs": what_ifs,
        "performance": performance,
        "diagram": time_distance,
        "load_classes": LOAD_CLASSES,
        **{
            each.__name__: each
            for each in (chart_svgs, counted, has_loads, instruction, minute, money, route_colour)
        },
        **(_for_a_day(subject) if subject.is_day else _for_an_hour(subject)),
    }
    return environment.get_template("day.html" if subject.is_day else "page.html").render()


def _for_an_hour(subject: Subject) -> dict[str, object]:
    helpers = (print_scale, savings, timetable_summary, all_stop_caption)
    return {
        "board": board_of(subject) if subject.result.HasField("plan") else None,
        "sheets": {sheet.name: sheet for sheet in all_sheets(subject)},
        "decision": decision,
        **{each.__name__: each for each in helpers},
    }


def _for_a_day(subject: Subject) -> dict[str, object]:
    return {
        "choices": day_choices(subject),
        # The tables of every trip are too long for a page.
        "sheets": {each.name: each for each in (*day_sheets(subject), *input_sheets(subject))},
        "wording": wording,
        "board_tables": board_tables,
        "day_wording": day_wording,
    }


def chart_svgs(subject: Subject, name: str, description: str) -> list[Markup]:
    """The figures of the chart module with this name."""
    chart = import_module(f"turnback_service.report.page.charts.{name}")
    with drawing():
        return [
            Markup(svg_text(figure, id_prefix=f"{name}-{number}", description=description))
            for number, figure in enumerate(chart.draw(subject), 1)
        ]


def _shown(value: object) -> object:
    return displayable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
