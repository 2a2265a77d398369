"""The process behind `turnback serve` and `turnback worker`: it puts the parts together."""

import asyncio
import os
import signal
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from functools import partial

import structlog

from turnback_service.address import Address
from turnback_service.api.security import SecuritySetupError
from turnback_service.api.server import Api, ApiSettings, CannotListenError
from turnback_service.cli.shared.exits import CommandError, ExitCode
from turnback_service.jobs.database import Database
from turnback_service.jobs.errors import UnusableDatabaseError
from turnback_service.jobs.evaluator import Evaluator
from turnback_service.jobs.manager import JobManager
from turnback_service.jobs.monitor import Monitor
from turnback_service.jobs.settings import WorkerSettings
from turnback_service.jobs.store import Store
from turnback_service.jobs.worker import Worker
from turnback_service.telemetry.http import serve_http
from turnback_service.telemetry.logs import configure_logs

log = structlog.get_logger()


def run_service(
    database_url: str | None,
    metrics_address: Address | None,
    api_settings: ApiSettings | None,
    work: WorkerSettings,
) -> None:
    configure_logs()
    try:
        asyncio.run(_run(Database(database_url), metrics_address, api_settings, work))
    except (SecuritySetupError, UnusableDatabaseError) as error:
        raise CommandError(ExitCode.BAD_INPUT, str(error)) from error
    except CannotListenError as error:
        raise CommandError(ExitCode.FAILED, str(error)) from error


async def _run(
    database: Database,
    metrics_address: Address | None,
    api_settings: ApiSettings | None,
    work: WorkerSettings,
) -> None:
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    api = Api(api_settings) if api_settings else None
    # A worker leaves jobs to others while it compiles. A server is often alone, and takes a job so
    # that its caller sees why it waits.
    worker = Worker(database, work, only_when_warm=not api) if work.slots else None
    store, starts = Store(database), [worker.start] if worker else []
    if api_settings:
        starts.append(partial(store.set_missing_retention, api_settings.admission.retention_days))
    monitor = Monitor(database, starts)
    evaluator = Evaluator(work, api_settings.admission) if api_settings else None
    pools = [part for part in (worker and worker.solvers, evaluator) if part]

    def is_ready() -> bool:
        return monitor.database_is_usable and not stopping.is_set()

    if metrics_address:
        _serve_metrics(metrics_address, lambda: is_ready() and all(pool.is_warm for pool in pools))
    await asyncio.to_thread(monitor.start)
    async with AsyncExitStack() as stack:
        if api and api_settings and evaluator and not monitor.failure:
            on_submit = worker.look_for_work if worker else lambda: None
            manager = JobManager(store, evaluator, api_settings.admission, on_submit)
            if worker:
                loop, look_now = asyncio.get_running_loop(), manager.watcher.look_now
                worker.on_attempt_end = lambda: loop.call_soon_threadsafe(look_now)
            await stack.enter_async_context(api.serving(manager, evaluator, is_ready))
        while not (stopping.is_set() or monitor.failure):
            with suppress(TimeoutError):
                await asyncio.wait_for(stopping.wait(), 0.5)
        if worker:
            await asyncio.to_thread(worker.stop)
    if monitor.failure:
        raise monitor.failure
    log.info("stopped")
    # Python would wait for any thread that is stuck on the database.
    os._exit(0)


def _serve_metrics(address: Address, is_ready: Callable[[], bool]) -> None:
    try:
        port = serve_http(address.host, address.port, is_ready)
    except OSError as error:
        raise CannotListenError(address, "--metrics-listen") from error
    log.info("serving metrics", address=str(Address(address.host, port)))
