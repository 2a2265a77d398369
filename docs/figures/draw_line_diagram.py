"""Draws line-diagram.svg, beside this file. The seed and work limit make it repeatable."""

from pathlib import Path
from threading import Event

from turnback_service.cli.shared.inputs import solve_input
from turnback_service.messages import responses
from turnback_service.report.page.render import chart_svgs
from turnback_service.report.subject import Subject

HERE = Path(__file__).parent
PROBLEM = HERE.parents[1] / "examples" / "airport-line.json"


def main() -> None:
    limits = {"seed": 0, "work_limit": 500_000, "time_limit_seconds": 600}
    given = solve_input(str(PROBLEM), None, {"method": "search"}, limits)
    result = responses.solve(given.problem, given.options, lambda _: None, Event())
    subject = Subject(given.request.problem, result)
    # Its background is white, so it reads on a dark page too.
    (svg,) = chart_svgs(subject, "line", f"Line diagram: {subject.problem.name}")
    (HERE / "line-diagram.svg").write_text(f"{svg}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
