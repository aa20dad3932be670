"""Why an order has not traded. The engine cannot know the maker's price, so that is added here."""

from dataclasses import replace

from spreadbook.clients.api.why import Why
from spreadbook.clients.market.spreads import Spreads, sign_of
from spreadbook.protocol.commands import AskWhy
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reports import Explained

from ...engine.state.book import Order, side_of
from .running import Running


async def explain(running: Running, order: Order) -> Why:
    explained = await running.operator.require(AskWhy(0, order.id, order.account.name))
    assert isinstance(explained, Explained)
    spreads = running.simulation.spreads.get(order.written.market.option_class.name)
    # In a series' own book the maker's price is its quote, which the engine has counted.
    is_quoted = isinstance(order.written.instrument, str) and not order.on_floor
    if spreads is None or is_quoted or explained.reason not in ("price", "floor"):
        return Why.of(explained)
    return _with_the_makers_price(explained, order, spreads)


def _with_the_makers_price(explained: Explained, order: Order, spreads: Spreads) -> Why:
    why, instrument = Why.of(explained), order.written.instrument
    side, limit = side_of(order.written.turn(order.sign)), order.written.turn(order.price)
    price, sign = spreads.price(instrument, side), sign_of(side)
    if price is None:
        return why
    if spreads.size(instrument, side) < (order.open if order.aon else 1):
        return _adding(why, "The makers have too little size left for it.")
    if not order.on_floor and spreads.gives_money_away(instrument, side):
        if sign * (limit - price) <= 0 or spreads.can_be_worth(instrument, limit):
            return _adding(why, "An order ahead of it, at an impossible price, keeps makers away.")
        text = f"It can never be worth {to_decimal(limit)}, so the makers leave it alone."
        return replace(why, limit=to_decimal(price), text=f"{text} {_wish(sign, price)}.")
    has_a_nearer_limit = explained.limit is not None and sign * (price - explained.limit) >= 0
    if sign * (limit - price) >= 0 or has_a_nearer_limit:
        return why
    text = f"{_wish(sign, price)}, which is the nearest limit that would trade."
    return replace(why, limit=to_decimal(price), text=text)


def _wish(sign: int, price: int) -> str:
    return f"The makers {'want' if sign > 0 else 'would pay'} {to_decimal(price)}"


def _adding(why: Why, sentence: str) -> Why:
    return replace(why, text=f"{why.text} {sentence}")
