"""Carries out steps: fills, their reports and their prints."""

from collections import Counter

from naive.books import SIDE, leg_sign
from naive.guards import count_fill
from naive.planning import next_step, would_trade
from spreadbook.protocol.feed import ComplexTraded, StockTraded, Traded
from spreadbook.protocol.reports import ComplexFilled, Copied, Filled
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT


def rest_or_cancel(venue, order):
    if order.open and order.tif in ("ioc", "fok"):
        venue.cancel(order, "unfilled")
    elif order.open:
        venue.resting.append(order)
        venue.define(order.spelling)


def run(venue, order, crowd=None, responses=()):
    """`crowd` has answered a broker's request, and `responses` the order's auction."""
    if not would_trade([*venue.resting, *responses], order, crowd):
        return
    first = True
    while order.open and (step := next_step([*venue.resting, *responses], order, crowd, first)):
        if step.cancels:
            _prevent_self_trade(venue, order, step)
            continue
        first = False
        if step.legging:
            venue.reached[f"legging order met by {order.origin}"] += 1
            _take_legging_order(venue, order, step)
            continue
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
        venue.cancel_side(other, "self_trade")


def trade(venue, order, other, quantity, prices, source, late=False):
    """One match between two parties in one market, at a price for each leg."""
    match = (venue.next_match_id(), source, late)
    prints, net = {}, 0
    for (symbol, ratio), price in zip(order.spelling.legs, prices, strict=True):
        kind, size = Traded, quantity * abs(ratio)
        if symbol == order.spelling.stock:
            kind, size = StockTraded, size * SHARES_PER_CONTRACT
        prints[symbol] = ((size, price),)
        net += ratio * price
        _print(venue, order, match, kind, symbol, size, price)
    for party in order, other:
        _fill(venue, party, match, quantity, net, prints)
    if order.spelling.is_complex:
        _print(venue, order, match, ComplexTraded, order.market, quantity, net)


def _take_legging_order(venue, order, step):
    """The complex order takes its legs: the incoming order in one, and the book in the other."""
    shares = {order: step.quantity} | step.shares
    del shares[step.legging]
    prices = {o.market: step.price if o is order else o.price for o in shares}
    net = sum(ratio * prices[symbol] for symbol, ratio in step.legging.market)
    _take_legs(venue, step.legging, step._replace(price=net, shares=shares), prices)


def _take_legs(venue, order, step, prices=None):
    """Each leg trades at its resting orders' prices, unless `prices` gives them by symbol."""
    match = (venue.next_match_id(), "legs", False)
    sizes = {symbol: Counter() for symbol, _ in order.market}
    for other, quantity in step.shares.items():
        price = prices[other.market] if prices else other.price
        sizes[other.market][price] += quantity
        _fill(venue, other, match, quantity, price)
        _print(venue, order, match, Traded, other.market, quantity, price)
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
    if order.origin == "quote" or (order.origin, source) == ("crowd", "complex"):
        contracts = sum(abs(ratio) for symbol, ratio in spelling.legs if symbol != spelling.stock)
        count_fill(venue, order, quantity * contracts)


def _print(venue, order, match, kind, market, quantity, price):
    match_id, source, late = match
    venue.define(order.spelling)
    venue.publish(order.spelling, kind(venue.time, match_id, market, quantity, price, source, late))
