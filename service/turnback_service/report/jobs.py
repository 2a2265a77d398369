"""Jobs, for people. Each takes one line, however narrow the terminal, so that ids stay whole."""

from collections.abc import Sequence
from datetime import UTC

from rich.cells import cell_len, set_cell_size

from turnback.v1.job_pb2 import JOB_STATE_CANCELLED, Job, JobState
from turnback.v1.solve_pb2 import Result
from turnback_service.report.routes import instruction, routes_of
from turnback_service.report.subject import Subject
from turnback_service.report.text import MISSING, money, per, printable, shortened

_HEADINGS = ("Job", "State", "Submitted", "Best cost", "Gap", "Problem", "Labels")
_FIGURES = ("Best cost", "Gap")
_MOST_NAME_CELLS = 24


def job_table(jobs: Sequence[Job], encoding: str) -> str:
    rows = [_HEADINGS, *(_row(job, encoding) for job in jobs)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(_padded, row, widths, _HEADINGS)).rstrip() for row in rows)
    return "".join(f"{line}\n" for line in lines)


def cancellation(job: Job) -> str:
    if job.state != JOB_STATE_CANCELLED:
        return f"The job had already {_state(job)}."
    if not job.progress.HasField("best_cost"):
        return "Cancelled before any scheme was found."
    what = "plan" if job.progress.whole_day or job.result.HasField("plan") else "scheme"
    cost = f"{money(job.progress.best_cost)} {per(job.progress.whole_day)}"
    return f"Cancelled. The best {what} costs {cost}."


def last_scheme(job: Job) -> list[str]:
    """Of a job that failed. It must come with its problem."""
    progress, lines = job.progress, []
    if progress.HasField("scheme"):
        cost = money(progress.best_cost, job.problem.currency)
        if progress.whole_day:
            lines.append(f"Its best plan before then costs {cost} a day. Its busiest band runs:")
        else:
            lines.append(f"Its best scheme before then costs {cost} an hour:")
        subject = Subject(job.problem, Result())
        for pattern in routes_of(subject, progress.scheme):
            lines.append(f"  {pattern.number}. {instruction(subject, pattern)}")
    return lines


def _row(job: Job, encoding: str) -> tuple[str, ...]:
    progress = job.progress
    cost = money(progress.best_cost) + " a day" * progress.whole_day
    labels = " ".join(f"{key}={value}" for key, value in sorted(job.labels.items()))
    return (
        printable(job.id, encoding),
        _state(job),
        f"{job.create_time.ToDatetime(UTC).astimezone():%Y-%m-%d %H:%M}",
        cost if progress.HasField("best_cost") else MISSING,
        f"{progress.gap:.2%}" if progress.HasField("gap") else MISSING,
        shortened(printable(job.problem_name, encoding), _MOST_NAME_CELLS) or MISSING,
        printable(labels, encoding),
    )


def _padded(cell: str, width: int, heading: str) -> str:
    return cell.rjust(width) if heading in _FIGURES else set_cell_size(cell, width)


def _state(job: Job) -> str:
    # A newer server may send a state that this client does not know.
    if job.state not in JobState.values():
        return f"state {job.state}"
    return JobState.Name(job.state).removeprefix("JOB_STATE_").lower()
