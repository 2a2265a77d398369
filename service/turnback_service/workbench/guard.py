"""Lets in only the browser that was given the link, and only from the workbench's own pages."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from turnback_service.loopback import why_foreign
from turnback_service.workbench.work.uploads import MAX_UPLOAD_BYTES

# The form around an uploaded file.
_ENVELOPE_BYTES = 2**16
_HEADERS = {
    # Vue compiles its templates in the page, which takes 'unsafe-eval'.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "frame-ancestors 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app, self.token = app, secrets.token_urlsafe(24)
        # It opens the browser. Other users can read that command line, so it works only once.
        self.launch_token: str | None = secrets.token_urlsafe(24)
        # Browsers share a host's cookies among its ports.
        self._cookie = f"turnback-workbench-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = None if scope["type"] == "lifespan" else self._own_answer(HTTPConnection(scope))
        if answer and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await (answer or self.app)(scope, receive, with_headers)

    def _own_answer(self, request: HTTPConnection) -> Response | None:
        headers = request.headers
        if reason := why_foreign(request.scope["server"][0], headers):
            return PlainTextResponse(f"Refused: {reason}.", 403)
        # A page on another port of this machine would be sent the cookie too.
        if "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host"):
            return PlainTextResponse("Refused: Origin must be the workbench's own.", 403)
        given = request.query_params.get("token")
        if _same(given, self.launch_token):
            given, self.launch_token = self.token, None
        if _same(given, self.token):
            # The redirect takes the token out of the address bar.
            response = RedirectResponse("/", 303)
            response.set_cookie(self._cookie, self.token, httponly=True, samesite="strict")
            return response
        if not _same(request.cookies.get(self._cookie), self.token):
            return PlainTextResponse("Open the link that `turnback workbench` printed.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > MAX_UPLOAD_BYTES + _ENVELOPE_BYTES:
            return PlainTextResponse(f"The limit is {MAX_UPLOAD_BYTES // 2**20} MiB.", 413)
        return None


def _same(given: str | None, token: str | None) -> bool:
    return bool(given and token and secrets.compare_digest(given.encode(), token.encode()))
