"""Just enough option pricing to make a market look real. No trade uses these floats."""

import math
from collections.abc import Iterable
from datetime import date, timedelta
from statistics import NormalDist, median

from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.settings import ClassSettings
from spreadbook.protocol.symbols import Option

from ..chain.model import Chain, Quoted

_NORMAL = NormalDist()


def value_and_delta(option: Option, spot: float, today: date) -> tuple[float, float]:
    """Black and Scholes with no interest and a mild smile. Spot and value are in price units."""
    moneyness = math.log(spot / option.strike)
    years = max((option.expiry - today).days, 1) / 365
    deviation = (0.35 + 0.15 * min(abs(moneyness), 1)) * math.sqrt(years)
    above = moneyness / deviation + deviation / 2
    call = spot * _NORMAL.cdf(above) - option.strike * _NORMAL.cdf(above - deviation)
    if option.kind == "C":
        return call, _NORMAL.cdf(above)
    return call - spot + option.strike, _NORMAL.cdf(above) - 1


def implied_spot(quotes: list[Quoted]) -> float:
    """By put-call parity nearest the money, or failing that the middle strike."""
    mids = {q.option: (q.bid + q.ask) / 2 for q in quotes if q.bid and q.ask}
    parities = [
        (abs(mid - mids[put]), call.strike + mid - mids[put])
        for call, mid in mids.items()
        if call.kind == "C" and (put := call._replace(kind="P")) in mids
    ]
    spot = min(parities)[1] if parities else 0
    return spot if spot > 0 else median(quote.option.strike for quote in quotes)


def plausible_today(options: Iterable[Option]) -> date:
    return min(option.expiry for option in options) - timedelta(days=14)


def around(value: float, half_spread: float, settings: ClassSettings) -> tuple[int | None, int]:
    """A bid and an offer on the tick, outward from a value. There is no bid below one tick."""
    low, high = max(round(value - half_spread), 0), max(round(value + half_spread), 1)
    bid = low - low % settings.tick_at(low)
    offer = max(high, bid + 1)
    return bid or None, offer + -offer % settings.tick_at(offer)


def usual_half_spread(value: float) -> float:
    return 0.03 * DOLLAR + 0.015 * value


def generated_chain() -> Chain:
    """Three expiries of XYZ, a stock at 29."""
    settings, today = ClassSettings("XYZ", tick=(100, 500)), date(2026, 5, 29)
    quotes = []
    for expiry in date(2026, 6, 19), date(2026, 7, 17), date(2026, 10, 16):
        for kind in "CP":
            for strike in range(20, 41):
                option = Option(expiry, kind, strike * DOLLAR, "XYZ")
                value, _ = value_and_delta(option, 29 * DOLLAR, today)
                quotes.append(Quoted(option, *around(value, usual_half_spread(value), settings)))
    return Chain(quotes)
