"""Opening a class that has queued: each market trades once, at one price (docs/rules.md)."""

from ..matching.allocation import by_size, in_turn, total
from ..matching.fills import Match
from ..pricing.fair import chosen_prices
from ..pricing.legprices import leg_prices
from ..pricing.opening import guard_of, opening_price
from ..state.book import BUY, Ladder, Level, Order, Share
from ..state.core import Core
from ..state.markets import Market, OptionClass, Series, Strategy


def open_markets(core: Core, option_class: OptionClass) -> None:
    for series in option_class.series:
        _open_series(core, series)
    for series in option_class.series:
        _cancel_through_guard(core, series)
    core.enforce_protection()
    for strategy in sorted(option_class.strategies, key=lambda each: each.id):
        _open_strategy(core, strategy)


def _open_series(core: Core, series: Series) -> None:
    price, quantity = opening_price(series)
    for buyer, share in _pairs(series, quantity):
        Match(core, "book").in_series(series, buyer, share, price)


def _open_strategy(core: Core, strategy: Strategy) -> None:
    price, quantity = opening_price(strategy)
    prices = leg_prices(strategy, BUY, price, price) if quantity else None
    if prices is not None:
        prices = chosen_prices(strategy, prices)
        for buyer, share in _pairs(strategy, quantity):
            Match(core, "complex").in_strategy(strategy, buyer, share, prices)


def _cancel_through_guard(core: Core, series: Series) -> None:
    guard = guard_of(series)
    levels = [] if guard.offer is None else series.bids.within(-guard.offer)
    levels += [] if guard.bid is None else series.offers.within(guard.bid)
    for order in [each for level in levels for each in level.orders()]:
        core.cancel_and_tell(order, "away_market")


def _pairs(market: Market, quantity: int) -> list[tuple[Order, Share]]:
    """Each buyer with its share of a seller, as the two sides' fills pair off in order."""
    pro_rata = market.option_class.pro_rata
    sellers, place = _fills(market.offers, quantity, pro_rata), 0
    pairs = []
    for buyer in _fills(market.bids, quantity, pro_rata):
        while buyer.quantity:
            seller = sellers[place]
            traded = min(buyer.quantity, seller.quantity)
            pairs.append((buyer.order, Share(seller.order, traded)))
            buyer.quantity -= traded
            seller.quantity -= traded
            place += 0 if seller.quantity else 1
    return pairs


def _fills(ladder: Ladder, quantity: int, pro_rata: bool) -> list[Share]:
    """By price, and then time."""
    fills: list[Share] = []
    for level in reversed(ladder.levels):
        if not quantity:
            break
        shares = _share_displayed(level, quantity, pro_rata)
        fills += sorted(shares, key=lambda share: share.order.ref)
        quantity -= total(shares)
    return fills


def _share_displayed(level: Level, quantity: int, pro_rata: bool) -> list[Share]:
    orders = [order for order in level.orders() if not order.aon]
    if not pro_rata:
        return in_turn(orders, quantity)
    shares = in_turn([order for order in orders if order.customer], quantity)
    others = [order for order in orders if not order.customer]
    return shares + by_size(others, quantity - total(shares))
