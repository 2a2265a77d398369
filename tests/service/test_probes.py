"""Liveness follows the event loop, not the thread that answers the probe."""

import asyncio

from tests.service.harness import http_get
from turnback_service.telemetry.http import serve_http


def liveness(port):
    return http_get(f"127.0.0.1:{port}", "/livez")[0]


def test_a_process_is_not_alive_while_its_event_loop_is_stuck():
    async def probe():
        port = serve_http("127.0.0.1", 0, is_ready=lambda: True)
        # Probing from the loop's own thread blocks the loop until the answer comes.
        while_stuck = liveness(port)
        return while_stuck, await asyncio.to_thread(liveness, port)

    assert asyncio.run(probe()) == (503, 200)
