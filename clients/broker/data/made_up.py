"""A sandbox's past. Up to its start it is made up from the seed, and then it is what happened.

Every timeframe is added up from the same minutes, so they all agree.
"""

from bisect import bisect_left
from datetime import date, timedelta
from functools import lru_cache
from itertools import accumulate
from math import exp, log, sqrt
from random import Random
from typing import NamedTuple

from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.symbols import Option

from ...pricing.greeks import years_left
from ...pricing.stock_path import MINUTE, Move, StockPath, day_of
from ...pricing.surface import Model
from ..days import CLOSE, MIDNIGHT, OPEN, at, is_session, last_closed, session_after
from .bars import Bar, BarSource

_CENT = DOLLAR // 100
_SESSION_MINUTES = 390
_SESSIONS_A_YEAR = 252
_STOCK_SESSIONS = 5 * _SESSIONS_A_YEAR
_OPTION_DAYS = 365
_MINUTES_BETWEEN_OPTION_TRADES = 30
_MOST_VOLATILITY = 3.0  # or years of it would overflow
_LEAST_OPEN_INTEREST = 600  # Bots pass over a contract that has under 500.
_SHARES_A_TRADE = 100


class _Origin(NamedTuple):
    """All that the made-up past depends on."""

    seed: str
    time: int
    spot: int
    volatility: float


class Stock:
    """A simulated stock as of `now`, and the past of its options."""

    def __init__(self, name: str, seed: int, path: StockPath, now: int) -> None:
        volatility = min(path.first_volatility, _MOST_VOLATILITY)
        self._origin = _Origin(f"{seed} {name}", path.started_at, path.first_spot, volatility)
        self._moves = path.moves
        self.spot = path.spot
        self.now = now
        self.last_closed = last_closed(now)
        self._closed_at = at(self.last_closed, CLOSE)

    def bar_source(self) -> BarSource:
        return BarSource(min(_sessions(self._origin)), day_of(self.now), self.minutes)

    def minutes(self, day: date) -> list[Bar]:
        """Each minute of the session so far, and any other in which the stock moved."""
        origin, opens_at = self._origin, at(day, OPEN)
        prices = _made_up_prices(origin, day)
        times = range(opens_at, opens_at + len(prices) * MINUTE, MINUTE)
        made_up = zip(times, prices, prices[1:], strict=False)
        rows = [(time, a, max(a, b), min(a, b), b) for time, a, b in made_up]
        if day >= day_of(origin.time):
            rows += self._real_minutes(day)
        random = Random(f"{origin.seed} volume {day}").random
        return [_with_volume(*row, trades=10 + int(90 * random())) for row in rows]

    def open_interest(self, option: Option) -> int:
        """It is greatest near the starting spot, and never changes."""
        distance = log(option.strike / self._origin.spot) / 0.1
        chance = Random(f"{self._origin.seed} {option.symbol}").random()
        return _LEAST_OPEN_INTEREST + round((0.5 + chance) * (400 + 8_000 * exp(-(distance**2))))

    def last_close(self) -> int:
        if self._closed_at <= self._origin.time:
            return _sessions(self._origin)[self.last_closed][1]
        return self._price_before(self._closed_at)

    def close_price(self, option: Option, model: Model) -> int:
        """The option's value at the last close, at the present volatility."""
        return _value(option, model, self.last_close(), self._closed_at)

    def option_bar_source(self, option: Option, model: Model) -> BarSource:
        """Up to the start, it traded every half hour at its value."""

        def trades(day: date) -> list[Bar]:
            prices, opens_at = _made_up_prices(self._origin, day), at(day, OPEN)
            random = Random(f"{self._origin.seed} {option.symbol} {day}")
            bars = []
            for minute in range(len(prices) - 1, 0, -_MINUTES_BETWEEN_OPTION_TRADES):
                ends_at = opens_at + minute * MINUTE
                price = _value(option, model, prices[minute], ends_at)
                bars.append(Bar.of_trade(ends_at - MINUTE, price, random.randint(1, 100)))
            return bars[::-1]

        start = day_of(self._origin.time)
        return BarSource(start - timedelta(_OPTION_DAYS), start, trades)

    def _real_minutes(self, day: date) -> list[tuple[int, int, int, int, int]]:
        midnight, next_midnight = at(day, MIDNIGHT), at(day + timedelta(1), MIDNIGHT)
        moves = self._moves[self._moves_before(midnight) : self._moves_before(next_midnight)]
        moved = {move.time - move.time % MINUTE: move for move in moves}
        first = max(at(day, OPEN), self._origin.time - self._origin.time % MINUTE)
        session = range(first, min(at(day, CLOSE), self.now + 1), MINUTE) if is_session(day) else ()
        rows, price = [], self._price_before(midnight)
        for time in sorted({*session, *moved}):
            move = moved.get(time) or Move(time, price, price, price)
            rows.append((time, price, max(price, move.high), min(price, move.low), move.close))
            price = move.close
        return rows

    def _moves_before(self, time: int) -> int:
        return bisect_left(self._moves, time, key=lambda move: move.time)

    def _price_before(self, time: int) -> int:
        count = self._moves_before(time)
        return self._moves[count - 1].close if count else self._origin.spot


@lru_cache(maxsize=64)
def _sessions(origin: _Origin) -> dict[date, tuple[int, int]]:
    """The first and last price of each made-up session: a random walk back from the start."""
    random, day = Random(f"{origin.seed} days"), day_of(origin.time)
    if not is_session(day) or _made_up_minutes(origin, day) <= 0:
        day = session_after(day, -1)
    sessions, close = {}, float(origin.spot)
    for _ in range(_STOCK_SESSIONS):
        deviation = _deviation(origin) * sqrt(_made_up_minutes(origin, day))
        opening = close * exp(random.gauss(0, deviation))
        sessions[day] = _in_cents(opening), _in_cents(close)
        day, close = session_after(day, -1), opening
    return sessions


@lru_cache(maxsize=512)
def _made_up_prices(origin: _Origin, day: date) -> list[int]:
    """At the open and after each minute: a random walk that drifts to the day's close."""
    if day not in _sessions(origin):
        return []
    (opening, close), minutes = _sessions(origin)[day], _made_up_minutes(origin, day)
    gauss, deviation = Random(f"{origin.seed} {day}").gauss, _deviation(origin)
    walk = list(accumulate((gauss(0, deviation) for _ in range(minutes)), initial=0.0))
    drift = (log(close / opening) - walk[-1]) / minutes
    return [_in_cents(opening * exp(step + drift * n)) for n, step in enumerate(walk)]


def _made_up_minutes(origin: _Origin, day: date) -> int:
    return min((origin.time - at(day, OPEN)) // MINUTE, _SESSION_MINUTES)


def _deviation(origin: _Origin) -> float:
    """Of one minute's return."""
    return origin.volatility / sqrt(_SESSIONS_A_YEAR * _SESSION_MINUTES)


def _with_volume(time: int, opening: int, high: int, low: int, close: int, trades: int) -> Bar:
    volume = trades * _SHARES_A_TRADE
    return Bar(time, opening, high, low, close, volume, trades, volume * (high + low) // 2)


def _value(option: Option, model: Model, spot: int, time: int) -> int:
    terms = model.terms._replace(spot=spot / DOLLAR, years=years_left(option.expiry, time))
    return _in_cents(terms.value(model.fitted_volatility) * DOLLAR)


def _in_cents(price: float) -> int:
    return max(round(price / _CENT), 1) * _CENT
