"""Puts the broker together: the exchange's feed, the routes and the HTTP server."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from decimal import Decimal

from aiohttp import web

from spreadbook.protocol.folder import DEFAULT_HOST

from ..connection.errors import ConnectionFailed
from ..connection.folder import Folder
from ..connection.serving import MESSAGE_BYTES, MOST_CONNECTIONS, http_address, serve_http
from ..control.controls import Controls
from ..control.link import is_sandbox
from .data.market import Market
from .data.routes import add_data_routes
from .guard import Guard, http_refusal
from .keys import Keys
from .trading.accounts import open_accounts
from .trading.routes import trading_routes
from .venue import Venue


class Broker:
    def __init__(self, venue: Venue, address: str) -> None:
        self.venue = venue
        self.address = address

    async def keep(self) -> None:
        """Wait until cancelled. Raises if the feed ends for good."""
        while self.venue.feed.error is None:
            await asyncio.sleep(0.25)
        raise ConnectionFailed(f"{self.venue.feed.error}; start `spreadbook broker` again")


@asynccontextmanager
async def open_broker(
    folder: Folder,
    port: int,
    *,
    host: str = DEFAULT_HOST,
    tls: ssl.SSLContext | None = None,
    names: Sequence[str] = (),
    cash: Decimal | None = None,
    most_connections: int = MOST_CONNECTIONS,
) -> AsyncIterator[Broker]:
    """Serve the API. `cash` is what a new account starts with."""
    async with AsyncExitStack() as stack:
        sandbox = stack.enter_context(Controls(folder.path)) if is_sandbox(folder.path) else None
        venue, keys = Venue(folder, sandbox), Keys(folder)
        guard = Guard(keys, [host, *names])
        application = web.Application(middlewares=[guard.admit], client_max_size=MESSAGE_BYTES)
        market = Market(venue)
        add_data_routes(application, market, keys)
        await stack.enter_async_context(venue.feed)
        accounts = await stack.enter_async_context(open_accounts(venue, cash))
        application.add_routes(trading_routes(accounts, market, keys))
        await stack.enter_async_context(
            serve_http(
                application,
                host,
                port,
                tls=tls,
                most_connections=most_connections,
                what="the broker API",
                refuse=http_refusal,
            )
        )
        yield Broker(venue, http_address(host, port, tls))
