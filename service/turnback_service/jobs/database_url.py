"""Reads `--database`."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import platformdirs
import sqlalchemy as sa

from turnback_service.jobs.errors import UnusableDatabaseError

# So that a silent network looks like a refusal within seconds.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "10000",
}
# PostgreSQL's own form for several hosts, which SQLAlchemy takes only in the query.
_HOST_LIST = re.compile(r"(postgres[\w+]*://(?:[^@]*@)?)([^@/?]*,[^@/?]*)((?:/[^@?]*)?(?:\?.*)?)")
_HOST = re.compile(r"(?:\[([0-9A-Fa-f:.]+)\]|([\w.%-]+))(?::(\d{1,5}))?")


def parse(text: str | None) -> sa.URL:
    if not text:
        return _sqlite(platformdirs.user_data_path("turnback") / "jobs.sqlite")
    hosts: dict[str, str] = {}
    if several := _HOST_LIST.fullmatch(text):
        text, hosts = several[1] + several[3], _hosts_and_ports(several[2])
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return _postgres(url.update_query_dict(hosts))
    if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
        raise UnusableDatabaseError(
            "--database must be postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE"
        )
    return _sqlite(Path(str(url.database)).absolute())


def describe(url: sa.URL) -> str:
    """For logs: without the password, or any setting that might hold one."""
    place = {key: value for key, value in url.query.items() if key in ("host", "port")}
    shown = url.set(query={}).render_as_string(hide_password=True)
    return shown + "".join(f" {key}={value}" for key, value in place.items())


def _hosts_and_ports(text: str) -> dict[str, str]:
    hosts, ports = [], []
    for number, entry in enumerate(text.split(","), 1):
        # The entry is not shown, since it may be part of a password that lacks its escapes.
        if not (match := _HOST.fullmatch(entry)):
            raise UnusableDatabaseError(f"--database: host {number} must be HOST or HOST:PORT")
        hosts.append(match[1] or unquote(match[2]))
        ports.append(match[3] or "5432")
    return {"host": ",".join(hosts), "port": ",".join(ports)}


def _postgres(url: sa.URL) -> sa.URL:
    if "@" in (url.host or ""):
        raise UnusableDatabaseError("--database: write an @ in the password as %40")
    defaults: dict[str, Any] = dict(_POSTGRES_TIMEOUTS)
    if url.host and "%" in url.host:
        # The folder of a socket, as in %2Frun%2Fpostgresql. SQLAlchemy takes one only in the query.
        defaults["host"] = unquote(url.host)
        url = sa.URL.create("postgresql", url.username, url.password, None, url.port, *url[5:])
    if "," in ",".join(url.normalized_query.get("host", ())):
        # Otherwise the first host that answers is taken, though it be a standby.
        defaults["target_session_attrs"] = "read-write"
    url = url.set(drivername="postgresql+psycopg", query={**defaults, **url.query})
    try:
        url.get_dialect()().create_connect_args(url)
    except sa.exc.ArgumentError:
        raise UnusableDatabaseError(
            "--database: write several hosts as HOST:PORT,HOST:PORT before the database's name"
        ) from None
    return url


def _sqlite(path: Path) -> sa.URL:
    return sa.URL.create("sqlite", database=str(path))
