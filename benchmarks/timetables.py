"""How soon each best-known scheme gets a timetable, or a proof that it has none."""

from collections.abc import Iterator

from benchmarks.problems import load_problem, read_data, scheme_from
from benchmarks.rows import Row
from tests.support.timetables import check_timetable
from turnback_solver import Progress, SolveOptions, Study, TimetableStatus, TimetableStudy, solve
from turnback_solver.timetable_model.timetabler import FINDING

HEADWAY = {"min_headway_seconds": 90}


def measure() -> Iterator[Row]:
    for name, known in read_data("best-known.json").items():
        problem, reports = load_problem(name, timetable_rules=HEADWAY), list[Progress]()
        study = Study(timetable=TimetableStudy(scheme=scheme_from(known["scheme"])))
        result = solve(problem, SolveOptions(time_limit_seconds=30, study=study), reports.append)
        timetable, stations = result.timetable, len(problem.line.stations)
        later = (report.elapsed_seconds for report in reports if report.step != FINDING)
        decided = min(later, default=result.elapsed_seconds)
        measured = f"{timetable.status.name.lower()} in {decided:.2f} s"
        measured += f"; done in {result.elapsed_seconds:.1f} s"
        if figures := timetable.figures:
            check_timetable(problem, timetable)
            added = figures.added_riding_hours + figures.added_waiting_hours
            share = added / (figures.estimated_riding_hours + figures.estimated_waiting_hours)
            measured += f"; {figures.trains_needed} trains for {figures.estimated_trains}"
            measured += f"; {share:+.1%} passenger time"
        else:
            measured += "".join(f"; {cure.message}" for cure in timetable.cures)
        limit = 5 if stations <= 19 and figures else 30
        met = timetable.status is not TimetableStatus.NOT_FOUND and decided <= limit
        target = f"{limit} s" if stations <= 37 else ""
        yield Row(f"{name}, {stations} stations", measured, target, met or not target)
