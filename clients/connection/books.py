"""The books, rebuilt from the feed. No I/O, and prices are the wire's integers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from msgspec.structs import replace
from sortedcontainers import SortedDict

from spreadbook.protocol import feed
from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.settings import ClassSettings
from spreadbook.protocol.strategy import Form, canonical_form, is_stock, ratio_of, read_series
from spreadbook.protocol.terms import Instrument, Legs, Side, opposite

Levels = list[tuple[int, int]]  # size and price, best first
_ANY_SIZE = 1 << 62


@dataclass
class SeriesBook:
    symbol: str
    underlying: str
    bids: SortedDict[int, int] = field(default_factory=SortedDict)  # size by price
    offers: SortedDict[int, int] = field(default_factory=SortedDict)
    away: tuple[int | None, int | None] = (None, None)  # bid and offer
    legging: dict[Side, tuple[int, int]] = field(default_factory=dict)  # size and price
    opening: tuple[int, int] | None = None  # the size and price at which it would open

    def best(self, side: Side) -> tuple[int, int] | None:
        levels = self.bids if side == "buy" else self.offers
        if not levels:
            return None
        price, size = levels.peekitem(-1 if side == "buy" else 0)
        return size, price


@dataclass
class StrategyBook:
    legs: Legs
    name: str
    underlying: str
    orders: dict[int, feed.OrderAdded] = field(default_factory=dict)  # by ref


@dataclass
class RunningRequest:
    asked: feed.MarketRequested
    named: feed.PriceNamed | None = None


@dataclass
class Books:
    classes: dict[str, ClassSettings] = field(default_factory=dict)
    series: dict[int, SeriesBook] = field(default_factory=dict)
    strategies: dict[int, StrategyBook] = field(default_factory=dict)
    orders: dict[int, feed.OrderAdded] = field(default_factory=dict)
    requests: dict[int, RunningRequest] = field(default_factory=dict)  # by ref
    halted: set[str] = field(default_factory=set)  # classes
    queuing: set[str] = field(default_factory=set)
    auctions: dict[int, feed.AuctionStarted] = field(default_factory=dict)  # by ref
    stocks: dict[str, tuple[int | None, int | None]] = field(default_factory=dict)  # bid and offer
    on_auction: Callable[[feed.AuctionStarted], None] = field(default=lambda _: None, compare=False)
    by_symbol: dict[str, SeriesBook] = field(default_factory=dict)
    by_legs: dict[Legs, StrategyBook] = field(default_factory=dict)

    def apply(self, event: feed.FeedEvent) -> None:
        if type(event) is feed.LevelChanged:
            book = self.series[event.series]
            levels = book.bids if event.side == "buy" else book.offers
            if event.size:
                levels[event.price] = event.size
            else:
                del levels[event.price]
        elif type(event) is feed.OrderAdded:
            self.orders[event.ref] = self.strategies[event.strategy].orders[event.ref] = event
        elif type(event) is feed.OrderChanged:
            if order := self.orders.get(event.ref):  # unless it was added by a skipped event
                self._change_order(order, event.open)
        elif type(event) is feed.MarketRequested:
            self.requests[event.ref] = RunningRequest(event)
        elif type(event) is feed.PriceNamed:
            if request := self.requests.get(event.ref):
                request.named = event
        elif type(event) is feed.RequestEnded:
            self.requests.pop(event.ref, None)
        elif not self._apply_extended(event):
            self._apply_definition(event)

    def find(self, symbol: str) -> SeriesBook:
        book = self.by_symbol.get(symbol) or self.by_symbol.get(read_series(symbol).symbol)
        if book is None:
            raise refuse("unknown_series", f"{symbol} is not listed")
        return book

    def underlying_of(self, instrument: Instrument) -> str:
        """The class of a series or a strategy. Raises Refusal if it is not one that can trade."""
        if isinstance(instrument, str):
            return self.find(instrument).underlying
        return self.form(instrument).underlying

    def instrument_of(self, trade: feed.Traded | feed.ComplexTraded) -> Instrument:
        if isinstance(trade, feed.Traded):
            return self.series[trade.series].symbol
        return self.strategies[trade.strategy].legs

    def form(self, legs: Legs) -> Form:
        return canonical_form(
            legs,
            lambda symbol: self.find(symbol).underlying,
            lambda name: self.classes[name].in_force().trades_stock,
        )

    def resting(self, legs: Legs) -> list[feed.OrderAdded]:
        """A strategy's orders as `legs` is written: bids, then offers, by price and time."""
        form = self.form(legs)
        book = self.by_legs.get(form.legs)
        orders = list(book.orders.values()) if book else []
        if form.flip < 0:
            orders = [replace(o, side=opposite(o.side), price=-o.price) for o in orders]
        return sorted(
            orders, key=lambda o: (o.side, -o.price if o.side == "buy" else o.price, o.ref)
        )

    def depth(self, instrument: Instrument) -> tuple[Levels, Levels]:
        """The displayed bids and offers, which leave out AON orders."""
        if isinstance(instrument, str):
            book = self.find(instrument)
            bids, offers = reversed(book.bids.items()), book.offers.items()
            return [(n, price) for price, n in bids], [(n, price) for price, n in offers]
        sizes: dict[Side, Counter[int]] = {"buy": Counter(), "sell": Counter()}
        for order in self.resting(instrument):
            if not order.aon:
                sizes[order.side][order.price] += order.open
        buys, sells = ([(n, price) for price, n in side.items()] for side in sizes.values())
        return buys, sells

    def leg_market(self, instrument: Instrument, side: Side) -> tuple[int, int] | None:
        """The whole units and net price that the legs' best prices bid or offer."""
        if isinstance(instrument, str):
            return self.find(instrument).best(side)
        form = self.form(instrument)
        units, net = [], 0
        for leg in form.legs:
            symbol, ratio = leg[0], ratio_of(leg) * form.flip
            leg_side = side if ratio > 0 else opposite(side)
            best = (
                self._stock(symbol, leg_side)
                if is_stock(symbol)
                else self.find(symbol).best(leg_side)
            )
            if best is None:
                return None
            units.append(best[0] // abs(ratio))
            net += ratio * best[1]
        return min(units), net

    def depth_with_legging(self, instrument: Instrument) -> tuple[Levels, Levels]:
        """As `depth`, with a series' legging orders counted in its levels."""
        bids, offers = self.depth(instrument)
        legging = self.find(instrument).legging if isinstance(instrument, str) else {}
        return _with_best(bids, legging.get("buy")), _with_best(offers, legging.get("sell"))

    def _stock(self, underlying: str, side: Side) -> tuple[int, int] | None:
        """It has no size, and so never limits a strategy's."""
        price = self.stocks.get(underlying, (None, None))[side == "sell"]
        return None if price is None else (_ANY_SIZE, price)

    def _apply_extended(self, event: feed.FeedEvent) -> bool:
        match event:
            case feed.LeggingChanged(series, side, price, size) if size:
                self.series[series].legging[side] = size, price
            case feed.LeggingChanged(series, side):
                del self.series[series].legging[side]
            case feed.AwayChanged(symbol, bid, offer):
                self._change_away(symbol, bid, offer)
            case feed.AuctionStarted(ref):
                self.auctions[ref] = event
                self.on_auction(event)
            case feed.AuctionEnded(ref):
                del self.auctions[ref]
            case feed.QueueStatus(underlying, queuing):
                (self.queuing.add if queuing else self.queuing.discard)(underlying)
            case feed.OpeningChanged(series, price, quantity):
                self.series[series].opening = (quantity, price) if quantity else None
            case feed.WithStock(inner):
                self.apply(inner)
            case _:
                return False
        return True

    def _change_away(self, symbol: str, bid: int | None, offer: int | None) -> None:
        if not is_stock(symbol):
            self.by_symbol[symbol].away = bid, offer
        elif bid is None and offer is None:
            del self.stocks[symbol]
        else:
            self.stocks[symbol] = bid, offer

    def _change_order(self, order: feed.OrderAdded, still_open: int) -> None:
        in_strategy = self.strategies[order.strategy].orders
        if still_open:
            self.orders[order.ref] = in_strategy[order.ref] = replace(order, open=still_open)
        else:
            del self.orders[order.ref], in_strategy[order.ref]

    def _apply_definition(self, event: feed.FeedEvent) -> None:
        match event:
            case feed.Reset(underlying):
                self._forget(underlying)
            case feed.ClassDefined(settings):
                self.classes[settings.name] = event.all_settings()
            case feed.TradingStatus(underlying, halted):
                (self.halted.add if halted else self.halted.discard)(underlying)
            case feed.SeriesListed(series, symbol, underlying):
                self.series[series] = self.by_symbol[symbol] = SeriesBook(symbol, underlying)
            case feed.SeriesDelisted(series):
                del self.by_symbol[self.series.pop(series).symbol]
            case feed.StrategyDefined(strategy, legs, name):
                book = StrategyBook(legs, name, self.by_symbol[legs[0][0]].underlying)
                self.strategies[strategy] = self.by_legs[legs] = book
            case feed.StrategyDropped(strategy):
                book = self.strategies.pop(strategy)
                del self.by_legs[book.legs]
                for ref in book.orders:
                    del self.orders[ref]

    def _forget(self, underlying: str) -> None:
        self.halted.discard(underlying)
        self.queuing.discard(underlying)
        self.stocks.pop(underlying, None)
        for ref in [n for n, each in self.auctions.items() if each.underlying == underlying]:
            del self.auctions[ref]
        for strategy in [n for n, book in self.strategies.items() if book.underlying == underlying]:
            self.apply(feed.StrategyDropped(strategy))
        for series in [n for n, book in self.series.items() if book.underlying == underlying]:
            self.apply(feed.SeriesDelisted(series))
        for ref in [n for n, each in self.requests.items() if each.asked.underlying == underlying]:
            del self.requests[ref]


def _with_best(levels: Levels, best: tuple[int, int] | None) -> Levels:
    if best is None:
        return levels
    if levels and levels[0][1] == best[1]:
        return [(levels[0][0] + best[0], best[1]), *levels[1:]]
    return [best, *levels]
