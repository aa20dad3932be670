"""A live market in a temporary folder: a real server, and bots that reach it over TCP."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from spreadbook.clients import ConnectionFailed, Refusal, Subscriber, Trader
from spreadbook.clients.chain.model import Chain
from spreadbook.clients.connection.books import Books
from spreadbook.clients.connection.feed import Feed
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.market.crowd import facilitate_now_and_then, stand_in_crowd
from spreadbook.clients.market.maker import keep_quoting, quote_chain
from spreadbook.clients.market.model import ImaginedMarket
from spreadbook.clients.market.spreader import trade_strategies
from spreadbook.protocol.feed import ComplexTraded, Traded

from ..config.reading import load_config
from ..engine.engine import COMPILED
from ..engine.snapshot.display import display
from ..engine.state.core import Core
from ..journal.files import FileJournal
from ..server import Server
from .folders import found_for_chain

MAKERS = "mm1", "mm2"
BROKER = "fb"
SPREADERS = "load30", "load31", "load32"  # the last ones, so that `spreadbook load` can join in

Bot = Coroutine[Any, Any, None]


class Demo:
    def __init__(self, server: Server, feed: Subscriber, witness: Feed, chain: Chain) -> None:
        self.server = server
        self.feed = feed
        self.folder = server.config.folder
        self.random = Random()
        self.markets = [
            ImaginedMarket(server.config.classes[name], quotes, self.random)
            for name, quotes in chain.classes().items()
        ]
        self._witness = witness
        self._trades: Counter[str] = Counter()  # of strategies, by source
        witness.on_trade = self._count

    async def open_market(self, stack: AsyncExitStack) -> list[Bot]:
        """Log the bots in and quote every series. Gives what is left for them to do."""
        traders = {
            name: await stack.enter_async_context(Trader.from_folder(self.folder, name))
            for name in (*MAKERS, BROKER, *SPREADERS)
        }
        bots = [self._move_underlyings()]
        for market in self.markets:
            for widen, name in enumerate(MAKERS):
                await quote_chain(traders[name], market, widen, self.random)
                bots.append(keep_quoting(traders[name], market, widen, self.random))
                bots.append(stand_in_crowd(traders[name], self.feed, market, self.random))
            bots += [
                trade_strategies(traders[n], self.feed, market, self.random) for n in SPREADERS
            ]
            bots.append(facilitate_now_and_then(traders[BROKER], self.feed, market, self.random))
        return [_until_displaced(bot) for bot in bots]

    async def summary(self) -> dict[str, object]:
        venue = self.server.sequencer.venue
        self.server.gateway.stop_reading()
        async with asyncio.timeout(10):
            while self._witness.counts != venue.event_counts:
                await asyncio.sleep(0.01)
        return {
            "series": len(self.feed.series()),
            "commands": venue.commands,
            "legged_trades": self._trades["legs"],
            "complex_trades": self._trades["complex"],
            "floor_trades": self._trades["floor"],
            "feed_matches_engine": self._witness.books == engine_books(venue.engine.core),
            "compiled": COMPILED,
        }

    def _count(self, trade: Traded | ComplexTraded) -> None:
        if isinstance(trade, ComplexTraded):
            self._trades[trade.source] += 1

    async def _move_underlyings(self) -> None:
        while True:
            await asyncio.sleep(0.2)
            for market in self.markets:
                market.move()


async def _until_displaced(bot: Bot) -> None:
    """A user who logs in under a bot's name takes its place, and the rest go on."""
    with suppress(ConnectionFailed, Refusal):  # or an operator has blocked it
        await bot


def engine_books(core: Core) -> Books:
    """The engine's own books, in the form in which a subscriber keeps them."""
    books = Books()
    for option_class in core.listings.classes.values():
        for event in display(core, option_class):
            books.apply(event)
    return books


@asynccontextmanager
async def open_demo(chain: Chain, port: int) -> AsyncIterator[Demo]:
    with TemporaryDirectory(prefix="spreadbook-") as temporary:
        folder = Path(temporary)
        found_for_chain(folder, chain, port)
        async with (
            Server(load_config(folder), FileJournal.in_folder(folder)) as server,
            Subscriber.from_folder(folder) as feed,
            Feed.from_folder(Folder(folder)) as witness,
        ):
            yield Demo(server, feed, witness, chain)
