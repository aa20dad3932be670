"""The feed as JSON objects, each naming the series or strategy that the wire only numbers."""

from typing import Any

from spreadbook.protocol import feed
from spreadbook.protocol.notation import format_instrument
from spreadbook.protocol.readable import readable
from spreadbook.protocol.terms import Instrument, Legs


class JsonFeed:
    def __init__(self, only: Instrument | None = None) -> None:
        """`only` keeps one series, or one canonical strategy and its legs."""
        legs: Legs = only if isinstance(only, tuple) else ()
        self._wanted = None if only is None else {only, *(symbol for symbol, _ in legs)}
        self._markets: dict[int, Instrument] = {}  # by number
        self._orders: dict[int, Instrument] = {}  # by ref

    def entry(self, event: feed.FeedEvent) -> dict[str, Any] | None:
        market = self._market_of(event)
        if market is None:
            return readable(event)
        if self._wanted is not None and market not in self._wanted:
            return None
        key = "symbol" if isinstance(market, str) else "legs"
        return readable(event) | {key: format_instrument(market)}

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
        return self._markets.get(getattr(event, "series", 0) or getattr(event, "strategy", 0))
