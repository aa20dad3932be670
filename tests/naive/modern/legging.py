"""Legging orders, worked out from the books each time that they are wanted."""

from typing import NamedTuple

from naive.books import Order, best, displayed, leg_sign, levels, priority, size_of


class Legging(NamedTuple):
    order: Order  # the complex order
    price: int
    size: int
    other_level: list  # what it would take in its other leg


def shown(orders, spelling):
    """The legging orders of a series, by sign."""
    symbol = spelling.market
    if spelling.listing.queues or not spelling.rules.legging_orders:
        return {}
    sides = {(o.market, o.sign) for o in orders if _may_leg(o.spelling, symbol)}
    firsts = [min(displayed(orders, *side), key=priority, default=None) for side in sides]
    firsts = [order for order in firsts if order and order.stp is None]
    found = {}
    for sign in 1, -1:
        mine = [o for o in firsts if leg_sign(o.sign, dict(o.market)[symbol]) == sign]
        if each := [legging for o in mine if (legging := _legging(orders, o, symbol, sign))]:
            found[sign] = min(each, key=lambda legging: (-sign * legging.price, legging.order.ref))
    if len(found) == 2 and found[1].price >= found[-1].price:
        del found[max(found, key=lambda sign: found[sign].order.ref)]
    return found


def _may_leg(spelling, symbol):
    return (
        spelling.is_complex
        and symbol in dict(spelling.market)
        and [abs(ratio) for _, ratio in spelling.legs] == [1, 1]
        and not spelling.stock
        and not spelling.auctions
    )


def _legging(orders, order, symbol, sign):
    listing, ratios = order.spelling.listing, dict(order.market)
    ratio = ratios.pop(symbol)
    other, other_ratio = ratios.popitem()
    depth = levels(orders, other, -leg_sign(order.sign, other_ratio))
    if not depth:
        return None
    price = ratio * (order.price - other_ratio * depth[0][0].price)
    while price % listing.settings.tick_at(price):
        price -= sign
    if sign < 0:
        price = max(price, listing.settings.tick[0])
    own = best(orders, symbol, sign)
    opposite = best(orders, symbol, -sign), listing.away_price(symbol, -sign)
    if price <= 0 or (own is not None and sign * price < sign * own):
        return None
    if any(each is not None and sign * price >= sign * each for each in opposite):
        return None
    return Legging(order, price, min(order.open, size_of(depth[0])), depth[0])
