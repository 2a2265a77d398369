"""Prometheus metrics. Every label has few values; `callers.py` sees to that for callers."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple

from prometheus_client import REGISTRY, Counter, Gauge, Histogram, disable_created_metrics
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from turnback.v1.job_pb2 import JobState
from turnback.v1.solve_pb2 import METHOD_AUTO, Method, Result, SolveOptions, SolveStatus
from turnback_service.messages.bounds import gap_without_expresses
from turnback_service.telemetry import callers

disable_created_metrics()  # type: ignore[no-untyped-call]

_SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 65, 120, 300, 900, 3600)
_PLANS = ("plan", "day_plan")
# In the order of `Backlog`'s fields.
_BACKLOG_GAUGES = (
    ("jobs_queued", "Jobs waiting for any worker."),
    ("jobs_running", "Jobs held by any worker."),
    ("oldest_queued_job_age_seconds", "Time since that job arrived; 0 if none."),
)
_GAPS = (0.0001, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)

SOLVE_DURATION = Histogram(
    "turnback_solve_duration_seconds",
    "Time charged to a solve's limit, over all its attempts.",
    ["method", "status"],
    buckets=_SECONDS,
)
SOLVE_GAP = Histogram(
    "turnback_solve_gap_ratio", "The proven gap of a result.", ["method", "status"], buckets=_GAPS
)
FIRST_SCHEME = Histogram(
    "turnback_time_to_first_scheme_seconds",
    "Time charged to a solve when its first scheme came.",
    ["method"],
    buckets=_SECONDS,
)
QUEUE_WAIT = Histogram(
    "turnback_queue_wait_seconds", "Time from a job's arrival to its first start.", buckets=_SECONDS
)
JOBS_SUBMITTED = Counter("turnback_jobs_submitted", "Jobs accepted, not counting retries.")
_JOBS_ENDED = Counter("turnback_jobs_ended", "Jobs that reached a final state.", ["state"])
RECOVERIES = Counter("turnback_recoveries", "Attempts that were cut short.", ["cause"])
RPCS = Counter("turnback_rpc_requests", "Calls that have ended.", ["rpc", "code"])
RPC_DURATION = Histogram(
    "turnback_rpc_duration_seconds",
    "Time to answer a call, or to send a stream's first message.",
    ["rpc"],
    buckets=(0.001, 0.0025, 0.005, *_SECONDS[:11]),
)
OPEN_STREAMS = Gauge("turnback_open_streams", "Solve and WatchJob streams.")

# The method and the latest gap of each solve that runs here.
running_gaps: dict[object, tuple[str, float]] = {}


class Backlog(NamedTuple):
    queued: int
    running: int
    oldest_queued_seconds: float


class ClusterStats(NamedTuple):
    # Of each caller that has jobs yet to end.
    backlogs: dict[str, Backlog]
    worker_slots: int


class DatabaseHealth(NamedTuple):
    writable: bool
    full: bool
    stats: ClusterStats


def method_label(options: SolveOptions) -> str:
    """A plan has its own search, whatever the options' method."""
    study = options.study.WhichOneof("kind") or ""
    return study if study in _PLANS else _method_name(options.method)


def _method_name(method: Method.ValueType) -> str:
    return Method.Name(method or METHOD_AUTO).removeprefix("METHOD_").lower()


def count_ending(state: JobState.ValueType, options: SolveOptions, result: Result | None) -> None:
    _JOBS_ENDED.labels(JobState.Name(state).removeprefix("JOB_STATE_").lower()).inc()
    if result is not None:
        labels = method_label(options), _status_label(result.status)
        SOLVE_DURATION.labels(*labels).observe(result.elapsed_seconds)
        gap = result.gap if result.HasField("gap") else gap_without_expresses(result.plan)
        if gap is not None:
            SOLVE_GAP.labels(*labels).observe(gap)


def _status_label(status: SolveStatus.ValueType) -> str:
    return SolveStatus.Name(status).removeprefix("SOLVE_STATUS_").lower()


class _Cluster(Collector):
    """What the database says, which is the same in every process."""

    def __init__(self) -> None:
        # `None` while it does not answer. Its gauges are then left out rather than left stale.
        self.read: Callable[[], DatabaseHealth | None] = lambda: None

    def collect(self) -> Iterator[GaugeMetricFamily]:
        health = self.read()
        yield GaugeMetricFamily("turnback_database_up", "1 if it answers.", health is not None)
        yield GaugeMetricFamily(
            "turnback_database_writable",
            "1 if it takes writes, and has room for more.",
            health is not None and health.writable,
        )
        if health is None:
            return
        yield GaugeMetricFamily("turnback_database_full", "1 if its disk is full.", health.full)
        backlogs, slots = health.stats
        yield GaugeMetricFamily(
            "turnback_worker_slots", "Solves that all live workers can run at once.", slots
        )
        by_label: dict[str, list[Backlog]] = {}
        for caller, backlog in backlogs.items():
            by_label.setdefault(callers.label(caller), []).append(backlog)
        for index, (name, text) in enumerate(_BACKLOG_GAUGES):
            yield GaugeMetricFamily(f"turnback_{name}", text, _together(backlogs.values())[index])
            family = GaugeMetricFamily(f"turnback_caller_{name}", text, labels=["caller"])
            for label, own in by_label.items():
                family.add_metric([label], _together(own)[index])
            yield family


def _together(backlogs: Iterable[Backlog]) -> Backlog:
    queued, running, ages = zip(Backlog(0, 0, 0), *backlogs, strict=True)
    return Backlog(sum(queued), sum(running), max(ages))


class _RunningGaps(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        family = GaugeMetricFamily(
            "turnback_running_solve_gap_ratio",
            "The widest gap among the solves running in this process; 0 if none has one.",
            labels=["method"],
        )
        running = list(running_gaps.values())
        for method in _METHODS:
            family.add_metric(
                [method], max((gap for its, gap in running if its == method), default=0)
            )
        yield family


_METHODS = sorted({*map(_method_name, Method.values()), *_PLANS})
cluster = _Cluster()
REGISTRY.register(cluster)
REGISTRY.register(_RunningGaps())

# A series that first appears at 1 would hide that increase from an alert.
for _labels in product(_METHODS, map(_status_label, SolveStatus.values()[1:])):
    SOLVE_DURATION.labels(*_labels)
for _method in _METHODS:
    FIRST_SCHEME.labels(_method)
for _labels in product(("auto", "milp"), ("optimal", "feasible")):
    SOLVE_GAP.labels(*_labels)
for _state in ("succeeded", "cancelled", "failed"):
    _JOBS_ENDED.labels(_state)
for _cause in ("worker_lost", "handed_over", "solver_failed", "stranded"):
    RECOVERIES.labels(_cause)
