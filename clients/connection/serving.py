"""Serves an aiohttp application with a cap on connections and a time limit for each request.

aiohttp has neither. Connections are accepted here, so that a TLS handshake counts from its start.
"""

import asyncio
import os
import socket
import ssl
from collections import Counter
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Final, cast

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from .errors import ConnectionFailed
from .folder import join_address, reached_at
from .refusing import Refuse, refusing

MOST_CONNECTIONS: Final = 512
MOST_SOCKETS: Final = 200  # WebSockets, which are never dropped to make room
MESSAGE_BYTES: Final = 16_384  # of a body, or of a WebSocket's message
REQUEST_SECONDS: Final = 10.0
_BACKLOG: Final = 1_024


def http_address(host: str, port: int, tls: ssl.SSLContext | None) -> str:
    return f"{'https' if tls else 'http'}://{join_address(reached_at(host), port)}"


@asynccontextmanager
async def serve_http(
    application: web.Application,
    host: str,
    port: int,
    *,
    tls: ssl.SSLContext | None = None,
    most_connections: int = MOST_CONNECTIONS,
    request_seconds: float = REQUEST_SECONDS,
    what: str = "HTTP",
    refuse: Refuse | None = None,
) -> AsyncIterator[None]:
    """Serve until the block ends. If the port cannot be taken, ConnectionFailed names `what`.

    A connection has `request_seconds`, from its start or its last answer, to send a whole request.
    A handler, such as a WebSocket's, may take as long as it likes. With `refuse`, the failures that
    aiohttp would answer in plain text are answered by that.
    """
    visits = _Visits(tls, most_connections, request_seconds)
    application.middlewares.insert(0, visits.time_request)
    runner = web.AppRunner(application, access_log=None, shutdown_timeout=1)
    async with AsyncExitStack() as stack:
        stack.callback(visits.drop_all)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        assert runner.server is not None
        try:
            sockets = await _listen(host, port, stack)
        except (OSError, UnicodeError) as error:
            raise ConnectionFailed(
                f"cannot serve {what} on {host} port {port} ({_cause(error)}); "
                "stop what is using it, or choose another with --port"
            ) from None
        new_handler = runner.server if refuse is None else refusing(runner.server, refuse)
        for listening in sockets:
            accepting = asyncio.create_task(visits.accept(listening, new_handler))
            stack.push_async_callback(asyncio.wait, [accepting])
            stack.callback(accepting.cancel)
        yield


async def _listen(host: str, port: int, stack: AsyncExitStack) -> list[socket.socket]:
    loop = asyncio.get_running_loop()
    binder = await loop.create_server(asyncio.Protocol, host, port, start_serving=False)
    stack.callback(binder.close)
    sockets = [stack.enter_context(bound.dup()) for bound in binder.sockets]
    for each in sockets:
        each.setblocking(False)
        each.listen(_BACKLOG)
    return sockets


async def _read_body(request: web.Request) -> None:
    """The request keeps it for the handler."""
    most = request.client_max_size
    too_large = web.HTTPRequestEntityTooLarge(most, 0, text=f"a body has at most {most} bytes")
    if (request.content_length or 0) > most:
        raise too_large
    try:
        await request.read()
    except web.HTTPRequestEntityTooLarge:
        raise too_large from None
    except (web.RequestPayloadError, HttpProcessingError):
        raise web.HTTPBadRequest(text="the body is not encoded as its headers say") from None
    except ConnectionError:
        raise web.HTTPRequestTimeout from None


def _cause(error: OSError | UnicodeError) -> str:
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno)
    return "no such host"


class _Visits:
    def __init__(self, tls: ssl.SSLContext | None, most: int, seconds: float) -> None:
        self._tls, self._most, self._seconds = tls, most, seconds
        self._open: dict[web.RequestHandler, _Visit] = {}  # oldest first

    async def accept(
        self, listening: socket.socket, new_handler: Callable[[], web.RequestHandler]
    ) -> None:
        while True:
            try:
                accepted, address = await asyncio.get_running_loop().sock_accept(listening)
            except OSError:
                await asyncio.sleep(0.05)  # the peer has given up, or no file is free just now
                continue
            visit = _Visit(new_handler(), address[0], self._open)
            visit.begin(accepted, self._tls)
            visit.wait_at_most(self._seconds)
            await asyncio.sleep(0)  # so that the loop owns the socket before anything is dropped
            self._make_room()

    @web.middleware
    async def time_request(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.body_exists:
            await _read_body(request)
        visit = self._open.get(request.protocol)
        if visit is None:
            raise web.HTTPRequestTimeout
        visit.stop_waiting()
        try:
            return await handler(request)
        finally:
            visit.wait_at_most(self._seconds)

    def drop_all(self) -> None:
        for visit in list(self._open.values()):
            visit.drop()

    def _make_room(self) -> None:
        """Drop the oldest that is not being answered, of the address that has most of those."""
        if len(self._open) > self._most:
            waiting = [each for each in self._open.values() if each.deadline is not None]
            of_peer = Counter(each.peer for each in waiting)
            if waiting:
                max(waiting, key=lambda each: of_peer[each.peer]).drop()


class _Visit(asyncio.Protocol):
    """One connection. It passes everything on to aiohttp's handler."""

    def __init__(
        self, handler: web.RequestHandler, peer: str, visits: "dict[web.RequestHandler, _Visit]"
    ) -> None:
        self.peer = peer
        self.deadline: asyncio.TimerHandle | None = None  # while a request is awaited
        self._handler = handler
        self._visits = visits
        self._transport: asyncio.Transport | None = None
        visits[handler] = self

    def begin(self, accepted: socket.socket, tls: ssl.SSLContext | None) -> None:
        self._connecting = asyncio.create_task(self._connect(accepted, tls))

    def wait_at_most(self, seconds: float) -> None:
        if self._handler in self._visits:
            self.deadline = asyncio.get_running_loop().call_later(seconds, self.drop)

    def stop_waiting(self) -> None:
        if self.deadline is not None:
            self.deadline.cancel()
            self.deadline = None

    def drop(self) -> None:
        self._forget()
        self._connecting.cancel()
        if self._transport is not None:
            self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._handler.connection_made(transport)

    def data_received(self, data: bytes) -> None:
        self._handler.data_received(data)

    def pause_writing(self) -> None:
        self._handler.pause_writing()

    def resume_writing(self) -> None:
        self._handler.resume_writing()

    def connection_lost(self, error: Exception | None) -> None:
        self._forget()
        if self._transport is not None:
            self._handler.connection_lost(error)

    async def _connect(self, accepted: socket.socket, tls: ssl.SSLContext | None) -> None:
        with suppress(OSError):
            loop = asyncio.get_running_loop()
            await loop.connect_accepted_socket(lambda: self, accepted, ssl=tls)
        if self._transport is None:
            self._forget()

    def _forget(self) -> None:
        self.stop_waiting()
        self._visits.pop(self._handler, None)
