"""Leg prices when complex orders meet (docs/rules.md, "Leg prices")."""

from typing import Final

from ..state.book import BEYOND
from ..state.markets import Strategy
from ..state.watching.triggers import Watch
from .pairs import Pair
from .solver import solve

_NO_OFFER: Final = 1 << 42  # in ticks; far above what any net price can ask of one leg


class LegRanges:
    """The lowest and highest price that each leg may have, in ticks."""

    def __init__(self, strategy: Strategy, heed_customers: bool) -> None:
        self.lows: list[int] = []
        self.highs: list[int] = []
        for leg in range(len(strategy.series)):
            low, high = _range(strategy, leg, heed_customers)
            self.lows.append(low)
            self.highs.append(high)


def leg_prices(
    strategy: Strategy, sign: int, first: int, last: int, heed_customers: bool = True
) -> list[int] | None:
    """The first leg prices of the nearest net that has any, going from rank `first` up to `last`.

    Ranks are those of the side `sign`, so a buyer searches upward in price and a seller downward.
    """
    tick = strategy.option_class.net_tick
    if heed_customers:
        last = min(last, _customers_price(strategy.watch(sign)) - 1)
        first = max(first, 1 - _customers_price(strategy.watch(-sign)))
    if strategy.may_leg:
        pair = pair_of(strategy, sign, heed_customers)
        net = pair.least_net(_ticks_up(first, tick), last // tick)
        return None if net is None else pair.prices(net, 0, tick)
    ranges = LegRanges(strategy, heed_customers)
    ratios, lows, highs = [sign * ratio for ratio in strategy.ratios], ranges.lows, ranges.highs
    ticks = solve(ratios, lows, highs, _ticks_up(first, tick), last // tick)
    return None if ticks is None else [each * tick for each in ticks]


def pair_of(strategy: Strategy, sign: int, heed_customers: bool) -> Pair:
    """The legs of a one-to-one strategy, as the side `sign` trades them."""
    first, second = _range(strategy, 0, heed_customers), _range(strategy, 1, heed_customers)
    ratios = strategy.ratios
    return Pair(sign * ratios[0], first, sign * ratios[1], second)


def net_price(strategy: Strategy, prices: list[int]) -> int:
    net = 0
    for leg in range(len(prices)):
        net += strategy.ratios[leg] * prices[leg]
    return net


def _range(strategy: Strategy, leg: int, heed_customers: bool) -> tuple[int, int]:
    option_class, series = strategy.option_class, strategy.series[leg]
    tick = option_class.net_tick
    larger = option_class.larger_leg_yields and abs(strategy.ratios[leg]) > strategy.smallest_ratio
    yields = heed_customers and (larger or strategy.has_stock)
    bid, offer = series.bids.best(), series.offers.best()
    low, high = 1, _NO_OFFER
    if bid is not None:
        low = _ticks_up(bid.price + (1 if yields and bid.customer_size else 0), tick)
    if offer is not None:
        high = (offer.price - (1 if yields and offer.customer_size else 0)) // tick
    if series is option_class.stock and (bid is None or offer is None):
        high = 0
    return low, high


def _customers_price(watch: Watch) -> int:
    """The leg market's rank for this side if a customer stands in it, which bars that net."""
    for leg in watch.legs:
        best = leg.ladder.best()
        if best is not None and best.customer_size:
            return watch.leg_cost()
    return BEYOND


def _ticks_up(price: int, tick: int) -> int:
    return -(-price // tick)
