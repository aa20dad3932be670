"""The market-data client."""

import asyncio
import ssl
from collections.abc import AsyncIterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from spreadbook.protocol import feed
from spreadbook.protocol.folder import VIEWER, Listener
from spreadbook.protocol.notation import Written, format_instrument, parse_instrument
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.terms import Legs

from ..connection.books import RunningRequest
from ..connection.errors import ConnectionFailed
from ..connection.feed import Feed
from ..connection.folder import Folder
from ..connection.mold.feed import MoldFeed
from ..connection.runs import Gap
from .arguments import series_or_stock
from .auctions import Auction, AuctionWatch
from .streams import Broadcast
from .views import BidOffer, Depth, Market, MarketRequest, PriceLevel, RestingOrder, Trade


class Subscriber:
    """Keeps the exchange's books. Use it as `async with Subscriber(...) as market`.

    The books are complete once that is entered, and never show part of a command. It reconnects
    by itself and is sent what it missed, so each trade is seen once. `gaps` tells if that fails.
    With `start`, a number of the feed, the first `trades()` and `auctions()` begin from there.
    With `mold`, the exchange's MoldUDP64 destination, it uses TCP only when it has to.
    """

    def __init__(
        self,
        address: str | Sequence[str],
        user: str,
        password: str,
        *,
        classes: Sequence[str] = (),
        tls: ssl.SSLContext | None = None,
        start: int | None = None,
        mold: str | None = None,
    ) -> None:
        make_feed = Feed if mold is None else partial(MoldFeed, mold)
        self._feed: Feed = make_feed(address, user, password, classes=classes, tls=tls, start=start)
        self._feed.on_gap = self._missed
        self._feed.on_events = self._applied
        self._feed.on_trade = self._traded
        self._feed.on_stock_trade = self._stock_traded
        self._feed.on_end = self._ended
        self._books = self._feed.books
        self._trades: Broadcast[Trade] = Broadcast(keeps=start is not None)
        self._gaps: Broadcast[Gap] = Broadcast(keeps=True)
        self.gap_count = 0
        """How many items `gaps` has had."""
        self._events: Broadcast[feed.FeedEvent] = Broadcast()
        self._requests: Broadcast[MarketRequest] = Broadcast()
        self._announced: dict[int, MarketRequest] = {}
        self._auctions = AuctionWatch(self._books, keeps=start is not None)
        self._changed = asyncio.Event()

    @classmethod
    def from_folder(
        cls,
        folder: str | Path,
        user: str = VIEWER,
        *,
        classes: Sequence[str] = (),
        start: int | None = None,
        mold: str | bool | None = None,
    ) -> Self:
        """Take the address, password and TLS setting from an exchange's folder."""
        found = Folder(folder)
        address = found.addresses(Listener.FEED)
        return cls(
            address,
            user,
            found.password(user),
            classes=classes,
            tls=found.tls(),
            start=start,
            mold=found.mold(mold),
        )

    async def __aenter__(self) -> Self:
        await self._feed.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._feed.close()

    @property
    def connected(self) -> bool:
        """Whether it is logged in just now. While it is not, the books stand still."""
        return self._feed.connected

    @property
    def on_mold(self) -> bool:
        """Whether it is taking the feed from MoldUDP64 just now, and not over TCP."""
        return isinstance(self._feed, MoldFeed) and self._feed.on_mold

    @property
    def sequence(self) -> int:
        """The last number of the feed that it has handled."""
        return self._feed.sequence

    def classes(self) -> list[str]:
        """The name of every listed class."""
        return list(self._books.classes)

    def series(self) -> list[str]:
        """The symbol of every listed series."""
        return list(self._books.by_symbol)

    def strategies(self) -> list[str]:
        """Those with resting orders."""
        return [format_instrument(legs) for legs, b in self._books.by_legs.items() if b.orders]

    def halted(self) -> list[str]:
        """The classes that are halted."""
        return sorted(self._books.halted)

    def queuing(self) -> list[str]:
        """The classes that are queuing for their opening."""
        return sorted(self._books.queuing)

    def opening(self, symbol: str) -> PriceLevel | None:
        """The volume and price at which a queuing series would open now, if it would trade."""
        opening = self._books.find(parse_option(symbol).symbol).opening
        return _level(*opening) if opening else None

    def away(self, symbol: str) -> BidOffer:
        """Other exchanges' best prices for a series. A class's name stands for its stock."""
        symbol = series_or_stock(symbol)
        if not is_stock(symbol):
            return BidOffer.of(*self._books.find(symbol).away)
        if symbol not in self._books.classes:
            raise refuse("unknown_class", f"{symbol} is not listed")
        return BidOffer.of(*self._books.stocks.get(symbol, (None, None)))

    def legging(self, symbol: str) -> Market:
        """The legging orders that resting complex orders show in a series."""
        legging = self._books.find(parse_option(symbol).symbol).legging
        return _market(legging.get("buy"), legging.get("sell"))

    def name(self, strategy: Written) -> str:
        """What the rules call a strategy, such as "butterfly"."""
        return self._books.form(_legs(strategy)).name

    def leg_market(self, instrument: Written) -> Market:
        """The best bid and offer that the single-series books make, for any series or strategy."""
        legs = parse_instrument(instrument)
        return _market(self._books.leg_market(legs, "buy"), self._books.leg_market(legs, "sell"))

    def depth(self, instrument: Written, *, legging: bool = False) -> Depth:
        """A series' price levels, or those of a strategy's complex book.

        Legging orders are counted in a series' levels only if `legging` is set.
        """
        levels = self._books.depth_with_legging if legging else self._books.depth
        bids, offers = levels(parse_instrument(instrument))
        return Depth([_level(*each) for each in bids], [_level(*each) for each in offers])

    def orders(self, strategy: Written) -> list[RestingOrder]:
        """A strategy's complex book, order by order, AON included."""
        return [
            RestingOrder(o.ref, o.side, o.open, to_decimal(o.price), o.customer, o.aon)
            for o in self._books.resting(_legs(strategy))
        ]

    def requests(self) -> list[MarketRequest]:
        """The requests for a market that are running, facilitations included."""
        return [_request(each) for each in self._books.requests.values()]

    def request_changes(self) -> AsyncIterator[MarketRequest]:
        """Each request from this call on: when it is made, and again if its price is named."""
        return self._requests.stream()

    def auctions(self) -> AsyncIterator[Auction]:
        """Each auction that starts from this call on. `Trader.respond` answers one."""
        return self._auctions.starts.stream()

    def auction_changes(self) -> AsyncIterator[Auction]:
        """Each auction from this call on: when it starts, and again, as `ended`, when it ends."""
        return self._auctions.changes.stream()

    def running_auctions(self) -> list[Auction]:
        """The auctions that are running now."""
        return list(self._auctions.running.values())

    def trades(self) -> AsyncIterator[Trade]:
        """Every trade from this call on."""
        return self._trades.stream()

    def gaps(self) -> AsyncIterator[Gap]:
        """Each stretch of the feed that could not be replayed. The first call has past ones too."""
        return self._gaps.stream()

    def events(self) -> AsyncIterator[feed.FeedEvent]:
        """The wire's own events from this call on. Call it before entering to see the snapshot."""
        return self._events.stream()

    async def sync(self) -> None:
        """Wait until the books show all that the server has applied, such as your own order."""
        await self._feed.sync()

    async def changed(self) -> None:
        """Wait for the next change to the books."""
        if not self._events.ended:
            self._changed.clear()
            await self._changed.wait()
        if self._events.ended:
            raise self._feed.error or ConnectionFailed("this subscriber has been closed")

    def _applied(self, events: list[feed.FeedEvent]) -> None:
        self._changed.set()
        self._auctions.catch_up()
        if self._books.requests or self._announced:
            before, self._announced = self._announced, {each.ref: each for each in self.requests()}
            for request in self._announced.values():
                if request != before.get(request.ref):
                    self._requests.send(request)
        if self._events.is_read:
            for event in events:
                self._events.send(event)

    def _missed(self, gap: Gap) -> None:
        self.gap_count += 1
        self._gaps.send(gap)

    def _traded(self, event: feed.Traded | feed.ComplexTraded) -> None:
        if self._trades.is_read:
            self._trades.send(self._trade(event))

    def _stock_traded(self, event: feed.StockTraded) -> None:
        terms = event.shares, to_decimal(event.price), event.source, event.late
        trade = Trade(event.time, event.match_id, event.underlying, False, *terms)
        self._trades.send(replace(trade, sequence=self._feed.trade_number))

    def _trade(self, event: feed.Traded | feed.ComplexTraded) -> Trade:
        return Trade(
            event.time,
            event.match_id,
            format_instrument(self._feed.instrument_of(event)),
            isinstance(event, feed.ComplexTraded),
            event.quantity,
            to_decimal(event.price),
            event.source,
            event.late,
            self._feed.trade_number,
        )

    @property
    def _has_ended(self) -> bool:
        return self._events.ended

    def _ended(self) -> None:
        self._trades.end(self._feed.error)
        self._gaps.end(self._feed.error)
        self._requests.end(self._feed.error)
        self._auctions.end(self._feed.error)
        self._events.end(self._feed.error)
        self._changed.set()


def _level(size: int, price: int) -> PriceLevel:
    return PriceLevel(size, to_decimal(price))


def _market(bid: tuple[int, int] | None, offer: tuple[int, int] | None) -> Market:
    return Market(_level(*bid) if bid else None, _level(*offer) if offer else None)


def _request(running: RunningRequest) -> MarketRequest:
    asked, named = running.asked, running.named
    terms = asked.ref, format_instrument(asked.instrument), asked.quantity
    if named is None:
        return MarketRequest(*terms, asked.lapses_at)
    return MarketRequest(*terms, named.ends_at, named.side, to_decimal(named.price), named.open)


def _legs(strategy: Written) -> Legs:
    legs = parse_instrument(strategy)
    return ((legs, 1),) if isinstance(legs, str) else legs
