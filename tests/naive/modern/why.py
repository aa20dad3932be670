"""Why an order has not traded."""

from bisect import bisect_left
from dataclasses import replace

from naive.books import best, displayed, leg_market, priority, queue, size_of
from naive.legprices import first_priced
from naive.modern.away import CENT
from naive.planning import would_trade
from naive.venue import demand
from spreadbook.protocol.reports import Explained

FURTHEST = 150_000  # no two prices in a flow are further apart


def ask_why(venue, sender, command):
    owner = command.participant or sender
    demand(owner == sender or "operator" in venue.participants[sender].roles, "unknown_order")
    order = venue.open_order(owner, command.order_id)
    others = [o for o in venue.resting if o is not order]
    reason, limit = _held(venue, order), None
    if reason is None:
        plain = replace(order, stp=None)
        reason, limit = _reason(others, plain), _nearest_limit(others, plain)
    venue.reached[f"why {reason}"] += 1
    flip = order.spelling.flip
    prices = limit, *(_best(venue.resting, order.spelling, sign) for sign in (flip, -flip))
    prices = [None if price is None else price * flip for price in prices]
    side = displayed(others, order.market, order.sign) if order in venue.resting else ()
    ahead = size_of(o for o in side if _stands_ahead(o, order))
    venue.tell(sender, Explained, command.number, order.id, reason, *prices, ahead)


def _held(venue, order):
    if order.spelling.settings.name in venue.halted:
        return "halted"
    if order.spelling.listing.queues:
        return "not_open"
    if order in venue.in_auction:
        return "auction"
    return None if order in venue.resting else "floor"


def _reason(others, order):
    within = [o for o in queue(others, order.market, -order.sign) if order.accepts(o.price)]
    able = [o for o in within if not o.aon or o.open <= order.open]
    if (order.aon and would_trade(others, replace(order, aon=False))) or (within and not able):
        return "all_or_none"
    if not able:
        return "price"
    members = [replace(o, capacity="member") for o in others]
    tick = order.sign * order.spelling.settings.net_tick
    nets = range(able[0].price, order.price + tick, tick)
    priced = first_priced(members, order.spelling, nets) is not None
    return "customer_priority" if priced else "no_leg_prices"


def _nearest_limit(others, order):
    """An order that would trade at one limit would trade at any further one."""
    settings = order.spelling.settings
    reach = order.sign * FURTHEST
    limits = range(order.price - reach, order.price + reach, order.sign * CENT)
    if order.spelling.is_complex:
        limits = [limit for limit in limits if limit % settings.net_tick == 0]
    else:
        limits = [limit for limit in limits if limit > 0 and limit % settings.tick_at(limit) == 0]
    at = bisect_left(limits, True, key=lambda p: would_trade(others, replace(order, price=p)))
    return limits[at] if limits[at:] else None


def _stands_ahead(other, order):
    """Those that share a price pro rata stand level with each other."""
    if order.spelling.pro_rata and not order.customer:
        return priority(other)[:2] < priority(order)[:2]
    return priority(other) < priority(order)


def _best(orders, spelling, sign):
    prices = best(orders, spelling.market, sign), leg_market(orders, spelling, sign)
    return max((p for p in prices if p is not None), key=lambda p: sign * p, default=None)
