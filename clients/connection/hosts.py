"""Keeps other sites' pages from using a server of ours, which may be on a private address."""

import ipaddress
import re
from collections.abc import Container

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([^:\[\]]+))(?::[0-9]{1,5})?")


def is_our_host(header: str, names: Container[str]) -> bool:
    """A stranger can point a name of its own at our address, but cannot own the address."""
    match = _HOST.fullmatch(header.lower())
    if match is None:
        return False
    host = match[1] or match[2]
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host in names
    return True


def is_our_origin(origin: str, scheme: str, host: str) -> bool:
    """Any page may open a WebSocket to anywhere. `https` may be a proxy's doing."""
    return origin.lower() in (f"{scheme}://{host.lower()}", f"https://{host.lower()}")
