"""What is known of the market: quotes and trades from the feed, and a sandbox's models."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

from spreadbook.protocol import feed
from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.strategy import is_stock

from ...connection.books import SeriesBook
from ...control.simulated import ask_models, ask_past
from ...control.wire import SandboxError
from ...pricing.surface import Model
from ..days import in_utc
from ..query import Query
from ..venue import Venue
from .contracts import Contract, Contracts
from .hints import Hints
from .made_up import Stock

EXCHANGE = "S"
ROUND_LOT = 100
_KEPT_TRADES = 200_000  # of all series together, besides the latest of each

Json = dict[str, object]


class Quote(NamedTuple):
    """A side that is missing has a size and a price of 0, as at Alpaca."""

    time: int
    bid_size: int
    bid: int
    ask_size: int
    ask: int

    def as_json(self) -> Json:
        bid = {"bx": EXCHANGE, "bp": self.bid / DOLLAR, "bs": self.bid_size}
        ask = {"ax": EXCHANGE, "ap": self.ask / DOLLAR, "as": self.ask_size}
        return {"t": in_utc(self.time), **bid, **ask}


class Trade(NamedTuple):
    time: int
    price: int
    size: int

    def as_json(self) -> Json:
        return {"t": in_utc(self.time), "x": EXCHANGE, "p": self.price / DOLLAR, "s": self.size}


Ticks = list[tuple[str, Quote | Trade]]  # each with its symbol


class Market:
    """Make it before the venue's feed connects, so that no listing is missed."""

    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.contracts = Contracts()
        self.hints = Hints(venue)
        self.quotes: dict[str, Quote] = {}  # by the symbol of a series or a stock
        self.trades: dict[str, deque[Trade]] = {}  # by series, oldest first
        self.last_trades: dict[str, Trade] = {}
        self.on_ticks: Callable[[Ticks], None] = lambda _: None
        self._books = venue.books
        self._traded_symbols: deque[str] = deque()  # one for each kept trade, oldest first
        self._ticks: Ticks = []
        venue.on_trade.append(self._traded)
        venue.on_events.append(self._applied)

    def is_listed(self, contract: Contract) -> bool:
        return contract.symbol in self._books.by_symbol

    async def matching(self, query: Query, is_wanted: Callable[[Contract], bool]) -> list[Contract]:
        """As `Contracts.matching`, with a hint if the dates may be why there are none."""
        contracts = self.contracts.matching(query, is_wanted)
        if not contracts:
            first = query.day("expiration_date") or query.day("expiration_date_gte")
            await self.hints.check_first_expiry(first)
        return contracts

    async def stock(self, name: str) -> Stock | None:
        """None unless a sandbox simulates it."""
        if self.venue.sandbox is not None and name in self._books.classes:
            with suppress(SandboxError):
                seed, path = await asyncio.to_thread(ask_past, self.venue.sandbox, name)
                return Stock(name, seed, path, await self.venue.now())
        return None

    async def models(self, contracts: Iterable[Contract]) -> dict[str, Model]:
        """By symbol, for those that a sandbox prices."""
        by_class: dict[str, list[str]] = {}
        for contract in contracts:
            by_class.setdefault(contract.underlying, []).append(contract.symbol)
        models: dict[str, Model] = {}
        if (sandbox := self.venue.sandbox) is not None:
            for name, symbols in by_class.items():
                with suppress(SandboxError):  # an operator has listed a class of their own
                    models |= await asyncio.to_thread(ask_models, sandbox, name, symbols)
        return models

    async def close_prices(self, symbols: set[str]) -> dict[str, int]:
        """Of the series and stocks that a sandbox prices."""
        contracts = list(filter(None, map(self.contracts.find, symbols)))
        models, prices = await self.models(contracts), {}
        for name in {*filter(is_stock, symbols), *(each.underlying for each in contracts)}:
            if (stock := await self.stock(name)) is None:
                continue
            if name in symbols:
                prices[name] = stock.last_close()
            for option, symbol, underlying in contracts:
                if underlying == name and symbol in models:
                    prices[symbol] = stock.close_price(option, models[symbol])
        return prices

    def _traded(self, event: feed.Traded | feed.ComplexTraded) -> None:
        if isinstance(event, feed.Traded):
            symbol = self._books.series[event.series].symbol
            self.last_trades[symbol] = trade = Trade(event.time, event.price, event.quantity)
            self.trades.setdefault(symbol, deque()).append(trade)
            self._ticks.append((symbol, trade))
            self._traded_symbols.append(symbol)
            if len(self._traded_symbols) > _KEPT_TRADES:
                self.trades[self._traded_symbols.popleft()].popleft()

    def _applied(self, events: list[feed.FeedEvent]) -> None:
        mark, changed = events[-1], set()
        assert isinstance(mark, feed.Mark)
        for event in events:
            if type(event) is feed.SeriesListed:
                self.contracts.add(event.symbol, event.underlying)
            if isinstance(event, feed.LevelChanged | feed.LeggingChanged | feed.SeriesListed):
                changed.add(event.series)
            elif isinstance(event, feed.AwayChanged) and is_stock(event.symbol):
                self._quote_stock(event, mark.time)
        for book in filter(None, map(self._books.series.get, sorted(changed))):
            self._quote(book.symbol, Quote(mark.time, *_best(book, 1), *_best(book, -1)))
        ticks, self._ticks = self._ticks, []
        self.on_ticks(ticks)

    def _quote_stock(self, away: feed.AwayChanged, time: int) -> None:
        """Away prices have no size. A sandbox's stock trades in any, and prints at each move."""
        bid, ask = away.bid or 0, away.offer or 0
        size = 0 if self.venue.sandbox is None else ROUND_LOT
        if self._quote(away.symbol, Quote(time, size, bid, size, ask)) and size and bid and ask:
            self._ticks.append((away.symbol, Trade(time, (bid + ask) // 2, size)))

    def _quote(self, symbol: str, quote: Quote) -> bool:
        """Says whether it differs from the last."""
        last = self.quotes.get(symbol)
        if last is not None and last[1:] == quote[1:]:
            return False
        self.quotes[symbol] = quote
        self._ticks.append((symbol, quote))
        return True


def _best(book: SeriesBook, sign: int) -> tuple[int, int]:
    """The size and price of the bid (1) or the offer (-1), with any legging order counted in."""
    shown = (
        (book.best("buy"), book.legging.get("buy"))
        if sign > 0
        else (book.best("sell"), book.legging.get("sell"))
    )
    levels = [level for level in shown if level]
    best = sign * max((sign * price for _, price in levels), default=0)
    return sum(size for size, price in levels if price == best), best
