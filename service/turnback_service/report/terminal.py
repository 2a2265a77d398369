"""Whole reports. Users' text enters only as `Text`, which Rich never reads as markup."""

from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from turnback.v1.evaluation_pb2 import Violation
from turnback.v1.problem_pb2 import Problem
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.service_pb2 import EvaluateSchemeResponse
from turnback.v1.solve_pb2 import Result
from turnback_service.messages.alternatives import is_plan
from turnback_service.report import sentences
from turnback_service.report.day.terminal import day_parts
from turnback_service.report.departures import departure_table
from turnback_service.report.plan import wording
from turnback_service.report.plan.terminal import plan_parts
from turnback_service.report.real_track import timetable_summary
from turnback_service.report.routes import left_to_other_lines
from turnback_service.report.savings import savings
from turnback_service.report.strip import strip_diagram
from turnback_service.report.studies import comparison_parts, sweep_parts
from turnback_service.report.subject import Subject
from turnback_service.report.tables import cost_table, route_table
from turnback_service.report.text import counted, printable, shortened

_MOST_VIOLATIONS = 20
# Beside a taller diagram, the costs would scroll out of sight.
_MOST_ROWS_BESIDE_COSTS = 32
_GUTTER = 5


def result_report(problem: Problem, result: Result, console: Console) -> str:
    if is_plan(result):
        return _plan_report(problem, result, console)
    subject, status = Subject(problem, result), sentences.outcome(result)
    if result.timetable.trips and subject.violations:
        status += f"; {counted(len(subject.violations), 'violation')}"
    parts: list[RenderableType] = [_heading(problem, status, console)]
    if result.HasField("comparison"):
        parts += comparison_parts(problem, result.comparison, console.encoding)
        parts += ["", "The cheapest that keeps every rule:"] * result.HasField("scheme")
    if result.HasField("sweep"):
        parts += sweep_parts(result.sweep, problem.currency, console.encoding)
        parts += ["Under the problem as given, it runs like this:"] * result.HasField("scheme")
    if result.HasField("scheme") or result.HasField("timetable"):
        parts += _scheme(subject, console)
    parts += _lines(sentences.proof(result, problem.currency), console)
    if result.timetable.trips:
        parts += ["", departure_table(problem, result.timetable, console.encoding)]
    if summary := _lines(timetable_summary(subject), console):
        parts += ["", *summary]
    if result.HasField("explanation"):
        for sentence in sentences.explanation(result.explanation):
            parts += ["", Text(printable(sentence, console.encoding))]
    parts += _violations(subject.violations, console)
    parts += _notices(subject.notices, console)
    return _rendered(parts, console)


def _plan_report(problem: Problem, result: Result, console: Console) -> str:
    subject = Subject(problem, result)
    parts = [
        _heading(problem, wording.outcome(result), console),
        *(day_parts if subject.is_day else plan_parts)(subject, console),
        *_notices([*result.notices, *result.timetable.notices], console),
    ]
    return _rendered(parts, console)


def evaluation_report(
    problem: Problem, scheme: Scheme, response: EvaluateSchemeResponse, console: Console
) -> str:
    evaluation = response.evaluation
    count = len(evaluation.violations)
    status = f"has {counted(count, 'violation')}" if count else "keeps every rule"
    baseline = response.baseline if response.HasField("baseline") else None
    priced = Result(scheme=scheme, evaluation=evaluation, baseline=baseline)
    parts = [
        _heading(problem, f"the scheme {status}", console),
        *_scheme(Subject(problem, priced), console),
        *_violations(evaluation.violations, console),
        *_notices(evaluation.notices, console),
    ]
    return _rendered(parts, console)


def _heading(problem: Problem, status: str, console: Console) -> Text:
    name = shortened(printable(problem.name, console.encoding), 40)
    return Text(f"{name}: {status}" if name else status.capitalize(), "bold")


def _scheme(subject: Subject, console: Console) -> list[RenderableType]:
    problem, result, costing = subject.problem, subject.result, subject.costing
    scheme = subject.scheme
    strip = strip_diagram(subject, scheme, width=console.width, encoding=console.encoding)
    if costing is None or (result.HasField("timetable") and not result.timetable.trips):
        return ["", *strip]
    routes: list[RenderableType] = []
    if result.HasField("scheme"):
        routes += ["", route_table(problem, scheme, result.evaluation, console.encoding)]
        routes += _lines(left_to_other_lines(subject, result.evaluation), console)
    basis = ""
    if result.timetable.trips:
        basis = "On the timetable" if costing.on_timetable else "By frequencies"
        routes += ["These are estimates from frequencies, and hourly averages."] * bool(routes)
    costs = cost_table(costing, printable(problem.currency, console.encoding), basis)
    saving = _lines(savings(subject, in_full=False), console)
    width = max(row.cell_len for row in strip) + _GUTTER + console.measure(costs).maximum
    if len(strip) <= _MOST_ROWS_BESIDE_COSTS and width <= console.width:
        side_by_side = Table.grid(padding=(0, _GUTTER, 0, 0))
        side_by_side.add_row(Group(*strip), costs)
        return ["", side_by_side, *routes, "", *saving]
    return ["", *strip, *routes, "", costs, "", *saving]


def _lines(texts: Iterable[str], console: Console) -> list[Text]:
    return [Text(printable(each, console.encoding)) for each in texts]


def _violations(violations: Sequence[Violation], console: Console) -> Iterator[Text]:
    for violation in violations[:_MOST_VIOLATIONS]:
        yield Text.assemble(("Violation: ", "red"), printable(violation.message, console.encoding))
    if hidden := violations[_MOST_VIOLATIONS:]:
        yield Text(f"... and {len(hidden):,} more, which --json lists.")


def _notices(notices: Iterable[str], console: Console) -> Iterator[Text]:
    for notice in dict.fromkeys(notices):
        yield Text.assemble(("Note: ", "yellow"), printable(notice, console.encoding))


def _rendered(parts: Iterable[RenderableType], console: Console) -> str:
    with console.capture() as capture:
        console.print(Group(*parts), highlight=False)
    return "".join(f"{line.rstrip()}\n" for line in capture.get().splitlines())
