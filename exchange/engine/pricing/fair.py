"""Leg prices at which every leg gives up the same part of its width (docs/rules.md, "Leg prices").

A target is a fraction. A trade's targets share one denominator, so only whole numbers appear.
"""

from ..state.book import BUY
from ..state.markets import Series, Strategy
from .legprices import LegRanges, net_price, pair_of
from .solver import Box, solve


def chosen_prices(strategy: Strategy, first_prices: list[int]) -> list[int]:
    """Of all the leg prices that have the net of these, those that the class's setting chooses."""
    if not strategy.option_class.fair_leg_prices:
        return first_prices
    tick, net = strategy.option_class.net_tick, net_price(strategy, first_prices)
    part, width = _part_of_width(strategy, net)
    scale = width * tick
    if strategy.may_leg:
        first = _nearest(_target(strategy, 0, part, width), scale)
        return pair_of(strategy, BUY, True).prices(net // tick, first, tick)
    targets = [_target(strategy, leg, part, width) for leg in range(len(strategy.series))]
    ranges = LegRanges(strategy, True)
    box = Box(strategy.ratios, ranges.lows, ranges.highs)
    ticks = _nearest_in_range(box, net // tick, targets, scale)
    if ticks is None:
        ticks = _nearest_exactly(strategy.ratios, ranges, net // tick, targets, scale)
    return [each * tick for each in ticks]


def _part_of_width(strategy: Strategy, net: int) -> tuple[int, int]:
    """How far the net is from the legs' bid toward their offer, as a numerator and denominator."""
    bid = width = 0
    for leg in range(len(strategy.series)):
        low, high = _national(strategy.series[leg])
        ratio = strategy.ratios[leg]
        bid += ratio * (low if ratio > 0 else high)
        width += abs(ratio) * (high - low)
    return max(0, min(net - bid, width)), max(width, 1)


def _target(strategy: Strategy, leg: int, part: int, width: int) -> int:
    """The numerator of a leg's price, that far from the one which suits the buyer best."""
    low, high = _national(strategy.series[leg])
    moved = part * (high - low)
    return low * width + moved if strategy.ratios[leg] > 0 else high * width - moved


def _national(series: Series) -> tuple[int, int]:
    own_bid, own_offer = series.bids.best(), series.offers.best()
    bid: int = max(series.bids.away, 0 if own_bid is None else own_bid.rank)
    offer = series.offers.away_price()
    if own_offer is not None and (offer is None or own_offer.price < offer):
        offer = own_offer.price
    return bid, bid if offer is None else max(bid, offer)


def _nearest(target: int, scale: int) -> int:
    return (2 * target + scale - 1) // (2 * scale)  # a half goes down


def _nearest_in_range(box: Box, net: int, targets: list[int], scale: int) -> list[int] | None:
    """Each leg in turn as near its target as leaves the later ones a remainder in their range.

    If that adds up, no nearer choice was possible anywhere. With ratios of one it always does.
    """
    ticks, left = [], net - box.base
    for leg in range(len(targets)):
        nearest = _nearest(targets[leg], scale) - box.lows[leg]
        lowest, highest = box.lowest(leg, left), box.highest(leg, left)
        if lowest > highest:
            return None
        value = max(lowest, min(nearest, highest))
        left -= box.ratios[leg] * value
        ticks.append(box.lows[leg] + value)
    return ticks


def _nearest_exactly(
    ratios: list[int], ranges: LegRanges, net: int, targets: list[int], scale: int
) -> list[int]:
    ticks = []
    for leg in range(len(ratios)):
        low, high, target = ranges.lows[leg], ranges.highs[leg], targets[leg]
        ratio, rest = ratios[leg], ratios[leg + 1 :]
        lows, highs = ranges.lows[leg + 1 :], ranges.highs[leg + 1 :]
        floor = target // scale
        above = solve([ratio, *rest], [max(low, floor + 1), *lows], [high, *highs], net, net)
        # The solver gives the lowest first value, so the highest is found with its sign turned.
        below = solve([-ratio, *rest], [-min(high, floor), *lows], [-low, *highs], net, net)
        if below is not None and (above is None or (above[0] - below[0]) * scale >= 2 * target):
            ticks.append(-below[0])
        else:
            assert above is not None
            ticks.append(above[0])
        net -= ratio * ticks[leg]
    return ticks
