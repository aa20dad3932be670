"""A connection whose TLS handshake is under way. It holds a file, so it counts against limits.

A loop's own TLS server shows a connection only once its handshake is done, which is too late.
"""

import asyncio
import socket
import ssl
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Final

arrivals: Final = count()  # the loop's clock is too coarse to put connections in order


class Handshake:
    def __init__(self, accepted: socket.socket, peer: str, may_be_operator: bool) -> None:
        self.peer = peer
        self.may_be_operator = may_be_operator
        self.arrival = next(arrivals)
        self.closed = False
        self._socket: socket.socket | None = accepted  # until the loop owns it

    def begin(
        self, connection: Callable[[], asyncio.Protocol], context: ssl.SSLContext, seconds: float
    ) -> "asyncio.Task[None]":
        self._task = asyncio.create_task(self._complete(connection, context, seconds))
        return self._task

    def drop(self, cause: str) -> None:
        """There is no way yet to tell the peer the cause."""
        self.closed = True
        self._task.cancel()
        if self._socket is not None:
            self._socket.close()

    async def _complete(
        self, connection: Callable[[], asyncio.Protocol], context: ssl.SSLContext, seconds: float
    ) -> None:
        accepted, self._socket = self._socket, None
        assert accepted is not None
        with suppress(OSError):
            await asyncio.get_running_loop().connect_accepted_socket(
                connection, accepted, ssl=context, ssl_handshake_timeout=seconds
            )
