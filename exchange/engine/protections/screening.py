"""What an order must pass on its way in: a halt, its sender's size limit, and two price checks."""

from spreadbook.protocol.limits import MAX_QUANTITY
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.reasons import refuse

from ..pricing.bounds import bounds_of
from ..state.accounts import Account
from ..state.book import BEYOND, NO_AWAY, Order
from ..state.markets import HALTED, OPEN, QUEUING, Market, Strategy


def require_unhalted(market: Market) -> None:
    if market.option_class.phase == HALTED:
        raise refuse("halted", f"{market.option_class.name} is halted; only cancels are taken")


def require_open(market: Market) -> None:
    """For what cannot wait in a queue."""
    if market.option_class.phase != OPEN:
        require_unhalted(market)
        name = market.option_class.name
        raise refuse("not_open", f"{name} has not opened; day and GTC limit orders may queue")


def check_quantity(quantity: int) -> None:
    if quantity < 1 or quantity > MAX_QUANTITY:
        raise refuse("bad_quantity", f"a quantity is from 1 to {MAX_QUANTITY}, not {quantity}")


def check_size(account: Account, market: Market, quantity: int) -> None:
    check_quantity(quantity)
    if quantity * market.largest_ratio > account.max_order_size:
        limit = account.max_order_size
        raise refuse("size_limit", f"your limit is {limit} contracts in a series or a leg")


def check_two_sides(
    account: Account,
    market: Market,
    bid_size: int,
    bid: int | None,
    offer_size: int,
    offer: int | None,
) -> None:
    if bid is not None:
        market.check_price(bid)
        check_size(account, market, bid_size)
    if offer is not None:
        market.check_price(offer)
        check_size(account, market, offer_size)
    if bid is not None and offer is not None and bid >= offer:
        raise refuse(
            "crossed_quote",
            f"the bid {format_price(bid)} is not below the offer {format_price(offer)}",
        )


def check_bounds(order: Order, price: int, revision: int) -> None:
    """Refuse a net that the strategy can never be worth. `price` is canonical."""
    strategy = order.written.market
    if not isinstance(strategy, Strategy):
        return
    least, most = bounds_of(strategy, revision)
    bound = most if order.sign > 0 else least
    if order.sign * (price - bound) > strategy.option_class.allowance:
        turn, name = order.written.turn, order.written.name
        further = "more" if turn(order.sign) > 0 else "less"
        raise refuse(
            "price_check",
            f"this {name} is never worth {further} than {format_price(turn(bound))}, and at "
            f"{format_price(turn(price))} you would {_in_words(order.sign * price)}; "
            "have debit and credit been mixed up?",
        )


def check_collar(market: Market, sign: int, rank: int) -> None:
    touch = _touch(market, sign)
    if rank > touch and rank > touch + _width(market, touch):
        width = format_price(_width(market, touch))
        raise refuse("collar", f"the price is more than {width} through the market")


def collar_rank(market: Market, sign: int) -> int:
    """The furthest that an order may go. With no collar, or no opposite market, any way at all."""
    touch = _touch(market, sign)
    return BEYOND if touch == BEYOND else min(touch + _width(market, touch), BEYOND)


def _touch(market: Market, sign: int) -> int:
    """The rank that meets the best displayed price, the leg market's included."""
    if market.option_class.phase == QUEUING:  # when its own book may be crossed
        away = market.side(-sign).away
        return BEYOND if away == NO_AWAY else -away
    best = market.side(-sign).best()
    touch = BEYOND
    # Compiled, a conditional expression that mixes `int` and `i64` allocates its result.
    if best is not None:
        touch = -best.rank
    if isinstance(market, Strategy):
        touch = min(touch, market.watch(sign).leg_cost())
    return touch


def _width(market: Market, touch: int) -> int:
    option_class = market.option_class
    return max(option_class.collar, abs(touch) * option_class.collar_percent // 100)


def _in_words(paid: int) -> str:
    if paid == 0:
        return "trade it for nothing"
    if paid > 0:
        return f"pay a debit of {format_price(paid)}"
    return f"take a credit of only {format_price(-paid)}"
