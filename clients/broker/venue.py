"""The exchange as every route sees it: its books, its time and, in a sandbox, its controls."""

import asyncio
import time
from collections.abc import Callable

from spreadbook.protocol import feed

from ..connection.feed import Feed
from ..connection.folder import Folder
from ..control.arguments import to_nanoseconds
from ..control.controls import Controls
from .errors import unavailable

TIMEOUT_SECONDS = 5  # long enough for a restart, and alpaca-py has no timeout of its own


class Venue:
    def __init__(self, folder: Folder, sandbox: Controls | None) -> None:
        self.folder = folder
        self.sandbox = sandbox  # its calls block, so use them through `aio`
        self.feed = Feed.from_folder(folder)
        self.books = self.feed.books
        self.on_events: list[Callable[[list[feed.FeedEvent]], None]] = []
        self.on_trade: list[Callable[[feed.Traded | feed.ComplexTraded], None]] = []
        self.feed.on_events = self._applied
        self.feed.on_trade = self._traded

    async def now(self) -> int:
        """The exchange's time, in nanoseconds since 1970."""
        if self.sandbox is None:
            return time.time_ns()
        return to_nanoseconds(await self.sandbox.aio.now())

    async def settle(self) -> None:
        """Wait until the books show all that has happened, a sandbox's answers included."""
        if self.sandbox is not None:
            await self.sandbox.aio.settle()
        try:
            await asyncio.wait_for(self.feed.sync(), TIMEOUT_SECONDS)
        except TimeoutError:
            raise unavailable("the exchange cannot be reached just now") from None

    def _applied(self, events: list[feed.FeedEvent]) -> None:
        for listener in self.on_events:
            listener(events)

    def _traded(self, trade: feed.Traded | feed.ComplexTraded) -> None:
        for listener in self.on_trade:
            listener(trade)
