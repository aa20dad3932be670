"""The volatility and width that are assumed where no quote says otherwise."""

from math import log

from spreadbook.protocol.prices import DOLLAR


def usual_volatility(spot: float, strike: float) -> float:
    """A mild smile: 35% at the money, and never more than 50%."""
    return 0.35 + 0.15 * min(abs(log(spot / strike)), 1)


def usual_width(value: float, spot: float) -> float:
    """Six cents, or less for a stock under $15, and 3% of the value."""
    return min(0.06 * DOLLAR, 0.004 * spot) + 0.03 * value
