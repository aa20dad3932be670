"""What an order would do next against a list of resting orders. Nothing here changes them."""

from collections import Counter
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from naive.allocation import allocate, by_time
from naive.books import leg_sign, levels, priority, queue, size_of
from naive.legprices import first_priced, leg_prices
from naive.modern import legging
from naive.selftrade import meets_own, prevent


class Step(NamedTuple):
    source: str
    price: int
    quantity: int
    shares: Counter
    leg_prices: tuple | None = None
    cancels: list | tuple = ()  # to prevent a self-trade; the order itself may be one
    legging: object = None  # the complex order whose legging order is taken


def next_step(orders, order, crowd=None, first=True):
    """`crowd` is a request's responses if a broker is working the order, and otherwise None."""
    step = _best_step(orders, order, crowd, first)
    if step and meets_own(order, step):
        step = _best_step(orders, order, crowd, first=False)

    def smaller(quantity):
        if step.source == "legs":
            return _slice(orders, replace(order, open=quantity))
        return step._replace(quantity=quantity, shares=by_time(step.shares, quantity))

    while step and meets_own(order, step):
        step = prevent(orders, order, step, smaller)
    return step


def _best_step(orders, order, crowd, first):
    """The best of an order's sources. They are listed in the order that settles a tie."""
    if order.spelling.is_complex:
        steps = [
            _slice(orders, order),
            _complex_level(orders, order, orders, "complex"),
            _complex_level(orders, order, crowd or (), "floor"),
        ]
    elif crowd is not None:
        steps = [_level(orders, order, "book", first), _responses(orders, order, crowd)]
    else:
        steps = [_level(orders, order, "book", first), _legging_order(orders, order)]
        if (away := order.away_limit) is not None:
            steps = [step for step in steps if step and order.sign * (away - step.price) >= 0]
    steps = [step for step in steps if step and order.accepts(step.price)]
    return min(steps, key=lambda step: order.sign * step.price, default=None)


def would_trade(orders, order, crowd=None):
    """Or would cancel something, to prevent a self-trade."""
    if next_step(orders, order, crowd) is None:
        return False
    if not order.aon and order.tif != "fok":
        return True
    orders, order = [copy(o) for o in orders], copy(order)
    crowd = crowd and [copy(o) for o in crowd]
    wanted = order.open
    while order.open and (step := next_step(orders, order, crowd, order.open == wanted)):
        if order in step.cancels:
            return False
        for other in step.cancels:
            other.open = 0
        order.open -= step.quantity
        for other, quantity in step.shares.items():
            other.open -= quantity
    return order.open == 0


def next_to_wake(orders):
    """The resting complex order that trades next, if any can."""
    firsts = {}
    for order in sorted((o for o in orders if o.spelling.is_complex), key=priority):
        if (order.market, order.sign) not in firsts and would_trade(orders, order):
            firsts[order.market, order.sign] = order
    return min(firsts.values(), key=lambda order: order.ref, default=None)


def _legging_order(orders, order):
    found = legging.shown(orders, order.spelling).get(-order.sign)
    if not found or order.origin == "quote" or (order.stp and found.order.owner == order.owner):
        return None
    quantity = min(order.open, found.size)
    shares = allocate(found.other_level, quantity, order.spelling.pro_rata)
    shares[found.order] = quantity
    return Step("legs", found.price, quantity, shares, legging=found.order)


def _level(orders, order, source, first):
    for level in levels(orders, order.market, -order.sign):
        name = order.spelling.settings.lmm if first else None
        lmm = next((o for o in level if o.origin == "quote" and o.owner == name), None)
        shares = _share(level, order, source, lmm)
        return Step(source, level[0].price, shares.total(), shares)
    return None


def _responses(orders, order, crowd):
    """In one series: never through the book, nor at the price of a customer in it."""
    step = _level(crowd, order, "floor", False)
    for other in queue(orders, order.market, order.sign) if step else ():
        price = other.price
        if other.customer:
            price += order.sign
            while price % order.spelling.settings.tick_at(price):
                price += order.sign
        step = step._replace(price=max(step.price, price, key=lambda p: order.sign * p))
    return step


def _share(level, order, source, lmm=None):
    if source == "floor":
        return by_time(level, order.open)
    return allocate(level, order.open, order.spelling.pro_rata, lmm)


def _slice(orders, order):
    if order.spelling.stock:
        return None
    legs = []
    for symbol, ratio in order.market:
        depth = levels(orders, symbol, -leg_sign(order.sign, ratio))
        if sum(map(size_of, depth)) < abs(ratio):
            return None
        legs.append((ratio, depth))
    held = min(size_of(depth[0]) // abs(ratio) for ratio, depth in legs)
    units = min(max(held, 1), order.open)
    shares, cost = Counter(), 0
    for ratio, depth in legs:
        needed = units * abs(ratio)
        for level in depth:
            here = min(needed, size_of(level))
            if here:
                shares += allocate(level, here, order.spelling.pro_rata)
                cost += leg_sign(1, ratio) * here * level[0].price
                needed -= here
    return Step("legs", cost // units, units, shares)


def _complex_level(orders, order, others, source):
    for level in levels(others, order.market, -order.sign):
        if not order.accepts(level[0].price):
            return None
        shares = _share(level, order, source)
        if not shares:
            continue
        tick = order.sign * order.spelling.settings.net_tick
        net = first_priced(orders, order.spelling, range(level[0].price, order.price + tick, tick))
        if net is None:
            return None
        return Step(source, net, shares.total(), shares, leg_prices(orders, order.spelling, net))
    return None
