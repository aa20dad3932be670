"""What the pricing tests share: chains to fit, QuantLib's answers and a search for free money."""

from collections import defaultdict
from datetime import date, datetime
from functools import cache
from itertools import combinations
from zoneinfo import ZoneInfo

import QuantLib as ql

from spreadbook.clients.chain.model import fitting_tick
from spreadbook.clients.chain.reader import Hints, read_chain
from spreadbook.clients.pricing.made_up import made_up_chain
from spreadbook.clients.pricing.surface import Surface
from spreadbook.protocol.symbols import parse_option

from .servers import outside

DAY = 86_400 * 10**9
START = date(2026, 5, 29)
_REAL = {
    "spy": ("data/cboe_spy_2025-05-16.csv", date(2025, 5, 16), 19),
    "aapl": ("data/yfinance_aapl_2025-09-28.csv", date(2025, 9, 28), 10),
}


def at(day, hour=10):
    """That hour in New York, in nanoseconds."""
    moment = datetime(day.year, day.month, day.day, hour, tzinfo=ZoneInfo("America/New_York"))
    return int(moment.timestamp()) * 10**9


@cache
def chain(name):
    """The quotes of "xyz", "spy" or "aapl", and their time."""
    if name == "xyz":
        return made_up_chain().quotes, at(START)
    file, day, hour = _REAL[name]
    return read_chain(outside(file), Hints()).quotes, at(day, hour)


def fitted(name):
    quotes, now = chain(name)
    return Surface.fit(quotes, fitting_tick(quotes), now), now


def quantlib(kind, spot, strike, years, volatility, rate=0.0, dividend_yield=0.0):
    """QuantLib's value, then its greeks in our order and units."""
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if kind == "C" else ql.Option.Put, strike)
    discount, growth = (
        ql.InterestRate(r, ql.Actual365Fixed(), ql.Continuous, ql.Annual).discountFactor(years)
        for r in (rate, dividend_yield)
    )
    forward = spot * growth / discount
    black = ql.BlackCalculator(payoff, forward, volatility * years**0.5, discount)
    return (
        black.value(),
        black.delta(spot),
        black.gamma(spot),
        black.thetaPerDay(spot, years),
        black.vega(years) / 100,
        black.rho(years) / 100,
    )


def faults(quotes, spot, tick):
    """Every quote that cannot be entered, and every way to be paid for nothing, by brute force."""
    found, ladders = [], defaultdict(dict)
    for symbol, (bid, offer) in quotes.items():
        expiry, kind, strike, root = parse_option(symbol)
        sign = 1 if kind == "C" else -1
        on_tick = all(p > 0 and p % tick[p >= 30_000] == 0 for p in (bid, offer) if p is not None)
        if not on_tick or offer <= (bid or 0) or offer < sign * (spot - strike):
            found.append(symbol)
        ladders[root, expiry, kind][sign * strike] = bid or 0, offer
    for key, ladder in ladders.items():
        for (dear, (dear_bid, dear_offer)), (cheap, (cheap_bid, cheap_offer)) in combinations(
            sorted(ladder.items()), 2
        ):
            if dear_offer < cheap_bid or dear_bid - cheap_offer > cheap - dear:
                found.append(("vertical", *key, dear, cheap))
            body = ladder.get((dear + cheap) / 2)
            if body and dear_offer + cheap_offer < 2 * body[0]:
                found.append(("butterfly", *key, dear, cheap))
    return found
