"""Serves the screens until Ctrl-C."""

import socket
import sys
import webbrowser
from functools import partial
from pathlib import Path
from threading import Thread

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from turnback_service.address import Address
from turnback_service.workbench.guard import Guard
from turnback_service.workbench.screens.routes import add_screens
from turnback_service.workbench.work.workspace import Workspace

_STATIC = Path(__file__).parent / "widgets" / "static"
# Compiling can keep the server from answering for some seconds.
_RECONNECT_SECONDS = 60


def serve(workspace: Workspace, address: Address, *, opens_browser: bool) -> None:
    listener = _listener(address)
    port = listener.getsockname()[1]
    add_screens(workspace)
    app.add_static_files("/static", _STATIC, max_cache_age=0)
    app.on_shutdown(workspace.close)
    app.on_startup(workspace.get_ready)
    site = FastAPI(openapi_url=None)
    ui.run_with(
        site,
        title="Turnback",
        favicon=_STATIC / "icon.svg",
        language="en-US",
        reconnect_timeout=_RECONNECT_SECONDS,
        # A drawing of a day is a megabyte. A page that has missed more than this reloads.
        message_history_length=50,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    guard = Guard(site, port)
    host = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}.get(address.host, address.host)
    link = f"http://{host}:{port}/?token="
    say = partial(print, file=sys.stderr, flush=True)
    if not address.is_loopback:
        say("Warning: other machines can reach this port, and nothing on it is encrypted.")
    say(f"Work is kept in {workspace.folder}. Ctrl-C stops the workbench. Open it at:")
    print(link + guard.token, flush=True)
    if opens_browser:
        Thread(target=webbrowser.open, args=(f"{link}{guard.launch_token}",), daemon=True).start()
    config = uvicorn.Config(
        guard, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2
    )
    uvicorn.Server(config).run([listener])


def _listener(address: Address) -> socket.socket:
    family = socket.AF_INET6 if address.host.startswith("[") else socket.AF_INET
    try:
        return socket.create_server((address.host.strip("[]"), address.port), family=family)
    except OSError as error:
        raise OSError(f"cannot listen on {address}: {error}; choose another --listen") from error
