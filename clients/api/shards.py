"""One market on several servers. No strategy spans two classes, so each call goes to one shard."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import AsyncExitStack
from decimal import Decimal
from typing import Generic, Self, TypeVar, Unpack

from spreadbook.protocol.notation import Written, parse_instrument
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import Refusal, refuse
from spreadbook.protocol.symbols import is_option, parse_option
from spreadbook.protocol.terms import Capacity, Side

from ..connection.runs import Gap
from .arguments import (
    AwayPrices,
    Quotes,
    SizeAndPrice,
    away_commands,
    quote_commands,
    series_or_stock,
)
from .auctions import Auction
from .floor import Request
from .orders import Fill, Order, Price
from .positions import Position
from .streams import Stream
from .subscriber import Subscriber
from .trader import BuysAndSells, OrderOptions, Trader, Update
from .views import BidOffer, Depth, Market, PriceLevel, RestingOrder, Trade

T = TypeVar("T")
SendEntries = Callable[[Trader, Mapping[str, T]], Awaitable[dict[str, Refusal]]]
Shard = TypeVar("Shard", Trader, Subscriber)


class _Sharded(Generic[Shard]):
    def __init__(self, shards: Sequence[Shard]) -> None:
        if not shards:
            raise ValueError("name at least one shard")
        self.shards: list[Shard] = list(shards)
        self._stack = AsyncExitStack()

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            for shard in self.shards:
                await stack.enter_async_context(shard)
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    @property
    def connected(self) -> bool:
        """Whether every shard is logged in just now."""
        return all(shard.connected for shard in self.shards)


class ShardedTrader(_Sharded[Trader], BuysAndSells):
    """Routes each order to the shard that lists its class. Order ids are each shard's own."""

    def __init__(self, shards: Sequence[Trader]) -> None:
        super().__init__(shards)
        self._found: dict[str, Trader] = {}  # by root, once a shard has taken a command in it

    @property
    def cash(self) -> Decimal:
        """The sum of every shard's."""
        return to_decimal(sum(shard._ledger.positions.received for shard in self.shards))

    def positions(self) -> dict[str, Position]:
        """Those on every shard."""
        return {symbol: held for shard in self.shards for symbol, held in shard.positions().items()}

    def shard(self, underlying: str) -> Trader:
        """The trader of a class, for the calls that name one."""
        if shards := self._listing(underlying):
            return shards[0]
        raise refuse("unknown_class", f"no shard lists {underlying}")

    async def order(
        self,
        side: Side,
        quantity: int,
        instrument: Written,
        price: Price | None,
        **options: Unpack[OrderOptions],
    ) -> Order:
        """As `Trader.order`, on the instrument's shard."""
        return await self._route(
            instrument, lambda shard: shard.order(side, quantity, instrument, price, **options)
        )

    async def cross(
        self,
        side: Side,
        quantity: int,
        instrument: Written,
        price: Price,
        *,
        capacity: Capacity = "member",
    ) -> Order:
        """As `Trader.cross`, on the instrument's shard."""
        return await self._route(
            instrument,
            lambda shard: shard.cross(side, quantity, instrument, price, capacity=capacity),
        )

    async def request_market(self, quantity: int, instrument: Written) -> Request:
        """As `Trader.request_market`, on the instrument's shard."""
        return await self._route(
            instrument, lambda shard: shard.request_market(quantity, instrument)
        )

    async def quote(self, quotes: Quotes) -> dict[str, Refusal]:
        """As `Trader.quote`, with each entry sent to its own shard."""
        quote_commands(quotes)  # so that an error in any entry has sent none to any shard
        return await self._route_entries(quotes, Trader.quote)

    async def set_away(self, prices: AwayPrices) -> dict[str, Refusal]:
        """As `Trader.set_away`, with each entry sent to its own shard."""
        away_commands(prices)  # as in `quote`
        return await self._route_entries(prices, Trader.set_away)

    async def respond(self, auction: Auction, bid: SizeAndPrice, offer: SizeAndPrice) -> None:
        """As `Trader.respond`. It takes the auction itself, since refs are each shard's own."""
        if not isinstance(auction, Auction):
            raise TypeError(f"give the Auction, or respond through shard(...), not {auction!r}")
        await self.shard(auction.underlying).respond(auction, bid, offer)

    async def cancel_all(
        self,
        underlying: str = "",
        side: Side | None = None,
        *,
        orders: bool = True,
        quotes: bool = True,
    ) -> None:
        """As `Trader.cancel_all`, on the class's shard or on all."""
        shards = [self.shard(underlying)] if underlying else self.shards
        await _all(
            each.cancel_all(underlying, side, orders=orders, quotes=quotes) for each in shards
        )

    async def kill(self) -> None:
        """Use your kill switch on every shard."""
        await _all(shard.kill() for shard in self.shards)

    async def sync(self) -> None:
        """Wait until every shard's earlier reports have been applied."""
        await _all(shard.sync() for shard in self.shards)

    def fills(self) -> AsyncIterator[Fill]:
        """Every shard's fills from this call on."""
        return Stream(*(shard._ledger.fills for shard in self.shards))

    def updates(self) -> AsyncIterator[Update]:
        """Every shard's updates from this call on."""
        return Stream(*(shard._ledger.updates for shard in self.shards))

    def _listing(self, root: str) -> list[Trader]:
        if root in self._found:
            return [self._found[root]]
        return [shard for shard in self.shards if root in shard._session.classes][:1]

    async def _route(self, instrument: Written, call: Callable[[Trader], Awaitable[T]]) -> T:
        """A root may not be its class's name, or may be newly listed. Then each shard is asked."""
        root = _root_of(_first_option(instrument))
        *others, last = self._listing(root) or self.shards
        for shard in others:
            try:
                return self._note(root, shard, await call(shard))
            except Refusal as refusal:
                if refusal.reason != "unknown_series":
                    raise
        return self._note(root, last, await call(last))

    async def _route_entries(
        self, entries: Mapping[str, T], send: SendEntries[T]
    ) -> dict[str, Refusal]:
        by_root: dict[str, dict[str, T]] = {}
        for symbol, sides in entries.items():
            by_root.setdefault(_root_of(series_or_stock(symbol)), {})[symbol] = sides
        refusals = await _all(self._send_entries(*each, send) for each in by_root.items())
        return {symbol: refusal for refused in refusals for symbol, refusal in refused.items()}

    async def _send_entries(
        self, root: str, entries: Mapping[str, T], send: SendEntries[T]
    ) -> dict[str, Refusal]:
        refused: dict[str, Refusal] = {}
        for shard in self._listing(root) or self.shards:
            refused = await send(shard, entries)
            if sum(each.reason == "unknown_series" for each in refused.values()) < len(entries):
                return self._note(root, shard, refused)
        return refused

    def _note(self, root: str, shard: Trader, result: T) -> T:
        self._found[root] = shard
        return result


class ShardedSubscriber(_Sharded[Subscriber]):
    """The books of every shard. Each shard's are whole, but no moment is common to two."""

    def shard(self, instrument: Written) -> Subscriber:
        """The subscriber whose shard lists the instrument."""
        symbol = _first_option(instrument)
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
        await _all(shard.sync() for shard in self.shards)

    async def changed(self) -> None:
        """Wait for the next change to any shard's books."""
        waits = [asyncio.ensure_future(shard.changed()) for shard in self.shards]
        try:
            done, _ = await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for wait in waits:
                wait.cancel()
        await asyncio.gather(*done)


async def _all(calls: Iterable[Awaitable[T]]) -> list[T]:
    """An error is raised only once every call has ended, so none is left to be sent later."""
    results = []
    for outcome in await asyncio.gather(*calls, return_exceptions=True):
        if isinstance(outcome, BaseException):
            raise outcome
        results.append(outcome)
    return results


def _first_option(instrument: Written) -> str:
    legs = parse_instrument(instrument)
    symbols = [legs] if isinstance(legs, str) else [symbol for symbol, _ in legs]
    return next(filter(is_option, symbols), symbols[0])


def _root_of(symbol: str) -> str:
    return parse_option(symbol).root if is_option(symbol) else symbol
