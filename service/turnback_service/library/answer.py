"""What every study returns."""

from functools import cached_property
from typing import TYPE_CHECKING

from turnback.v1 import problem_pb2, solve_pb2
from turnback_service.files.write import json_text
from turnback_service.library import display
from turnback_service.library.arguments import (
    FilePath,
    as_path,
    refuse,
    require_known,
    require_type,
)
from turnback_service.library.frames import data_frame
from turnback_service.library.report_files import is_workbook, write_page, write_tables
from turnback_service.library.subjects import picked, subject_of
from turnback_service.messages.encode import encode
from turnback_service.messages.restore import restored
from turnback_service.report.day.wording import day_headline
from turnback_service.report.decision import headline
from turnback_service.report.sheet import Sheet
from turnback_service.report.sheets.catalogue import SHEET_NAMES, all_sheets
from turnback_service.report.sheets.day import DAY_SHEET_NAMES
from turnback_service.report.subject import Subject
from turnback_solver import (
    DayAlternative,
    Evaluation,
    Problem,
    Result,
    Schedule,
    Scheme,
    SolveStatus,
    Timetable,
)
from turnback_solver.service_api import schedule_of

if TYPE_CHECKING:
    from pandas import DataFrame

_PAGE_SUFFIXES = (".html", ".htm")
_TIMETABLE_SHEETS = ("trips", "events")


