"""Sets up an exchange's folder for a chain, on ports that are free."""

import random
import socket
from contextlib import ExitStack
from pathlib import Path

from spreadbook.clients.chain.model import Chain, fitting_tick
from spreadbook.protocol.folder import DEFAULT_HOST, Listener
from spreadbook.protocol.settings import DEFAULT_RULES

from ..config.creating import create_folder
from ..process.errors import UserError

_MAX_CLAIMS = 32
_claims: list[socket.socket] = []


def create_for_chain(
    folder: Path, chain: Chain, port: int, host: str = DEFAULT_HOST, rules: str = DEFAULT_RULES
) -> None:
    classes = [
        (name, fitting_tick(quotes), [quote.option.symbol for quote in quotes])
        for name, quotes in chain.classes().items()
    ]
    create_folder(folder, host, port, classes, rules)


def free_port(preferred: int | None = None) -> int:
    """One with room above it for every listener, below the range that clients' sockets use."""
    candidates = random.SystemRandom().sample(range(10_000, 32_000, 10), 50)
    for port in [preferred, *candidates] if preferred else candidates:
        if _is_free(port) and _claim(port):
            return port
    raise UserError("found no free ports on loopback; stop some servers")


def _claim(port: int) -> bool:
    """Keeps other processes' `free_port` off it until it is served, by holding its UDP twin."""
    claim = socket.socket(type=socket.SOCK_DGRAM)
    try:
        claim.bind((DEFAULT_HOST, port))
    except OSError:
        claim.close()
        return False
    _claims.append(claim)
    if len(_claims) > _MAX_CLAIMS:
        _claims.pop(0).close()
    return True


def _is_free(port: int) -> bool:
    try:
        with ExitStack() as stack:
            for listener in Listener:
                stack.enter_context(socket.create_server((DEFAULT_HOST, port + listener)))
    except OSError:
        return False
    return True
