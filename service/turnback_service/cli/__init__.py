"""The `turnback` command."""

import os


def main() -> None:
    # gRPC's own logs would repeat, less clearly, errors that we report. It reads this on import.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    from turnback_service.cli.app import app

    app(prog_name="turnback")
