"""The spot, volatilities and greeks that the books' own quotes imply.

An expiry is fitted only when it is asked about, and then at most once a second, so a large chain
costs no more than the part of it that someone is looking at.

A venue may list a chain from the past. Its prices imply only the product of the volatility and the
root of the time left, which is enough for delta and gamma but not for the other figures.
"""

import time
from collections.abc import Callable, Iterator, Mapping
from datetime import date

from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.strategy import is_stock
from spreadbook.protocol.symbols import parse_option

from ..chain.model import Quoted
from ..chain.times import daytime
from ..connection.books import Books, SeriesBook
from ..pricing.fitting import enterable, offered
from ..pricing.greeks import years_left
from ..pricing.parity import forwards
from ..pricing.stock_path import day_of
from ..pricing.surface import Model, Surface

Strikes = dict[int, dict[str, SeriesBook]]  # the call and the put, by strike
Chains = dict[str, dict[date, Strikes]]  # by root and expiry

_KEPT_SECONDS = 1.0
_A_SHARE = {"delta": 1.0, "gamma": 0.0, "theta": 0.0, "vega": 0.0}
_UNDATED_GREEKS = "delta", "gamma"
_YEAR = 365 * 86_400 * SECOND
_CENT = 100


class Valuation:
    """Each answer is None where the quotes do not give one. Nothing is assumed in its place."""

    def __init__(self, books: Books, chains: Callable[[], Chains]) -> None:
        self.now = time.time_ns()  # the exchange's time, which in a sandbox is not ours
        self._books = books
        self._chains = chains
        self._spots: dict[str, int | None] = {}
        self._surfaces: dict[tuple[str, date], Surface | None] = {}
        self._is_stale = False
        self._cleared_at = 0.0

    def books_changed(self, now: int) -> None:
        """`now` is the exchange's time, or 0 if it has yet to do anything."""
        self.now = now or self.now
        self._is_stale = True

    def spot(self, underlying: str) -> int | None:
        """The middle of the stock's market, or else what put-call parity says. A wire price."""
        self._forget_if_stale()
        if underlying not in self._spots:
            stock = stock_middle(self._books, underlying)
            self._spots[underlying] = stock or next(self._forwards(underlying), None)
        return self._spots[underlying]

    def volatility(self, symbol: str) -> float | None:
        """Implied by the series' middle, or by its neighbours' if it has none. 0.35 is 35%."""
        model = self.model(symbol)
        return model.volatility if model and self.is_dated(symbol) else None

    def greeks(self, symbol: str) -> Mapping[str, float]:
        """Those that are known, by name, in dollars for one share. A stock has a delta of 1."""
        if is_stock(symbol):
            return _A_SHARE
        model = self.model(symbol)
        if model is None:
            return {}
        greeks = model.terms.greeks(model.volatility)
        names = _A_SHARE if self.is_dated(symbol) else _UNDATED_GREEKS
        return {name: getattr(greeks, name) for name in names}

    def is_dated(self, symbol: str) -> bool:
        """Whether its model's years are real. If not, they and its volatility only stand in."""
        return not self.has_expired(parse_option(symbol).expiry)

    def model(self, symbol: str) -> Model | None:
        """All that a listed series' value comes from."""
        self._forget_if_stale()
        book = self._books.by_symbol.get(symbol)
        if book is None:
            return None
        option = parse_option(symbol)
        key = option.root, option.expiry
        if key not in self._surfaces:
            self._surfaces[key] = self._fit(book.underlying, *key)
        surface = self._surfaces[key]
        return surface.model(symbol, surface.fitted_at) if surface and symbol in surface else None

    def has_expired(self, expiry: date) -> bool:
        return years_left(expiry, self.now) == 0

    def days_left(self, expiry: date) -> int | None:
        """Calendar days in New York, which are 0 on the day itself. None once it has expired."""
        return None if self.has_expired(expiry) else (expiry - day_of(self.now)).days

    def _forget_if_stale(self) -> None:
        if self._is_stale and time.monotonic() - self._cleared_at >= _KEPT_SECONDS:
            self._spots.clear()
            self._surfaces.clear()
            self._is_stale, self._cleared_at = False, time.monotonic()

    def _fit(self, underlying: str, root: str, expiry: date) -> Surface | None:
        spot = self.spot(underlying)
        if not spot:
            return None
        quotes = _quotes(self._chains()[root][expiry])
        if not any(_has_time_value(quote, spot) for quote in quotes):
            return None  # a fit would fall back on a usual volatility
        a_year_before = int(daytime(expiry).timestamp()) * SECOND - _YEAR
        now = a_year_before if self.has_expired(expiry) else self.now
        return Surface.fit(quotes, self._books.classes[underlying].tick, now, spot)

    def _forwards(self, underlying: str) -> Iterator[int]:
        """Nearest first. An adjusted root, such as XYZ1, delivers something else."""
        listed = [
            (root[-1].isdigit(), self.has_expired(expiry), expiry, root)
            for root, expiries in self._chains().items()
            for expiry, strikes in expiries.items()
            if next(_series(strikes)).underlying == underlying
        ]
        for *_, expiry, root in sorted(listed):
            quotes = _quotes(self._chains()[root][expiry])
            markets = offered(enterable(quotes, self._books.classes[underlying].tick))
            for forward in forwards(markets).values():
                yield round(forward.middle / _CENT) * _CENT


def stock_middle(books: Books, underlying: str) -> int | None:
    bid, offer = books.stocks.get(underlying, (None, None))
    return None if bid is None or offer is None else (bid + offer) // 2


def _series(strikes: Strikes) -> Iterator[SeriesBook]:
    return (book for pair in strikes.values() for book in pair.values())


def _quotes(strikes: Strikes) -> list[Quoted]:
    return [
        Quoted(parse_option(book.symbol), _price(book.best("buy")), _price(book.best("sell")))
        for book in _series(strikes)
    ]


def _price(level: tuple[int, int] | None) -> int | None:
    return level[1] if level else None


def _has_time_value(quote: Quoted, spot: int) -> bool:
    gain = spot - quote.option.strike
    intrinsic = max(gain if quote.option.kind == "C" else -gain, 0)
    return bool(quote.ask) and (quote.bid or 0) > intrinsic
