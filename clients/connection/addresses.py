"""Reads the addresses and names that a client is given, and says why one cannot be reached."""

import os
import ssl
from collections.abc import Iterable

from .errors import ConnectionFailed


def texts(given: str | Iterable[str], what: str) -> list[str]:
    """One string or several, as a list."""
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(item, str) for item in items):
        raise TypeError(f"give {what}, or a list of them, not {given!r}")
    return [str.__str__(item) for item in items]  # the encoder takes no subclass, such as numpy's


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65_535:
        raise ConnectionFailed(f"{address!r} is not an address such as 127.0.0.1:7400")
    return host.strip("[]"), int(port)


def describe(error: OSError) -> str:
    if isinstance(error, ssl.SSLError):
        return "it does not speak TLS"
    if (error.errno or 0) > 0:
        return os.strerror(error.errno or 0)
    return str(error) or "no answer"
