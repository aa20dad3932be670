"""The spot and the cost of carry that a chain's prices imply."""

from collections.abc import Iterable
from datetime import date
from math import log, sqrt
from statistics import median
from typing import NamedTuple

from spreadbook.protocol.symbols import Option

from .greeks import Terms, years_left
from .usual import usual_volatility

Markets = dict[Option, tuple[int, int]]  # Each has an offer above its bid, which may be 0.
_PAIRS = 5  # The median of this many strikes is proof against two stale ones.


class Forward(NamedTuple):
    """What a synthetic share, a long call and a short put, trades at."""

    bid: float
    middle: float
    ask: float

    def carry(self, spot: int, years: float) -> float:
        """The yearly growth from the spot, within 100%. It is 0 if the quotes allow that."""
        if years <= 0 or self.bid <= spot <= self.ask:
            return 0.0
        return max(-1.0, min(log(self.middle / spot) / years, 1.0))


def forwards(markets: Markets) -> dict[tuple[date, str], Forward]:
    """By expiry and root, from the strikes nearest the money that have both a call and a put."""
    pairs: dict[tuple[date, str], list[tuple[bool, float, Forward]]] = {}
    for call, (bid, ask) in markets.items():
        put = markets.get(call._replace(kind="P")) if call.kind == "C" else None
        if put and (bid or put[0]):
            low, high = call.strike + bid - put[1], call.strike + ask - put[0]
            forward = Forward(low, (low + high) / 2, high)
            if forward.middle > 0:
                pair = not (bid and put[0]), abs(forward.middle - call.strike), forward
                pairs.setdefault((call.expiry, call.root), []).append(pair)
    found = {}
    for key, candidates in pairs.items():
        nearest = [forward for *_, forward in sorted(candidates)[:_PAIRS]]
        found[key] = Forward(*map(median, zip(*nearest, strict=True)))
    return found


def implied_spot(options: Iterable[Option], markets: Markets, now: int) -> float:
    """The nearest forward; or else what the dearest options suggest; or the middle strike."""

    def nearness(expiry: date) -> tuple[bool, date]:
        return years_left(expiry, now) == 0, expiry

    if found := forwards(markets):
        # An adjusted root, such as XYZ1, ends in a digit and delivers something else.
        return found[min(found, key=lambda k: (k[1][-1].isdigit(), nearness(k[0])))].middle
    if bid_for := [option for option, (bid, _) in markets.items() if bid]:
        expiry = min((option.expiry for option in bid_for), key=nearness)
        priced = sorted((sum(markets[o]) / 2, o) for o in bid_for if o.expiry == expiry)
        # The deeper an option is in the money, the less the assumed volatility matters.
        dearest = priced[len(priced) * 2 // 3 :]
        return median(_spot_giving(price, option, now) for price, option in dearest)
    return median(option.strike for option in options)


def _spot_giving(price: float, option: Option, now: int) -> float:
    """The spot at which the usual volatility gives this price, by bisection."""
    low, high = 1.0, 100.0 * (option.strike + price)
    for _ in range(40):
        spot = sqrt(low * high)
        terms = Terms(option.kind, spot, option.strike, years_left(option.expiry, now))
        too_cheap = terms.value(usual_volatility(spot, option.strike)) < price
        low, high = (spot, high) if too_cheap == (option.kind == "C") else (low, spot)
    return low
