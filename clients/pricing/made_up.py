"""An invented chain for any ticker, spot and date, and the series to list as days pass."""

from calendar import FRIDAY
from datetime import date, timedelta
from math import ceil, exp, floor, sqrt

from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import ROOT, Option

from ..chain.model import STRIKE_LIMIT, Chain, Quoted
from ..chain.times import daytime
from .greeks import Terms, years_left
from .ticks import round_down, round_up
from .usual import usual_volatility, usual_width

DEFAULT_SPOT = 29 * DOLLAR
DEFAULT_START = date(2026, 5, 29)
_DEFAULT_EXPIRIES = date(2026, 6, 19), date(2026, 7, 17), date(2026, 10, 16)
_TICK = 100, 500
_STEPS = [
    round(dollars * DOLLAR)
    for dollars in (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000)
]


def made_up_chain(symbol: str = "XYZ", spot: int | None = None, start: date | None = None) -> Chain:
    """A chain quoted at 10:00 in New York on `start`, with no interest and no dividends.

    By default it is three expiries of XYZ, a stock at 29, on 2026-05-29.
    """
    spot, start = DEFAULT_SPOT if spot is None else spot, start or DEFAULT_START
    _check(symbol, spot, start)
    if (symbol, spot, start) != ("XYZ", DEFAULT_SPOT, DEFAULT_START):
        return priced_chain(series_to_list(symbol, spot, start - timedelta(days=1)), spot, start)
    # Programs rely on these symbols and prices, which count time in whole days.
    quotes = [
        _quote(Option(expiry, kind, strike * DOLLAR, symbol), spot, (expiry - start).days / 365)
        for expiry in _DEFAULT_EXPIRIES
        for kind in "CP"
        for strike in range(20, 41)
    ]
    return Chain(quotes, quoted_at=daytime(start))


def priced_chain(options: list[Option], spot: int, day: date) -> Chain:
    now = int(daytime(day).timestamp()) * 10**9
    quotes = [_quote(option, spot, years_left(option.expiry, now)) for option in options]
    return Chain(quotes, quoted_at=daytime(day))


def series_to_list(symbol: str, spot: int, day: date) -> list[Option]:
    """What should be listed after that day's close."""
    return [
        Option(expiry, kind, strike, symbol)
        for expiry in _expiries(day)
        for kind in "CP"
        for strike in _strikes(spot, (expiry - day).days)
    ]


def _check(symbol: str, spot: int, start: date) -> None:
    if not ROOT.fullmatch(symbol):
        raise ValueError(f"{quoted(symbol)} is not a ticker: up to six capitals and digits")
    if not DOLLAR // 100 <= spot < STRIKE_LIMIT:
        raise ValueError("the spot must be at least 0.01 and under 100000, as strikes are")
    if not 2000 <= start.year <= 2098:
        raise ValueError("the start must be from 2000 to 2098, as a symbol's year has two digits")


def _expiries(day: date) -> list[date]:
    """Seven Fridays, the third Fridays within nineteen weeks, and the next quarterly one."""
    first = day + timedelta(days=(FRIDAY - day.weekday() - 1) % 7 + 1)
    fridays = [first + timedelta(weeks=weeks) for weeks in range(40)]
    monthlies = [friday for friday in fridays[7:] if 15 <= friday.day <= 21]
    near = [friday for friday in monthlies if friday < fridays[19]]
    far = next(friday for friday in monthlies[len(near) :] if friday.month % 3 == 0)
    return [expiry for expiry in (*fridays[:7], *near, far) if expiry.year < 2100]


def _strikes(spot: int, days: int) -> range:
    """Round strikes that reach past the 5-delta put and call."""
    deviation = 0.4 * sqrt(max(days, 7) / 365)
    low, high = spot * exp(-1.7 * deviation), spot * exp((1.8 + deviation) * deviation)
    # A step of at most half a deviation keeps the 30-delta and 15-delta strikes apart.
    least = DOLLAR // 2 if spot >= 10 * DOLLAR else _STEPS[0]
    step = max([least, *(step for step in _STEPS if step <= (high - low) / 8)])
    first, last = max(floor(low / step), 1) * step, ceil(high / step) * step
    return range(first, min(last + 1, STRIKE_LIMIT), step)


def _quote(option: Option, spot: int, years: float) -> Quoted:
    """A bid and an offer on the tick, outward from the value."""
    terms = Terms(option.kind, spot, option.strike, years)
    value = terms.value(usual_volatility(spot, option.strike))
    half = usual_width(value, spot) / 2
    bid = round_down(max(round(value - half), 0), _TICK)
    return Quoted(option, bid or None, round_up(max(round(value + half), bid + 1), _TICK))
