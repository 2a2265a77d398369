"""A search as it goes: its best cost, its routes, and a way to stop it."""

from nicegui import ui

from turnback.v1 import problem_pb2, scheme_pb2, solve_pb2
from turnback_service.messages.encode import encode
from turnback_service.report.page.canvas import BLUE, GREY, PALE
from turnback_service.report.routes import instruction, routes_of
from turnback_service.report.subject import Subject
from turnback_service.workbench.widgets.parts import box, next_step, paragraphs, text, title
from turnback_service.workbench.work.search import Search

_POLL_SECONDS = 0.3


class SearchProgress:
    """The page is loaded again when the search ends."""

    def __init__(self, search: Search) -> None:
        self._search, self._scheme = search, scheme_pb2.Scheme()
        line = encode(problem_pb2.Line, search.problem.line)
        self._subject = Subject(problem_pb2.Problem(line=line), solve_pb2.Result())
        with box("pane"):
            with box("body").style("width: 52rem; margin: 0 auto"):
                what = "the what-ifs of " * (search.slot == "what-ifs")
                title(f"Planning {what}{search.project.notes['name']}")
                self._status = text("").props("role=status")
                self._bar = ui.linear_progress(show_value=False).props("rounded")
                self._chart = ui.echart(_chart(search.seconds)).style("height: 300px")
                self._routes = box("stack")
            with box("foot"):
                text("You can leave this page. The search goes on.", "note grow")
                self._stop = next_step("Stop and keep the best", self._ask_to_stop)
        self._timer = ui.timer(_POLL_SECONDS, self._follow)

    def _ask_to_stop(self) -> None:
        self._search.stop.set()
        self._stop.props("loading")

    def _follow(self) -> None:
        search = self._search
        if not search.is_running:
            self._timer.cancel()
            ui.navigate.reload()
            return
        self._status.text = search.status
        self._bar.value = min(1, search.elapsed_seconds / search.seconds)
        self._bar.props["indeterminate"] = not search.elapsed_seconds
        if costs := [list(each) for each in search.costs]:
            self._chart.options["series"][0]["data"] = [
                *costs,
                [search.elapsed_seconds, costs[-1][1]],
            ]
        self._chart.visible = bool(costs)
        if search.scheme and search.scheme != self._scheme and search.slot == "plan":
            self._scheme = search.scheme
            with self._routes.clear():
                text("The best so far", "heading")
                routes = routes_of(self._subject, search.scheme)
                paragraphs(f"Route {r.number}: {instruction(self._subject, r)}" for r in routes)


def _chart(seconds: float) -> dict[str, object]:
    axis = {
        "type": "value",
        "axisLabel": {"color": GREY},
        "splitLine": {"lineStyle": {"color": PALE}},
    }
    return {
        "animation": False,
        "grid": {"left": 80, "right": 70, "top": 36, "bottom": 28},
        "xAxis": {**axis, "name": "Seconds", "min": 0, "max": seconds},
        "yAxis": {**axis, "name": "Best cost", "scale": True},
        "series": [{"type": "line", "step": "end", "symbol": "none", "color": BLUE, "data": []}],
    }
