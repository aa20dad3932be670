"""Carries out steps: fills, their reports and their prints."""

from collections import Counter

from naive.books import SIDE, leg_sign, not_halted
from naive.guards import count_fill, pull_tripped
from naive.planning import next_step, next_to_wake, would_trade
from spreadbook.protocol.feed import ComplexTraded, Traded
from spreadbook.protocol.reports import ComplexFilled, Copied, Filled, Pulled


def arrive(venue, order):
    run(venue, order)
    if order.open and order.tif in ("ioc", "fok"):
        venue.cancel(order, "unfilled")
    elif order.open:
        venue.resting.append(order)
        venue.define(order.spelling)


def settle(venue):
    pull_tripped(venue)
    while order := next_to_wake(not_halted(venue.resting, venue.halted)):
        venue.reached["woken aon" if order.aon else "woken"] += 1
        before = order.open + order.filled
        run(venue, order)
        venue.reached["woken and cancelled"] += order.open + order.filled < before
        venue.reached["woken and tripped"] += bool(venue.to_pull)
        pull_tripped(venue)


def run(venue, order, crowd=()):
    if not would_trade(venue.resting, order, crowd):
        return
    first = True
    while order.open and (step := next_step(venue.resting, order, crowd, first)):
        if step.cancels:
            _prevent_self_trade(venue, order, step)
            continue
        first = False
        if step.source == "legs":
            _take_legs(venue, order, step)
            continue
        for other, quantity in step.shares.items():
            if other.price != step.price:
                venue.reached["moved price"] += 1
            if other.origin == "quote" and other.owner == order.spelling.settings.lmm:
                venue.reached["lmm in company"] += len(step.shares) > 1
            trade(venue, order, other, quantity, step.leg_prices or (step.price,), step.source)


def _prevent_self_trade(venue, order, step):
    venue.reached[f"{order.spelling.settings.rules} {step.source} stp-{order.stp}"] += 1
    venue.reached["whole order past its own"] += order.aon or order.tif == "fok"
    venue.reached["stp met a cross"] += order.stp == "oldest" and order in step.cancels
    for other in step.cancels:
        venue.cancel(other, "self_trade")
        if other.origin == "quote":
            terms = "self_trade", SIDE[other.sign], other.market
            venue.tell(other.owner, Pulled, other.spelling.settings.name, *terms)


def trade(venue, order, other, quantity, prices, source, late=False):
    """One match between two parties in one market, at a price for each leg."""
    match = (venue.next_match_id(), source, late)
    prints, net = {}, 0
    for (symbol, ratio), price in zip(order.spelling.legs, prices, strict=True):
        prints[symbol] = ((quantity * abs(ratio), price),)
        net += ratio * price
        _print(venue, order, match, Traded, symbol, quantity * abs(ratio), price)
    for party in order, other:
        _fill(venue, party, match, quantity, net, prints)
    if order.spelling.is_complex:
        _print(venue, order, match, ComplexTraded, order.market, quantity, net)


def _take_legs(venue, order, step):
    match = (venue.next_match_id(), "legs", False)
    sizes = {symbol: Counter() for symbol, _ in order.market}
    for other, quantity in step.shares.items():
        sizes[other.market][other.price] += quantity
        _fill(venue, other, match, quantity, other.price)
        _print(venue, order, match, Traded, other.market, quantity, other.price)
    prints = {s: tuple((n, price) for price, n in each.items()) for s, each in sizes.items()}
    venue.reached["deep slice"] += any(len(each) > 1 for each in prints.values())
    _fill(venue, order, match, step.quantity, step.price, prints)
    _print(venue, order, match, ComplexTraded, order.market, step.quantity, step.price)


def _fill(venue, order, match, quantity, price, prints=None):
    order.open -= quantity
    order.filled += quantity
    venue.changed(order)
    spelling, (match_id, source, late) = order.spelling, match
    sign = order.sign * spelling.flip
    kind, what = Filled, order.market
    if spelling.is_complex:
        options = [(symbol, ratio) for symbol, ratio in spelling.written if symbol in prints]
        kind, what = (
            ComplexFilled,
            tuple((s, SIDE[leg_sign(sign, r)], prints[s]) for s, r in options),
        )
    terms = SIDE[sign], quantity, price * spelling.flip, order.open, source, late
    venue.tell(order.owner, kind, order.id, order.origin, match_id, what, *terms)
    for name, participant in venue.participants.items():
        if order.owner in participant.copies:
            venue.tell(name, Copied, order.owner, venue.reports[order.owner][-1])
    if order.origin == "quote":
        count_fill(venue, order, quantity)


def _print(venue, order, match, kind, market, quantity, price):
    match_id, source, late = match
    venue.define(order.spelling)
    venue.publish(order.spelling, kind(venue.time, match_id, market, quantity, price, source, late))
