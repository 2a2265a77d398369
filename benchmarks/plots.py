"""The figures of the docs, as small SVG files that change only when their data does."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, StrMethodFormatter

from turnback_solver import Progress


def plot_partitions(path: Path, name: str, costs: Mapping[int, float], best: float) -> None:
    with _axes(path, f"{name}: the iterative search", "Partitions") as axes:
        axes.plot(list(costs), list(costs.values()), marker="o", label="iterative")
        axes.axhline(best, color="tab:gray", linestyle="--", label="auto")


def plot_convergence(path: Path, name: str, reports: Sequence[Progress]) -> None:
    with _axes(path, f"{name}: auto", "Seconds") as axes:
        for field, label in (("best_cost", "best scheme"), ("lower_bound", "lower bound")):
            known = [report for report in reports if getattr(report, field)]
            seconds = [report.elapsed_seconds for report in known]
            axes.step(seconds, [getattr(each, field) for each in known], where="post", label=label)


@contextmanager
def _axes(path: Path, title: str, across: str) -> Iterator[Axes]:
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "turnback"}):
        figure = Figure(figsize=(6.4, 3.4), layout="constrained")
        axes = figure.add_subplot(title=title, xlabel=across, ylabel="Cost an hour", xscale="log")
        yield axes
        axes.xaxis.set_minor_locator(LogLocator(subs=[1]))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
        path.parent.mkdir(exist_ok=True)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
