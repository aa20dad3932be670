"""Leg prices when complex orders meet, found by trying them all in order."""

from fractions import Fraction
from functools import lru_cache
from math import ceil

from naive.books import best, customer_at_best, leg_market, leg_sign


def leg_prices(orders, spelling, net):
    """The prices that make `net` and are nearest their targets, or None."""
    if first_priced(orders, spelling, range(net, net + 1)) is None:
        return None
    fair = spelling.rules.leg_prices == "fair"
    targets = _fair_targets(orders, spelling, net) if fair else [0] * len(spelling.legs)
    return _nearest(_all_bounds(orders, spelling), spelling.settings.net_tick, net, targets)


def first_priced(orders, spelling, nets):
    """The first of a range of nets that has leg prices, or None."""
    if spelling.stock and None in (spelling.listing.away_price(spelling.stock, s) for s in (1, -1)):
        return None
    barred = tuple(
        leg_market(orders, spelling, sign)
        for sign in (1, -1)
        if any(customer_at_best(orders, s, leg_sign(sign, ratio)) for s, ratio in spelling.legs)
    )
    return _first_priced(_all_bounds(orders, spelling), spelling.settings.net_tick, nets, barred)


@lru_cache(maxsize=10_000)
def _first_priced(bounds, tick, nets, barred):
    lowest = [0] * len(bounds)
    return next((n for n in nets if n not in barred and _nearest(bounds, tick, n, lowest)), None)


def _nearest(bounds, tick, net, targets):
    bounds = [(*each, target) for each, target in zip(bounds, targets, strict=True)]
    # A leg with no offer rises only to balance the net and the other legs, so never beyond this.
    ceiling = abs(net) + sum(
        abs(r) * (max(low, high or 0, ceil(target)) + 4 * tick) for r, low, high, target in bounds
    )
    choices = tuple(
        (ratio, range(low + -low % tick, (ceiling if high is None else high) + 1, tick), target)
        for ratio, low, high, target in bounds
    )
    return _search(choices, net) if all(prices for _, prices, _ in choices) else None


def _all_bounds(orders, spelling):
    return tuple((ratio, *_bounds(orders, spelling, s, ratio)) for s, ratio in spelling.legs)


def _bounds(orders, spelling, symbol, ratio):
    if symbol == spelling.stock:
        return spelling.listing.away[symbol]
    larger = abs(ratio) > min(abs(each) for _, each in spelling.legs)
    yields = spelling.stock or (larger and spelling.settings.rules == "pcx-2005")
    bid, offer = best(orders, symbol, 1), best(orders, symbol, -1)
    if yields and customer_at_best(orders, symbol, 1):
        bid += 1
    if yields and customer_at_best(orders, symbol, -1):
        offer -= 1
    return bid or 1, offer


def _fair_targets(orders, spelling, net):
    """Each leg's price if all gave up the same part of their widths."""
    spans = []  # each leg's price in the strategy's bid, and in its offer
    for symbol, ratio in spelling.legs:
        bid = _national(orders, spelling, symbol, 1)
        offer = max(bid, _national(orders, spelling, symbol, -1))
        spans.append((ratio, bid, offer) if ratio > 0 else (ratio, offer, bid))
    bid, offer = sum(r * start for r, start, _ in spans), sum(r * end for r, _, end in spans)
    part = 0 if bid == offer else min(1, max(0, Fraction(net - bid, offer - bid)))
    return [start + part * (end - start) for _, start, end in spans]


def _national(orders, spelling, symbol, sign):
    prices = best(orders, symbol, sign), spelling.listing.away_price(symbol, sign)
    return max(filter(None, prices), key=lambda price: sign * price, default=0)


@lru_cache(maxsize=100_000)
def _search(choices, net):
    if not choices:
        return () if net == 0 else None
    (ratio, prices, target), others = choices[0], choices[1:]
    least = sum(min(r * each[0], r * each[-1]) for r, each, _ in others)
    most = sum(max(r * each[0], r * each[-1]) for r, each, _ in others)
    # The others can make no less and no more than this, which leaves a run of this leg's prices.
    low, high = sorted(((net - most) // ratio, (net - least) // ratio))
    first, last = (max(0, (each - prices.start) // prices.step) for each in (low, high))
    top, bottom = target.as_integer_ratio()
    for price in sorted(prices[first : last + 1], key=lambda price: abs(price * bottom - top)):
        found = _search(others, net - ratio * price)
        if found is not None:
            return (price, *found)
    return None
