"""One class as the bots imagine it: a wandering underlying, and values that follow it."""

from random import Random
from typing import NamedTuple

from spreadbook.protocol.settings import ClassSettings
from spreadbook.protocol.symbols import Option
from spreadbook.protocol.terms import Legs

from ..chain.model import Quoted
from ..pricing.values import (
    around,
    implied_spot,
    plausible_today,
    usual_half_spread,
    value_and_delta,
)

_SHAPES = (
    (("C", 0, 1), ("C", 1, -1)),  # verticals; each leg is a kind, a step in strike and a ratio
    (("P", 0, -1), ("P", 2, 1)),
    (("C", 1, 1), ("P", 1, 1)),  # straddle
    (("C", 0, 1), ("C", 1, -2), ("C", 2, 1)),  # butterfly
    (("P", 0, 1), ("P", 1, -1), ("C", 2, -1), ("C", 3, 1)),  # iron condor
    (("C", 0, 1), ("C", 1, -1), ("C", 2, -1), ("C", 3, 1)),  # condor
    (("C", 1, 1), ("C", 3, -2)),  # ratio
)


class _Value(NamedTuple):
    at_start: float
    delta: float
    half_spread: float


class ImaginedMarket:
    def __init__(self, settings: ClassSettings, quotes: list[Quoted], random: Random) -> None:
        self.settings = settings
        self.start = self.spot = implied_spot(quotes)
        self._random = random
        today = plausible_today(quote.option for quote in quotes)
        self._values: dict[str, _Value] = {}
        for option, bid, ask in quotes:
            value, delta = value_and_delta(option, self.spot, today)
            half_spread = usual_half_spread(value)
            if ask and (bid or 0) < ask:  # the chain's own prices, where it has them
                value, half_spread = ((bid or 0) + ask) / 2, (ask - (bid or 0)) / 2
            self._values[option.symbol] = _Value(value, delta, half_spread)
        self.symbols = list(self._values)
        self.strategies = _popular_strategies([quote.option for quote in quotes], self.spot)

    def move(self) -> None:
        """A small random step, pulled back toward where the chain had the underlying."""
        step = min(self.start / 2_000, 300)
        self.spot += self._random.gauss(0, step) + (self.start - self.spot) / 50

    def quote(self, symbol: str, widen: int = 0) -> tuple[int | None, int]:
        at_start, delta, half_spread = self._values[symbol]
        value = max(at_start + delta * (self.spot - self.start), 0)
        return around(value, half_spread + widen * self.settings.net_tick, self.settings)

    def busy_series(self) -> list[str]:
        return sorted({symbol for legs in self.strategies for symbol, _ in legs})

    def knows(self, legs: Legs) -> bool:
        return all(symbol in self._values for symbol, _ in legs)

    def net_quote(self, legs: Legs) -> tuple[int, int]:
        """What the legs would bid and offer for a strategy."""
        low = high = 0
        for symbol, ratio in legs:
            bid, offer = self.quote(symbol)
            low += min(ratio * (bid or 0), ratio * offer)
            high += max(ratio * (bid or 0), ratio * offer)
        return low, high


def _popular_strategies(options: list[Option], spot: float) -> list[Legs]:
    """The usual shapes near the money in a few expiries. Few, so that orders meet."""
    listed = {(option.expiry, option.kind, option.strike): option.symbol for option in options}
    expiries = sorted({option.expiry for option in options})
    strategies: list[Legs] = []
    for expiry in expiries[1:3] or expiries:  # the first may be hours from expiring
        strikes = {option.strike for option in options if option.expiry == expiry}
        near = sorted(sorted(strikes, key=lambda strike: abs(strike - spot))[:5])
        for start in 0, 1:
            for shape in _SHAPES:
                legs = [
                    (listed.get((expiry, kind, near[start + step]), ""), ratio)
                    for kind, step, ratio in shape
                    if start + step < len(near)
                ]
                if len(legs) == len(shape) and all(symbol for symbol, _ in legs):
                    strategies.append(tuple(legs))
    return strategies
