"""Plausible prices for a load run. They follow the stock by delta alone, which is quick."""

from random import Random
from typing import NamedTuple

from spreadbook.protocol.settings import SECOND, ClassSettings
from spreadbook.protocol.terms import Legs

from ..chain.model import Chain, Quoted
from ..chain.times import start_of
from ..market.passers_by import popular_strategies
from ..pricing.surface import Surface
from ..pricing.ticks import round_down, round_up


class _Value(NamedTuple):
    at_start: float
    delta: float
    half_width: float


class RoughMarket:
    def __init__(self, settings: ClassSettings, quotes: list[Quoted], random: Random) -> None:
        now = int(start_of(Chain(quotes)).timestamp()) * SECOND
        surface = Surface.fit(quotes, settings.tick, now)
        self.settings = settings
        self.start = surface.spot
        self.spot = float(surface.spot)
        self._random = random
        self._values: dict[str, _Value] = {}
        # A moment later the model quotes every series, even those that nobody else does.
        for symbol, (bid, offer) in surface.quotes(now + 1).items():
            low, high, delta = bid or 0, offer or 0, surface.greeks(symbol, now).delta
            self._values[symbol] = _Value((low + high) / 2, delta, (high - low) / 2)
        self.symbols = list(self._values)
        self.strategies = popular_strategies(self.symbols, surface.spot)

    def move(self) -> None:
        """A small random step, pulled back toward where the stock began."""
        step = min(self.start / 2_000, 300)
        self.spot += self._random.gauss(0, step) + (self.start - self.spot) / 50

    def quote(self, symbol: str, widen: int = 0) -> tuple[int | None, int]:
        at_start, delta, half_width = self._values[symbol]
        value, tick = max(at_start + delta * (self.spot - self.start), 0), self.settings.tick
        half_width += widen * self.settings.net_tick
        bid = round_down(max(round(value - half_width), 0), tick)
        return bid or None, round_up(max(round(value + half_width), bid + 1), tick)

    def busy_series(self) -> list[str]:
        return sorted({symbol for legs in self.strategies for symbol, _ in legs})

    def net_quote(self, legs: Legs) -> tuple[int, int]:
        """What the legs would bid and offer for a strategy."""
        low = high = 0
        for symbol, ratio in legs:
            bid, offer = self.quote(symbol)
            low += min(ratio * (bid or 0), ratio * offer)
            high += max(ratio * (bid or 0), ratio * offer)
        return low, high
