"""A plan being made, on a thread of its own, so that it outlasts the page that asked for it."""

import logging
from collections.abc import Sequence
from threading import Event, Thread
from typing import Any

from turnback.v1.scheme_pb2 import Scheme as SchemeMessage
from turnback.v1.solve_pb2 import Progress
from turnback_service.client import ServiceError
from turnback_service.library.running import prepared
from turnback_service.library.server import Server
from turnback_service.messages.alternatives import plan_of
from turnback_service.report.progress import described
from turnback_service.workbench.work.project import Project, Slot
from turnback_solver import DayPlanStudy, InvalidInputError, PlanStudy, Scheme, Study

_POLL_SECONDS = 0.1


class Search:
    """Raises `InvalidInputError` before it starts, if what is asked has a fault."""

    def __init__(
        self,
        project: Project,
        server: Server | None,
        ready: Event,
        *,
        whole_day: bool,
        seconds: float,
        what_ifs: Sequence[str] = (),
        start: Scheme | None = None,
    ) -> None:
        self.project, self.problem, self.seconds = project, project.to_plan, seconds
        self.slot: Slot = "what-ifs" if what_ifs else "plan"
        self.status, self.elapsed_seconds, self.error = "Starting", 0.0, ""
        # The best cost at each moment when it changed, and the scheme that has it.
        self.costs: list[tuple[float, float]] = []
        self.scheme: SchemeMessage | None = None
        self.stop, self._ready = Event(), None if server else ready
        options: dict[str, Any] = {"time_limit_seconds": seconds, "starting_scheme": start}
        study = _study(project, whole_day, tuple(what_ifs))
        self._solve = prepared(self.problem, study, options, server)
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _run(self) -> None:
        while self._ready and not self._ready.wait(_POLL_SECONDS):
            if self.stop.is_set():
                return
        try:
            result = self._solve(self._follow, self.stop)
            # An earlier plan is worth more than a search that was stopped before it found any.
            if plan_of(result).alternatives or not self.stop.is_set():
                self.project.keep(self.slot, self.problem, result)
            else:
                self.error = "It was stopped before it had found a plan."
        except (InvalidInputError, ServiceError, OSError) as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("The search failed")
            self.error = f"The search failed: {error!r}"

    def _follow(self, progress: Progress) -> None:
        self.status, self.elapsed_seconds = described(progress), progress.elapsed_seconds
        latest = self.costs[-1][1] if self.costs else None
        if progress.HasField("best_cost") and progress.best_cost != latest:
            self.costs.append((progress.elapsed_seconds, progress.best_cost))
        if progress.scheme.routes:
            self.scheme = progress.scheme


def _study(project: Project, whole_day: bool, what_ifs: tuple[str, ...]) -> Study:
    # What-ifs are set beside their base, so today would only take time from them.
    with_today = project.has_today(whole_day) and not what_ifs
    if whole_day:
        trips = project.todays_trips() if with_today else None
        return Study(day_plan=DayPlanStudy(today=trips, what_ifs=what_ifs))
    scheme = project.todays_scheme() if with_today else None
    return Study(plan=PlanStudy(today=scheme, what_ifs=what_ifs))
