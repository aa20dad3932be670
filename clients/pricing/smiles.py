"""Volatility for a series that has none of its own, from those that have."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import date
from math import sqrt

from spreadbook.protocol.symbols import Option

from .greeks import SIGNS, years_left
from .usual import usual_volatility


class Smiles:
    """Known volatilities by expiry and strike. Of a call and a put, the cheaper one counts."""

    def __init__(self, known: Iterable[tuple[Option, float]], spot: int, now: int) -> None:
        self._spot, self._now = spot, now
        by_expiry: dict[date, dict[int, float]] = {}
        for option, volatility in known:
            smile = by_expiry.setdefault(option.expiry, {})
            if option.strike not in smile or SIGNS[option.kind] * (option.strike - spot) > 0:
                smile[option.strike] = volatility
        self._smiles = {expiry: sorted(smile.items()) for expiry, smile in by_expiry.items()}

    def at(self, expiry: date, strike: float) -> float:
        """Linear between strikes and flat beyond them, so never outside what is known."""
        if not self._smiles:
            return usual_volatility(self._spot, strike)
        if expiry not in self._smiles:
            nearest = min(self._smiles, key=lambda known: abs(known - expiry))
            years, known_years = years_left(expiry, self._now), years_left(nearest, self._now)
            if years > known_years:
                # A shorter smile is steeper, so it is read as many deviations from the money.
                strike = self._spot * (strike / self._spot) ** sqrt(known_years / years)
            expiry = nearest
        smile = self._smiles[expiry]
        above = bisect_left(smile, (strike, 0.0))
        if above in (0, len(smile)):
            return smile[min(above, len(smile) - 1)][1]
        (left, low), (right, high) = smile[above - 1], smile[above]
        return low + (high - low) * (strike - left) / (right - left)