class Answer:
    """A result together with its problem: its figures, its tables and its report.

    Every study, such as `plan`, `plan_day` or `solve`, returns one, and so does `load_result`.
    A notebook shows it as a line diagram with a summary, and `print` gives the summary.

    Attributes:
        problem: The problem that it answers.
    """

    def __init__(
        self, problem: Problem, message: solve_pb2.Result, day_name: str | None = None
    ) -> None:
        self.problem = problem
        self._message, self._day_name = message, day_name

    @cached_property
    def result(self) -> Result | None:
        """All that the solver said, such as `gap` and `timetable`. `None` after `evaluate`."""
        return restored(Result, self._message) if self._message.status else None

    @property
    def status(self) -> SolveStatus | None:
        """What was found, such as `SolveStatus.OPTIMAL`. `None` after `evaluate`."""
        return self.result.status if self.result else None

    @cached_property
    def scheme(self) -> Scheme | None:
        """The routes to run. `None` if no scheme was found, and for a day, which has `bands`."""
        result = self._subject.result
        return restored(Scheme, result.scheme) if result.HasField("scheme") else None

    @cached_property
    def evaluation(self) -> Evaluation | None:
        """The scheme's costs, its figures and the rules that it breaks, if there is a scheme."""
        return restored(Evaluation, self._subject.result.evaluation) if self.scheme else None

    @cached_property
    def schedule(self) -> Schedule | None:
        """Its trips, as `evaluate` and `plan_day` take them. `None` without a timetable."""
        if day := self._subject.day:
            return schedule_of(restored(DayAlternative, day))
        hour = self._subject.result.timetable
        return schedule_of(restored(Timetable, hour)) if hour.trips else None

    @property
    def cost(self) -> float | None:
        """The scheme's total cost an hour. `None` if there is none that carries the demand.

        Except in a plan, it rests on frequencies. A timetable's own is `result.timetable.cost`.
        For the plan of a day, it is the cost of the whole day.
        """
        if day := self._subject.day:
            return day.cost.total
        return self.evaluation.cost.total if self.evaluation else None

    @property
    def routes(self) -> "DataFrame":
        """A row for each route: its kind, frequency, length, cycle time, trains and load."""
        return self.table("routes")

    @property
    def section_loads(self) -> "DataFrame":
        """A row for each section in each direction: its trains, passengers and capacity."""
        return self.table("sections")

    @property
    def stop_times(self) -> "DataFrame":
        """A row for each trip at each station, in seconds from the hour or, in a day, midnight."""
        return self.table("events")

    @property
    def trips(self) -> "DataFrame":
        """A row for each trip: its route, ends, times and load. It needs a timetable."""
        return self.table("trips")

    @property
    def bands(self) -> "DataFrame":
        """A row for each band of a day: its times, and each route's trains an hour."""
        return self.table("bands")

    @property
    def blocks(self) -> "DataFrame":
        """A row for each block of a day: one train's work from entering service to leaving it."""
        return self.table("blocks")

    @property
    def alternatives(self) -> "DataFrame":
        """A plan's alternatives and today's service, side by side."""
        return self.table("alternatives")

    @property
    def performance(self) -> "DataFrame":
        """A row for each alternative: its standing, punctuality, and what one incident does."""
        return self.table("performance")

    @property
    def what_ifs(self) -> "DataFrame":
        """The base and each what-if, side by side. `result.what_ifs` has their plans."""
        return self.table("what-ifs")

    def alternative(self, kind: str) -> "Answer":
        """The answer for one of a plan's alternatives, with its own scheme, tables and report.

        Args:
            kind: "all-stop", "short-turns", "one-express", "expresses", "within-today", "today"
                or "recommended".

        Returns:
            A new answer. Its `alternatives`, and which of them is recommended, are unchanged.

        Raises:
            InvalidInputError: The plan has no such alternative. The message says why.
        """
        require_type("kind", kind, str)
        return Answer(self.problem, *picked(self._message, kind, "kind"))

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `table` accepts for this answer."""
        return tuple(self._sheets)

    def table(self, name: str) -> "DataFrame":
        """One of the report's tables, with its numbers unrounded.

        Args:
            name: One of `table_names`, such as "costs", "comparison" or "regret".

        Returns:
            A new DataFrame. Shares are fractions of 1, and a figure that does not exist is missing.

        Raises:
            InvalidInputError: This answer has no such table. The message says why.
            ImportError: pandas is not installed.
        """
        require_known([name], SHEET_NAMES, "a table")
        if name not in self._sheets:
            refuse("", self._why_no_table(name))
        return data_frame(self._sheets[name])

    def save(self, path: FilePath) -> None:
        """Writes the result as JSON, which `load_result` and the command line read.

        The file does not hold the problem: keep that with `save_problem`. A day is saved with all
        its alternatives, and loads as the recommended one.

        Args:
            path: The file to write or replace.
        """
        target = as_path(path)
        if target.suffix.lower() in (*_PAGE_SUFFIXES, ".xlsx", ".csv"):
            refuse(str(target), "would hold JSON; for a page or tables, use save_report")
        target.write_text(json_text(self._message), encoding="utf-8")

    def save_report(self, path: FilePath) -> None:
        """Writes the report. This needs no pandas.

        Args:
            path: An `.html` file for the page, an `.xlsx` file for a workbook of the tables, or a
                folder for a CSV file of each table.

        Raises:
            InvalidInputError: The path is none of those.
        """
        target = as_path(path)
        if target.suffix.lower() in _PAGE_SUFFIXES:
            write_page(self._subject, target)
        elif is_workbook(target) or target.is_dir() or not target.suffix:
            write_tables(self._subject, target)
        else:
            refuse(str(target), "must end in .html or .xlsx, or be a folder for CSV files")

    def __repr__(self) -> str:
        subject, cost = self._subject, ""
        if subject.is_day:
            return f"<Answer: {day_headline(subject)}>"
        if (costing := subject.costing) and costing.scheme.cost.HasField("total"):
            basis = " on its timetable" * costing.on_timetable
            cost = f"; costs {subject.money(costing.scheme.cost.total)} an hour{basis}"
        return f"<Answer: {headline(self._subject)}{cost}>"

    def __str__(self) -> str:
        return "\n".join(display.sentences(self._subject))

    def _repr_html_(self) -> str:
        return display.notebook_html(self._subject)

    @cached_property
    def _subject(self) -> Subject:
        return subject_of(encode(problem_pb2.Problem, self.problem), self._message, self._day_name)

    @cached_property
    def _sheets(self) -> dict[str, Sheet]:
        return {sheet.name: sheet for sheet in all_sheets(self._subject)}

    def _why_no_table(self, name: str) -> str:
        others = f'This answer has no table "{name}". It has {", ".join(self.table_names)}.'
        if self._subject.is_day:
            return others if self._subject.day else f'There is no table "{name}". {self}'
        if name in DAY_SHEET_NAMES:
            return f'Only a day has the table "{name}". Plan one with plan_day(problem).'
        if name == "alternatives" and not self._message.HasField("plan"):
            return "Only a plan has alternatives. Make one with plan(problem)."
        needs_timetable = name in _TIMETABLE_SHEETS
        if self.scheme is None or (needs_timetable and self._message.HasField("timetable")):
            return f'There is no table "{name}". {self}'
        if needs_timetable:
            return (
                "This answer has no timetable. Make one with timetable(problem, answer), "
                "or solve with runnable=True."
            )
        return others
