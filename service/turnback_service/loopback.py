"""Keeps web pages from calling a port that trusts whoever is on this machine."""

import ipaddress
import re
from collections.abc import Mapping

_HOST = re.compile(r"(?:https?://)?(\[[^]]+\]|[^:]+)(?::\d+)?")


def is_loopback(host: str) -> bool:
    """No name is looked up, since its owner can point it anywhere."""
    try:
        address = ipaddress.ip_address(host.strip("[]"))
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def why_foreign(local_address: str, headers: Mapping[str, str]) -> str | None:
    """Why a request that came in on loopback may be another site's, if it may.

    `local_address` is the connection's, not the listener's, so that a forwarded port counts.
    The headers' names are in lower case.
    """
    if not is_loopback(local_address):
        return None
    for header in ("Host", "Origin"):
        value = headers.get(header.lower(), "localhost")
        if not ((match := _HOST.fullmatch(value)) and is_loopback(match[1])):
            return f"on loopback, {header} must name localhost, 127.0.0.1 or [::1], not {value!a}"
    # A link or an image sends no Origin.
    if "origin" not in headers and headers.get("sec-fetch-site") == "cross-site":
        return "on loopback, another site's page may not call this port"
    return None
