"""The HTTP server: the page's files, and its WebSocket."""

import asyncio
import ssl
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler

from spreadbook.protocol.folder import DEFAULT_HOST

from ..connection.errors import ConnectionFailed
from ..connection.feed import Feed
from ..connection.folder import Folder
from ..connection.hosts import is_our_host, is_our_origin
from ..connection.serving import (
    MESSAGE_BYTES,
    MOST_CONNECTIONS,
    MOST_SOCKETS,
    http_address,
    serve_http,
)
from .guards import HEADERS
from .market import Market
from .sandbox import SandboxControls
from .sessions import Sessions
from .tab import Tab

MOST_TABS = MOST_SOCKETS
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


class Site:
    def __init__(
        self,
        market: Market,
        sessions: Sessions,
        sandbox: SandboxControls,
        names: Sequence[str],
        address: str,
    ) -> None:
        self.address = address
        self.market = market
        self.sessions = sessions
        self.sandbox = sandbox
        self.tabs: set[Tab] = set()
        self._names = {name.lower() for name in names}
        # Read once, so that no request's path ever reaches the disk.
        files = Path(__file__).with_name("static").iterdir()
        self._files = {
            f.name: (f.read_bytes(), _TYPES[f.suffix]) for f in files if f.suffix in _TYPES
        }

    def application(self) -> web.Application:
        application = web.Application(middlewares=[self._check_host])
        application.router.add_get("/socket", self._socket)
        application.router.add_get("/{name:.*}", self._file)
        application.on_response_prepare.append(_add_headers)
        application.on_shutdown.append(self._close_tabs)
        return application

    async def keep(self) -> None:
        """Expire sign-ins until cancelled. Raises if the feed ends for good."""
        while self.market.feed.error is None:
            await self.sessions.expire({tab.token for tab in self.tabs}, time.monotonic())
            await asyncio.sleep(1)
        raise ConnectionFailed(f"{self.market.feed.error}; start `spreadbook web` again")

    @web.middleware
    async def _check_host(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if not is_our_host(request.headers.get("Host", ""), self._names):
            raise web.HTTPForbidden(
                text="To be reached by this name, start `spreadbook web` with --allow-host NAME.\n"
            )
        return await handler(request)

    async def _file(self, request: web.Request) -> web.Response:
        found = self._files.get(request.match_info["name"] or "index.html")
        if found is None:
            raise web.HTTPNotFound
        return web.Response(body=found[0], content_type=found[1], charset="utf-8")

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        if not is_our_origin(request.headers.get("Origin", ""), request.scheme, request.host):
            raise web.HTTPForbidden(text="Only this server's own page may connect.\n")
        if len(self.tabs) >= MOST_TABS:
            raise web.HTTPServiceUnavailable(text="Too many pages are open; close some.\n")
        socket = web.WebSocketResponse(
            timeout=1, heartbeat=30, max_msg_size=MESSAGE_BYTES, compress=False
        )
        await socket.prepare(request)
        tab = Tab(socket, self.market, self.sessions, self.sandbox)
        self.tabs.add(tab)
        try:
            await tab.run()
        finally:
            self.tabs.remove(tab)
        return socket

    async def _close_tabs(self, _: web.Application) -> None:
        with suppress(TimeoutError):  # a stalled page would never agree
            async with asyncio.timeout(1):
                closing = (tab.socket.close(code=WSCloseCode.GOING_AWAY) for tab in self.tabs)
                await asyncio.gather(*closing)


@asynccontextmanager
async def open_site(
    folder: Folder,
    port: int,
    *,
    host: str = DEFAULT_HOST,
    tls: ssl.SSLContext | None = None,
    names: Sequence[str] = (),
    visitor: str = "",
    most_connections: int = MOST_CONNECTIONS,
) -> AsyncIterator[Site]:
    """Serve the page. Anyone who reaches it may trade as `visitor`, if one is named."""
    market, sessions = Market(Feed.from_folder(folder)), Sessions(folder, visitor)
    sandbox = SandboxControls(folder.path)
    site = Site(market, sessions, sandbox, [host, *names], f"{http_address(host, port, tls)}/")
    serving = serve_http(
        site.application(), host, port, tls=tls, most_connections=most_connections, what="the page"
    )
    async with AsyncExitStack() as stack:
        await stack.enter_async_context(market.feed)
        stack.push_async_callback(sessions.aclose)
        stack.push_async_callback(sandbox.aclose)
        await stack.enter_async_context(serving)
        yield site


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(HEADERS)
