"""Trading on several shards."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from decimal import Decimal
from typing import TypeVar, Unpack

from spreadbook.protocol.notation import Written
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import Refusal, refuse
from spreadbook.protocol.symbols import is_option, parse_option
from spreadbook.protocol.terms import Capacity, Side

from ..arguments import (
    AwayPrices,
    Quotes,
    SizeAndPrice,
    away_commands,
    quote_commands,
    series_or_stock,
)
from ..auctions import Auction
from ..floor import Request
from ..orders import Fill, Order, Price
from ..positions import Position
from ..streams import Stream
from ..trader import BuysAndSells, OrderOptions, Trader, Update
from .base import Sharded, await_all, first_option

T = TypeVar("T")
SendEntries = Callable[[Trader, Mapping[str, T]], Awaitable[dict[str, Refusal]]]


class ShardedTrader(Sharded[Trader], BuysAndSells):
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
        await await_all(
            each.cancel_all(underlying, side, orders=orders, quotes=quotes) for each in shards
        )

    async def kill(self) -> None:
        """Use your kill switch on every shard."""
        await await_all(shard.kill() for shard in self.shards)

    async def sync(self) -> None:
        """Wait until every shard's earlier reports have been applied."""
        await await_all(shard.sync() for shard in self.shards)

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
        root = _root_of(first_option(instrument))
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
        refusals = await await_all(self._send_entries(*each, send) for each in by_root.items())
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


def _root_of(symbol: str) -> str:
    return parse_option(symbol).root if is_option(symbol) else symbol
