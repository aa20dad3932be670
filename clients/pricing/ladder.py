"""The series of one root, expiry and kind, which are priced together."""

from datetime import date
from functools import cached_property
from math import exp, sqrt

import msgspec

from spreadbook.protocol.symbols import Option

from .arbitrage import ceiling
from .greeks import SIGNS, Terms, black, years_left
from .ticks import Tick, around, round_down, round_up

LEAST_VOLATILITY = 0.0001


class Series(msgspec.Struct, array_like=True):
    """What one option keeps through every move."""

    strike: int
    volatility: float  # before the surface's shift
    width: int
    chain_quote: tuple[int, int] | None = None  # 0 for a missing side; None if the model quotes
    basis: int = 0  # the chain's middle less the fitted value, where no volatility explains it
    fitted_value: int = 0  # kept only with a basis


class Ladder(msgspec.Struct, array_like=True, dict=True):
    """It is replaced, not changed, when its series change, since it caches their symbols."""

    expiry: date
    kind: str
    root: str
    carry: float  # a year's: interest if it is positive, and a dividend yield if it is negative
    series: list[Series]  # the deepest in the money first

    @cached_property
    def symbols(self) -> list[str]:
        return [Option(self.expiry, self.kind, s.strike, self.root).symbol for s in self.series]

    def with_series(self, series: list[Series]) -> "Ladder":
        ordered = sorted(series, key=lambda each: SIGNS[self.kind] * each.strike)
        return Ladder(self.expiry, self.kind, self.root, self.carry, ordered)

    def terms(self, spot: float, strike: float, now: int) -> Terms:
        years = years_left(self.expiry, now)
        return Terms(self.kind, spot, strike, years, max(self.carry, 0.0), max(-self.carry, 0.0))

    def middles(self, spot: int, shift: float, now: int, fitted_at: int) -> list[float]:
        """Each series' value, and what is left of its basis."""
        terms, sign = self.terms(spot, 0, now), SIGNS[self.kind]
        stock = spot * exp(-terms.dividend_yield * terms.years)
        discount, root_years = exp(-terms.rate * terms.years), sqrt(terms.years)
        fitted_years = years_left(self.expiry, fitted_at)
        life_left = terms.years / fitted_years if terms.years < fitted_years else 1.0
        middles = []
        for series in self.series:
            volatility = max(series.volatility + shift, LEAST_VOLATILITY)
            middle = black(sign, stock, series.strike * discount, volatility * root_years)
            if series.basis:
                # The basis fades as time passes, and as the value leaves where it was fitted.
                ratio = (middle + series.width) / (series.fitted_value + series.width)
                middle += series.basis * life_left * (ratio if ratio < 1 else 1 / ratio)
            middles.append(middle)
        return middles

    def quotes(
        self, middles: list[float], spot: int, width: int | None, tick: Tick
    ) -> list[tuple[int | None, int | None]]:
        """Quotes around these middles, each moved as far as it takes to offer no free money."""
        sign = SIGNS[self.kind]
        strikes = [sign * series.strike for series in self.series]
        bids, offers = [], []
        for series, strike, middle in zip(self.series, strikes, middles, strict=True):
            bid, offer = around(middle, series.width if width is None else width, tick)
            intrinsic = sign * spot - strike
            if offer < intrinsic:
                raised = round_up(intrinsic, tick)
                bid, offer = round_down(bid + raised - offer, tick), raised
            bids.append(bid)
            offers.append(offer)
        # A call is worth no more than the share, and a put no more than its strike.
        limits = [spot] * len(strikes) if sign > 0 else [-strike for strike in strikes]
        curve = ceiling(strikes, list(map(min, offers, limits)))
        quotes: list[tuple[int | None, int | None]] = []
        for bid, offer, most in zip(bids, offers, curve, strict=True):
            if bid > most:
                lowered = round_down(most, tick)
                bid, offer = lowered, round_up(lowered + offer - bid, tick)
            quotes.append((bid or None, offer))
        return quotes
