"""The feed as JSON objects, each naming the series or strategy that the wire only numbers."""

from typing import Any

from spreadbook.protocol import feed
from spreadbook.protocol.notation import format_instrument
from spreadbook.protocol.readable import readable
from spreadbook.protocol.terms import Instrument, Legs


class JsonFeed:
    def __init__(self, only: Instrument | None = None) -> None:
        """`only` keeps one series, or one strategy and its legs."""
        self._legs: Legs = only if isinstance(only, tuple) else ()
        self._wanted = {_key(only), *(symbol for symbol, _ in self._legs)} if only else set()
        self._markets: dict[int, Instrument] = {}  # by number
        self._orders: dict[int, Instrument] = {}  # by ref
        self._auctions: dict[int, Instrument] = {}  # by ref, as they were written

    def entry(self, event: feed.FeedEvent) -> dict[str, Any] | None:
        if type(event) is feed.ClassDefined and not event.all_settings().in_force().trades_stock:
            self._want_without_shares(event.settings.name)
        market = self._market_of(event)
        if market is None:
            return readable(event)
        if self._wanted and _key(market) not in self._wanted:
            return None
        key = "symbol" if isinstance(market, str) else "legs"
        return readable(event) | {key: format_instrument(market)}

    def _want_without_shares(self, underlying: str) -> None:
        """Where shares trade elsewhere, the feed knows a conversion by its options alone."""
        options = tuple(leg for leg in self._legs if leg[0] != underlying)
        if options != self._legs:
            self._wanted.add(_key(options))

    def _market_of(self, event: feed.FeedEvent) -> Instrument | None:
        match event:
            case feed.SeriesListed(number, symbol):
                self._markets[number] = symbol
            case feed.StrategyDefined(number, legs):
                self._markets[number] = legs
            case feed.OrderAdded(ref, strategy):
                self._orders[ref] = self._markets[strategy]
            case feed.OrderChanged(ref, still_open):
                return self._orders[ref] if still_open else self._orders.pop(ref)
            case feed.AuctionStarted(ref, instrument=instrument):
                self._auctions[ref] = instrument
                return instrument
            case feed.AuctionEnded(ref):
                return self._auctions.pop(ref)
            case feed.AwayChanged(symbol) | feed.StockTraded(underlying=symbol):
                return symbol
        return self._markets.get(getattr(event, "series", 0) or getattr(event, "strategy", 0))


def _key(instrument: Instrument) -> Instrument:
    """The same for every way of writing a strategy."""
    if isinstance(instrument, str):
        return instrument
    legs = sorted(instrument)
    return tuple((symbol, ratio if legs[0][1] > 0 else -ratio) for symbol, ratio in legs)
