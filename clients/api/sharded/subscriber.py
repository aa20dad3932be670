"""Following the books of several shards."""

import asyncio
from collections.abc import AsyncIterator

from spreadbook.protocol.notation import Written
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.symbols import is_option

from ...connection.runs import Gap
from ..arguments import series_or_stock
from ..auctions import Auction
from ..streams import Stream
from ..subscriber import Subscriber
from ..views import BidOffer, Depth, Market, PriceLevel, RestingOrder, Trade
from .base import Sharded, await_all, first_option


class ShardedSubscriber(Sharded[Subscriber]):
    """The books of every shard. Each shard's are whole, but no moment is common to two."""

    def shard(self, instrument: Written) -> Subscriber:
        """The subscriber whose shard lists the instrument."""
        symbol = first_option(instrument)
        for shard in self.shards:
            if symbol in shard._books.by_symbol:
                return shard
        raise refuse("unknown_series", f"no shard lists {symbol}")

    def series(self) -> list[str]:
        """The symbol of every series on any shard."""
        return [symbol for shard in self.shards for symbol in shard.series()]

    def strategies(self) -> list[str]:
        """Those with resting orders, on any shard."""
        return [strategy for shard in self.shards for strategy in shard.strategies()]

    def halted(self) -> list[str]:
        """The classes that are halted, on any shard."""
        return sorted(name for shard in self.shards for name in shard.halted())

    def queuing(self) -> list[str]:
        """The classes that are queuing, on any shard."""
        return sorted(name for shard in self.shards for name in shard.queuing())

    def opening(self, symbol: str) -> PriceLevel | None:
        """As `Subscriber.opening`."""
        return self.shard(symbol).opening(symbol)

    def away(self, symbol: str) -> BidOffer:
        """As `Subscriber.away`."""
        symbol = series_or_stock(symbol)
        if is_option(symbol):
            return self.shard(symbol).away(symbol)
        for shard in self.shards:
            if symbol in shard._books.classes:
                return shard.away(symbol)
        raise refuse("unknown_class", f"no shard lists {symbol}")

    def legging(self, symbol: str) -> Market:
        """As `Subscriber.legging`."""
        return self.shard(symbol).legging(symbol)

    def name(self, strategy: Written) -> str:
        """As `Subscriber.name`."""
        return self.shard(strategy).name(strategy)

    def leg_market(self, instrument: Written) -> Market:
        """As `Subscriber.leg_market`."""
        return self.shard(instrument).leg_market(instrument)

    def depth(self, instrument: Written, *, legging: bool = False) -> Depth:
        """As `Subscriber.depth`."""
        return self.shard(instrument).depth(instrument, legging=legging)

    def orders(self, strategy: Written) -> list[RestingOrder]:
        """As `Subscriber.orders`."""
        return self.shard(strategy).orders(strategy)

    def auctions(self) -> AsyncIterator[Auction]:
        """Each auction that starts on any shard from this call on."""
        return Stream(*(shard._auctions.starts for shard in self.shards))

    def auction_changes(self) -> AsyncIterator[Auction]:
        """As `Subscriber.auction_changes`, on every shard."""
        return Stream(*(shard._auctions.changes for shard in self.shards))

    def running_auctions(self) -> list[Auction]:
        """The auctions that are running now, on any shard."""
        return [auction for shard in self.shards for auction in shard.running_auctions()]

    def trades(self) -> AsyncIterator[Trade]:
        """Every shard's trades from this call on."""
        return Stream(*(shard._trades for shard in self.shards))

    def gaps(self) -> AsyncIterator[Gap]:
        """As `Subscriber.gaps`, on every shard. Each shard has its own numbers."""
        return Stream(*(shard._gaps for shard in self.shards))

    @property
    def gap_count(self) -> int:
        """The sum of every shard's."""
        return sum(shard.gap_count for shard in self.shards)

    async def sync(self) -> None:
        """As `Subscriber.sync`, on every shard."""
        await await_all(shard.sync() for shard in self.shards)

    async def changed(self) -> None:
        """Wait for the next change to any shard's books."""
        waits = [asyncio.ensure_future(shard.changed()) for shard in self.shards]
        try:
            done, _ = await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for wait in waits:
                wait.cancel()
        await asyncio.gather(*done)
