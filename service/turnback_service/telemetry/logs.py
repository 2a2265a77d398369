"""Logs on standard error: readable in a terminal, JSON lines elsewhere."""

import faulthandler
import logging
import re
import sys
from contextlib import suppress
from typing import Any

import structlog

# We log neither, but a library's message or traceback might.
_PASSWORD = re.compile(r"(?<=://)([^\s:/@]*:)[^\s\"]*(?=@)|(password=)[^\s&\"]+")


def configure_logs() -> None:
    faulthandler.enable()  # A crash in native code would otherwise leave no trace.
    renderer: structlog.typing.Processor = (
        structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)
        if sys.stderr.isatty()
        else structlog.processors.JSONRenderer()
    )
    structlog.configure(
        processors=[
            structlog.contextvars.merge_contextvars,
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            renderer,
            _without_passwords,
        ],
        logger_factory=lambda *_: _Writer(sys.stderr),
    )
    logging.getLogger().handlers = [_ToStructlog(logging.WARNING)]


def _without_passwords(_: object, __: str, line: Any) -> str:
    return _PASSWORD.sub(lambda match: f"{match[1] or match[2]}***", line)


class _Writer(structlog.WriteLogger):
    def msg(self, message: str) -> None:
        # A log on a full disk must not fail the call that would make room.
        with suppress(OSError):
            super().msg(message)

    info = warning = error = exception = msg


class _ToStructlog(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        level = logging.ERROR if record.levelno >= logging.ERROR else logging.WARNING
        log = structlog.get_logger()
        log.log(level, record.getMessage(), logger=record.name, exc_info=record.exc_info)
