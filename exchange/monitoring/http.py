"""Answers /metrics, /healthz and /readyz: one GET a connection.

It runs on the trading loop, so an answer shows that the loop is turning, and the engine is never
read in the middle of a command.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from typing import Final

from spreadbook.protocol.folder import Listener

from ..config.sections import Config
from ..gateway.handshakes import Handshake
from ..gateway.listening import Listening
from .metrics import recovering_text

MAX_CONNECTIONS: Final = 32
_MAX_REQUEST_BYTES: Final = 8 << 10
_PATIENCE_SECONDS: Final = 5


class Monitor:
    def __init__(self, config: Config, why_not_ready: Callable[[], str]) -> None:
        self.metrics: Callable[[], bytes] = recovering_text
        self._handshakes: set[Handshake] = set()
        self.listening = Listening(
            config, Listener.METRICS, self._connection, self._make_room, self._handshakes
        )
        self._why_not_ready = why_not_ready
        self._visits: dict[asyncio.StreamWriter, None] = {}  # oldest first

    def close(self) -> None:
        self.listening.close()
        for writer in self._visits:
            writer.transport.abort()

    def _connection(self) -> asyncio.Protocol:
        return asyncio.StreamReaderProtocol(asyncio.StreamReader(_MAX_REQUEST_BYTES), self._visit)

    async def _visit(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._visits[writer] = None
        self._make_room()
        with suppress(OSError, EOFError, asyncio.LimitOverrunError):
            async with asyncio.timeout(_PATIENCE_SECONDS):
                writer.write(self._response(await reader.readuntil(b"\r\n\r\n")))
                writer.close()
                await writer.wait_closed()
        self._visits.pop(writer, None)
        writer.transport.abort()

    def _make_room(self) -> None:
        """The oldest goes, so that idle sockets cannot keep a probe out."""
        handshakes = [each for each in self._handshakes if not each.closed]
        if len(self._visits) + len(handshakes) <= MAX_CONNECTIONS:
            return
        if len(handshakes) > len(self._visits):
            min(handshakes, key=lambda each: each.arrival).drop("too many connections")
        else:
            oldest = next(iter(self._visits))
            del self._visits[oldest]
            oldest.transport.abort()

    def _response(self, request: bytes) -> bytes:
        method, target, *_ = [*request.split(maxsplit=2), b"", b""]
        status, body = HTTPStatus.METHOD_NOT_ALLOWED, b"only GET is served\n"
        if method in (b"GET", b"HEAD"):
            status, body = self._page(target.partition(b"?")[0])
        head = (
            f"HTTP/1.1 {status.value} {status.phrase}\r\nConnection: close\r\n"
            f"Content-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
            f"Content-Length: {len(body)}\r\n\r\n"
        )
        return head.encode() + (b"" if method == b"HEAD" else body)

    def _page(self, path: bytes) -> tuple[HTTPStatus, bytes]:
        if path == b"/metrics":
            return HTTPStatus.OK, self.metrics()
        if path == b"/readyz" and (cause := self._why_not_ready()):
            return HTTPStatus.SERVICE_UNAVAILABLE, f"{cause}\n".encode()
        if path in (b"/healthz", b"/readyz"):
            return HTTPStatus.OK, b"ok\n"
        return HTTPStatus.NOT_FOUND, b"there are /metrics, /healthz and /readyz\n"
