"""`turnback serve`."""

from pathlib import Path
from typing import Annotated, Any

from turnback_service.address import DEFAULT_ADDRESS, Address
from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.environment import address_setting, setting
from turnback_service.cli.shared.options.service import (
    Database,
    MetricsListen,
    WorkerFlags,
    amount_setting,
)
from turnback_service.jobs.settings import Admission


def _file(name: str, text: str) -> Any:
    return setting(name, "FILE", text, exists=True, dir_okay=False)


def serve(
    *,
    listen: Annotated[
        Address, address_setting("listen", "Where to listen. Port 0 takes a free one.")
    ] = DEFAULT_ADDRESS,
    http_listen: Annotated[
        Address | None, address_setting("http-listen", "Also serve the API as HTTP and JSON here.")
    ] = None,
    metrics_listen: MetricsListen = None,
    database: Database = None,
    workers: Annotated[
        int,
        setting("workers", "N", "Solves to run at once; 0 only answers calls.", min=0, max=256),
    ] = 1,
    tokens_file: Annotated[
        Path | None, _file("tokens-file", "Require a bearer token. Each line is CALLER:TOKEN.")
    ] = None,
    tls_cert: Annotated[Path | None, _file("tls-cert", "Serve TLS with this PEM chain.")] = None,
    tls_key: Annotated[Path | None, _file("tls-key", "Its private key.")] = None,
    tls_client_ca: Annotated[
        Path | None, _file("tls-client-ca", "Require client certificates signed by this CA.")
    ] = None,
    allow_unauthenticated: Annotated[
        bool,
        setting("allow-unauthenticated", None, "Listen beyond loopback without authentication."),
    ] = False,
    max_queued: Annotated[
        int, amount_setting("max-queued", "N", "The most jobs waiting.", 1)
    ] = Admission.max_queued,
    max_queued_per_caller: Annotated[
        int,
        amount_setting("max-queued-per-caller", "N", "The most jobs waiting for one caller.", 1),
    ] = Admission.max_queued_per_caller,
    max_time_limit: Annotated[
        float,
        amount_setting("max-time-limit", "SECONDS", "The longest time limit of a job.", 0.001),
    ] = Admission.max_time_limit_seconds,
    max_streams: Annotated[
        int, amount_setting("max-streams", "N", "The most open streams.", 1)
    ] = Admission.max_streams,
    max_streams_per_caller: Annotated[
        int,
        amount_setting(
            "max-streams-per-caller", "N", "The most open streams of one caller; 0 is its share.", 0
        ),
    ] = Admission.max_streams_per_caller,
    max_evaluation_time: Annotated[
        float,
        amount_setting("max-evaluation-time", "SECONDS", "The most for pricing a scheme.", 0.001),
    ] = Admission.max_evaluation_seconds,
    max_day_size: Annotated[
        int, amount_setting("max-day-size", "N", "The most stations times trips in a day.", 1)
    ] = Admission.max_day_size,
    max_message_mb: Annotated[
        int, setting("max-message-mb", "MIB", "The largest request.", min=1, max=16)
    ] = 16,
    retention_days: Annotated[
        float,
        amount_setting(
            "retention-days", "DAYS", "Keep jobs so long after they end; 0 for ever.", 0
        ),
    ] = Admission.retention_days,
    flags: WorkerFlags,
) -> None:
    """Run the gRPC service."""
    with exit_on_error():
        from turnback_service.api.security import SecurityFiles
        from turnback_service.api.server import ApiSettings
        from turnback_service.cli.shared.serving import run_service

        api = ApiSettings(
            listen,
            SecurityFiles(tokens_file, tls_cert, tls_key, tls_client_ca, allow_unauthenticated),
            Admission(
                max_queued,
                max_queued_per_caller,
                max_time_limit,
                max_streams,
                max_streams_per_caller,
                max_evaluation_time,
                max_day_size,
                retention_days,
            ),
            max_message_mb * 2**20,
            http_listen,
        )
        run_service(database, metrics_listen, api, flags.settings(workers))
