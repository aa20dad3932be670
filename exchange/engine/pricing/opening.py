"""The one price at which a market opens (docs/rules.md, "The opening").

What would trade changes only at the prices of orders. So the range is cut into stretches: each such
price, and the gap up to the next. The work follows the number of levels, however far apart.
"""

from ..state.book import BEYOND, BUY, SELL
from ..state.markets import Market, Strategy
from .legprices import leg_prices, net_price
from .quoted import BidOffer, away_market, leg_market


class Stretch:
    """Allowed prices from `low` to `high`, at all of which the same orders would trade."""

    def __init__(self, low: int, high: int, buying: int, selling: int) -> None:
        self.low = low
        self.high = high
        self.quantity = min(buying, selling)
        self.left_over = buying - selling


def opening_price(market: Market) -> tuple[int, int]:
    """The price and the quantity, which is 0 if nothing would trade."""
    stretches = _stretches(market)
    if not stretches:
        return 0, 0
    most = max([each.quantity for each in stretches])
    least = min([abs(each.left_over) for each in stretches if each.quantity == most])
    kept = [each for each in stretches if each.quantity == most and abs(each.left_over) == least]
    ranges = [(each.low, each.high) for each in kept]
    if least:
        of_buyers = [(each.high, each.high) for each in kept if each.left_over > 0]
        of_sellers = [(each.low, each.low) for each in kept if each.left_over < 0]
        ranges = of_buyers[-1:] + of_sellers[:1]
    return _nearest_the_middle(market, ranges), most


def guard_of(market: Market) -> BidOffer:
    away = away_market(market)
    is_crossed = away.bid is not None and away.offer is not None and away.bid > away.offer
    return BidOffer(None, None) if is_crossed else away


def _stretches(market: Market) -> list[Stretch]:
    """From the lowest price up."""
    bid, offer = market.bids.best(), market.offers.best()
    if bid is None or offer is None or bid.price < offer.price:
        return []
    bids = {level.price: level.size for level in market.bids.within(offer.rank)}
    offers = {level.price: level.size for level in market.offers.within(bid.rank)}
    prices = [each for each in sorted({*bids, *offers}) if offer.price <= each <= bid.price]
    stretches: list[Stretch] = []
    guard, buying, selling = guard_of(market), sum(bids.values()), 0
    for place, price in enumerate(prices):
        selling += offers.get(price, 0)
        _add_allowed(stretches, market, guard, Stretch(price, price, buying, selling))
        buying -= bids.get(price, 0)
        if place + 1 < len(prices):
            gap = Stretch(price + 1, prices[place + 1] - 1, buying, selling)
            _add_allowed(stretches, market, guard, gap)
    return stretches


def _add_allowed(stretches: list[Stretch], market: Market, guard: BidOffer, new: Stretch) -> None:
    low = max(new.low, -BEYOND if guard.bid is None else guard.bid)
    high = min(new.high, BEYOND if guard.offer is None else guard.offer)
    lowest, highest = (
        _first_allowed(market, BUY, low, high),
        _first_allowed(market, SELL, low, high),
    )
    if lowest is not None and highest is not None:
        new.low, new.high = lowest, highest
        stretches.append(new)


def _first_allowed(market: Market, sign: int, low: int, high: int) -> int | None:
    """The lowest price in a range at which the market may trade; for SELL, the highest."""
    if low > high:
        return None
    if isinstance(market, Strategy):
        first, last = (low, high) if sign > 0 else (-high, -low)
        prices = leg_prices(market, sign, first, last)
        return None if prices is None else net_price(market, prices)
    option_class = market.option_class
    price = option_class.tick_at_or_above(low) if sign > 0 else option_class.tick_at_or_below(high)
    return price if low <= price <= high else None


def _nearest_the_middle(market: Market, ranges: list[tuple[int, int]]) -> int:
    around = leg_market(market) if isinstance(market, Strategy) else away_market(market)
    doubled = ranges[0][0] + ranges[-1][1]
    if around.bid is not None and around.offer is not None:
        doubled = around.bid + around.offer
    nearest: list[tuple[int, int]] = []
    for low, high in ranges:
        below = _first_allowed(market, SELL, low, min(high, doubled // 2))
        above = _first_allowed(market, BUY, max(low, doubled // 2), high)
        nearest += [
            (abs(2 * price - doubled), price) for price in (below, above) if price is not None
        ]
    return min(nearest)[1]
