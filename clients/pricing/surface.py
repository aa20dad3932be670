"""One class's prices: fitted to a chain, then repriced as the spot, volatility and time move."""

from collections.abc import Iterable
from datetime import timedelta
from functools import cached_property
from math import isfinite
from typing import NamedTuple

import msgspec

from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.symbols import Option

from ..chain.model import Quoted
from .fitting import by_ladder, enterable, fitted_ladders, nearest_carry, offered, unquoted_series
from .greeks import Greeks, Terms, years_left
from .ladder import LEAST_VOLATILITY, Ladder, Series
from .parity import implied_spot
from .smiles import Smiles
from .stock_path import day_of

_CENT = DOLLAR // 100


class Model(NamedTuple):
    """All that one series' value and greeks come from."""

    terms: Terms
    volatility: float
    fitted_volatility: float  # before any move


class Surface(msgspec.Struct, dict=True):
    """Prices are the wire's integers, and `now` is in nanoseconds since 1970.

    It comes back exactly from msgspec's JSON. A symbol that it lacks raises KeyError.
    """

    spot: int
    tick: tuple[int, int]
    ladders: list[Ladder]
    fitted_spot: int
    fitted_at: int
    listed_at: int  # when series were last fitted or added
    shift: float = 0.0  # added to every volatility

    @classmethod
    def fit(
        cls, quotes: list[Quoted], tick: tuple[int, int], now: int, spot: int | None = None
    ) -> "Surface":
        """Fit one class's quotes. Unless it is given, the spot is the one that they imply."""
        if spot is None and not quotes:
            raise ValueError("a chain with no series implies no spot")
        entered = enterable(quotes, tick)
        spot = _whole_cents(implied_spot(entered, offered(entered), now) if spot is None else spot)
        return cls(spot, tick, fitted_ladders(entered, spot, now), spot, now, now)

    def symbols(self) -> list[str]:
        return list(self._index)

    def __contains__(self, symbol: object) -> bool:
        return symbol in self._index

    def move(self, spot: int, volatility: float = 0.0) -> None:
        """Set the spot, to the nearest cent, and add to every volatility: 0.05 is five points."""
        if not isfinite(volatility) or abs(self.shift + volatility) > 100:
            raise ValueError("volatility can be moved by at most 10,000 points")
        self.spot = _whole_cents(spot)
        # Rounding lets moves that cancel in decimals cancel in floats too.
        self.shift = round(self.shift + volatility, 10)

    def follow(self, quotes: list[Quoted], now: int) -> None:
        """Move to the spot that these quotes imply, and keep every volatility."""
        entered = enterable(quotes, self.tick)
        self.spot = _whole_cents(implied_spot(entered, offered(entered), now))

    def quotes(
        self, now: int, width: int | None = None
    ) -> dict[str, tuple[int | None, int | None]]:
        """Every bid and offer: the chain's own until something moves, and then the model's."""
        as_fitted = (self.spot, self.shift, now) == (self.fitted_spot, 0, self.fitted_at)
        quotes: dict[str, tuple[int | None, int | None]] = {}
        for ladder in self.ladders:
            middles = ladder.middles(self.spot, self.shift, now, self.fitted_at)
            modelled = ladder.quotes(middles, self.spot, width, self.tick)
            quotes.update(zip(ladder.symbols, modelled, strict=True))
        if as_fitted and width is None:
            for symbol, (_, series) in self._index.items():
                if series.chain_quote:
                    bid, offer = series.chain_quote
                    quotes[symbol] = bid or None, offer or None
        return quotes

    def value(self, symbol: str, now: int) -> float:
        """The European value, in dollars a share."""
        return self._terms(symbol, now).value(self.volatility(symbol, now))

    def volatility(self, symbol: str, now: int) -> float:
        """The series' volatility, as a fraction. Time alone does not change it."""
        return max(self._index[symbol][1].volatility + self.shift, LEAST_VOLATILITY)

    def greeks(self, symbol: str, now: int) -> Greeks:
        return self._terms(symbol, now).greeks(self.volatility(symbol, now))

    def model(self, symbol: str, now: int) -> Model:
        fitted = self._index[symbol][1].volatility
        return Model(self._terms(symbol, now), self.volatility(symbol, now), fitted)

    def typical_volatility(self) -> float:
        """At the money, a month after series were last fitted or added."""
        day = day_of(self.listed_at)
        volatility = self._smiles(self.listed_at).at(day + timedelta(days=30), self.spot)
        return max(volatility + self.shift, LEAST_VOLATILITY)

    def add(self, options: Iterable[Option], now: int) -> None:
        """List those that are missing, with their neighbours' volatility and the usual width."""
        missing = {option for option in options if option.symbol not in self}
        if not missing:
            return
        smiles = self._smiles(now)
        carries = {x.expiry: x.carry for x in self.ladders if years_left(x.expiry, now)}
        ladders = {(x.expiry, x.kind, x.root): x for x in self.ladders}
        for key, group in by_ladder(missing).items():
            ladder = ladders.get(key) or Ladder(*key, nearest_carry(carries, key[0]), [])
            added = [
                unquoted_series(o, ladder.terms(self.spot, o.strike, now), smiles, self.shift)
                for o in group
            ]
            ladders[key] = ladder.with_series(ladder.series + added)
        self.listed_at = now
        self._list([ladders[key] for key in sorted(ladders)])

    def drop(self, symbols: Iterable[str]) -> None:
        """Delist these. Any that are not listed are passed over."""
        gone = set(symbols)
        ladders = []
        for ladder in self.ladders:
            pairs = zip(ladder.symbols, ladder.series, strict=True)
            if kept := [series for symbol, series in pairs if symbol not in gone]:
                ladders.append(ladder if kept == ladder.series else ladder.with_series(kept))
        self._list(ladders)

    @cached_property
    def _index(self) -> dict[str, tuple[Ladder, Series]]:
        return {
            symbol: (ladder, series)
            for ladder in self.ladders
            for symbol, series in zip(ladder.symbols, ladder.series, strict=True)
        }

    def _list(self, ladders: list[Ladder]) -> None:
        self.ladders = ladders
        self.__dict__.pop("_index", None)

    def _terms(self, symbol: str, now: int) -> Terms:
        ladder, series = self._index[symbol]
        return ladder.terms(self.spot / DOLLAR, series.strike / DOLLAR, now)

    def _smiles(self, now: int) -> Smiles:
        live = [ladder for ladder in self.ladders if years_left(ladder.expiry, now)]
        known = (
            (Option(ladder.expiry, ladder.kind, series.strike, ladder.root), series.volatility)
            for ladder in live or self.ladders
            for series in ladder.series
        )
        return Smiles(known, self.spot, now)


def _whole_cents(spot: float) -> int:
    if spot <= 0:
        raise ValueError("the spot must be above 0")
    return max(round(spot / _CENT), 1) * _CENT
