"""Black, Scholes and Merton: a European option's value, greeks and implied volatility."""

from datetime import date, datetime, time
from functools import lru_cache
from math import erfc, exp, log, pi, sqrt
from typing import NamedTuple
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")
SIGNS = {"C": 1, "P": -1}
_YEAR = 365 * 86_400 * 10**9
_ROOT_HALF = sqrt(0.5)
_MOST_DEVIATION = 10.0  # Here an option is within a millionth of the most that it can be worth.


class Greeks(NamedTuple):
    """In dollars, for one share."""

    delta: float
    gamma: float
    theta: float
    """For a calendar day."""
    vega: float
    """For a point of volatility."""
    rho: float
    """For a point of interest."""


class Terms(NamedTuple):
    """All that a value depends on but volatility. Values come in the spot's and strike's unit."""

    kind: str  # "C" or "P"
    spot: float
    strike: float
    years: float
    rate: float = 0.0  # continuously compounded, as the yield is
    dividend_yield: float = 0.0

    def value(self, volatility: float) -> float:
        """With no time or no volatility left, this is the discounted intrinsic value."""
        return black(SIGNS[self.kind], *self._present_values(), volatility * sqrt(self.years))

    def greeks(self, volatility: float) -> Greeks:
        """An expired option has only a delta: that of a share, or none."""
        sign, (stock, cash) = SIGNS[self.kind], self._present_values()
        deviation = volatility * sqrt(self.years)
        if deviation <= 0:
            return Greeks(float(sign if sign * (stock - cash) > 0 else 0), 0.0, 0.0, 0.0, 0.0)
        d1 = log(stock / cash) / deviation + deviation / 2
        held = sign * stock * _normal(sign * d1)
        owed = sign * cash * _normal(sign * (d1 - deviation))
        density = stock * _density(d1)
        decay = density * deviation / (2 * self.years)
        return Greeks(
            delta=held / self.spot,
            gamma=density / (self.spot**2 * deviation),
            theta=(self.dividend_yield * held - self.rate * owed - decay) / 365,
            vega=density * sqrt(self.years) / 100,
            rho=owed * self.years / 100,
        )

    def implied_volatility(self, price: float) -> float | None:
        """The volatility that gives this price, or None if there is none."""
        stock, cash = self._present_values()
        time_value = price - self.value(0)
        # By parity, the time value is the value of whichever kind is out of the money.
        sign = 1 if stock < cash else -1
        if self.years <= 0 or not 0 < time_value < black(sign, stock, cash, _MOST_DEVIATION):
            return None
        return _implied_deviation(sign, stock, cash, time_value) / sqrt(self.years)

    def _present_values(self) -> tuple[float, float]:
        return (
            self.spot * exp(-self.dividend_yield * self.years),
            self.strike * exp(-self.rate * self.years),
        )


def black(sign: int, stock: float, cash: float, deviation: float) -> float:
    """A call's (1) or put's (-1) value, from the present values of the share and the strike."""
    if deviation <= 0:
        value = sign * (stock - cash)
    else:
        d1 = log(stock / cash) / deviation + deviation / 2
        scale = -sign * _ROOT_HALF
        value = sign * (stock * erfc(scale * d1) - cash * erfc(scale * (d1 - deviation))) / 2
    return value if value > 0 else 0.0


def years_left(expiry: date, now: int) -> float:
    """Actual/365 from `now`, in nanoseconds, to 16:00 in New York on that date. Then 0."""
    return max(_expires_at(expiry) - now, 0) / _YEAR


@lru_cache(maxsize=1024)
def _expires_at(expiry: date) -> int:
    return int(datetime.combine(expiry, time(16), NEW_YORK).timestamp()) * 10**9


def _implied_deviation(sign: int, stock: float, cash: float, price: float) -> float:
    """Newton's method on the value's logarithm, with bisection when a step leaves the bracket."""
    low, high = 0.0, _MOST_DEVIATION
    moneyness = log(stock / cash)
    deviation = min(abs(moneyness) / 2 + 2.5 * price / stock, high / 2)
    for _ in range(100):
        value = black(sign, stock, cash, deviation)
        low, high = (deviation, high) if value < price else (low, deviation)
        slope = stock * _density(moneyness / deviation + deviation / 2)
        step = log(price / value) * value / slope if value and slope else high
        if abs(step) < 1e-11 * deviation:
            break
        deviation = deviation + step if low < deviation + step < high else (low + high) / 2
    return deviation


def _normal(x: float) -> float:
    return erfc(-x * _ROOT_HALF) / 2


def _density(x: float) -> float:
    return exp(-x * x / 2) / sqrt(2 * pi)
