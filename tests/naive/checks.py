"""What must hold of the real engine after every command, whatever the naive one did."""

from collections import Counter, defaultdict

from naive.books import SIDE, SIGN, best, inside, trading_now
from naive.planning import would_trade
from spreadbook.protocol.commands import OpenClass
from spreadbook.protocol.feed import ComplexTraded, Traded
from spreadbook.protocol.reports import ComplexFilled
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT, ratio_of
from spreadbook.protocol.trades import leg_prints


class Violation(AssertionError):
    pass


def expect(condition, *evidence):
    if not condition:
        raise Violation("\n".join(map(str, evidence)))


def legs_sum_to_the_net(audit):
    for _, fill in audit.outcome.fills:
        paid = sum(
            SIGN[side] * ratio_of((s, size)) * price for s, side, size, price in leg_prints(fill)
        )
        expect(paid == SIGN[fill.side] * fill.quantity * fill.price, fill)
    for events in audit.feed.values():
        for trade in (event for event in events if isinstance(event, ComplexTraded)):
            signs = {symbol: 1 if ratio > 0 else -1 for symbol, ratio in trade.strategy}
            legs = [leg for leg, _ in audit.prints if leg.match_id == trade.match_id]
            paid = sum(signs[leg.series] * leg.quantity * leg.price for leg in legs)
            for stock in (each for each in audit.stock_prints if each.match_id == trade.match_id):
                paid += signs[stock.underlying] * stock.shares // SHARES_PER_CONTRACT * stock.price
            expect(paid == trade.quantity * trade.price, trade, legs)


def legs_lie_within_their_markets(audit):
    for trade, market in audit.prints:
        if trade.source in ("book", "legs"):
            expect(trade.price in market, trade, market)
        else:
            expect(trade.price > 0 and inside(trade.price, *market), trade, market)


def nobody_trades_through_a_limit(audit):
    fills = audit.outcome.fills
    for name, fill in fills:
        if fill.origin == "crowd" and fill.late:
            # To join is to take the named price, which the customer's own fill is held to.
            expect(
                all(f.price == fill.price for _, f in fills if f.match_id == fill.match_id), fill
            )
            continue
        which = fill.symbol if fill.origin == "quote" else fill.order_id
        limits, sign = audit.limits.get((name, fill.origin, which, fill.side), []), SIGN[fill.side]
        expect(any(p is None or sign * fill.price <= sign * p for p in limits), name, fill, limits)


def only_whole_units_fill(audit):
    for name, fill in audit.outcome.fills:
        if isinstance(fill, ComplexFilled):
            legs = audit.instruments[None if fill.origin == "crowd" else name, fill.order_id]
            units = SIGN[fill.side] * fill.quantity
            elsewhere = [name for name, c in audit.books.classes.items() if c.rules != "modern"]
            due = {symbol: units * ratio for symbol, ratio in legs if symbol not in elsewhere}
            got = {s: SIGN[side] * sum(size for size, _ in prints) for s, side, prints in fill.legs}
            expect(fill.quantity > 0 and got == due, fill, legs)


def bought_equals_sold(audit):
    sizes = {"buy": Counter(), "sell": Counter(), "printed": Counter()}
    for _, fill in audit.outcome.fills:
        for symbol, side, size, price in leg_prints(fill):
            sizes[side][fill.match_id, symbol, price] += size
    for trade, _ in audit.prints:
        sizes["printed"][trade.match_id, trade.series, trade.price] += trade.quantity
    for stock in audit.stock_prints:
        sizes["printed"][stock.match_id, stock.underlying, stock.price] += stock.shares
    expect(sizes["buy"] == sizes["sell"] == sizes["printed"], sizes)


def no_resting_order_could_trade(audit):
    for order in trading_now(audit.resting, audit.halted):
        expect(not order.spelling.is_complex or not would_trade(audit.resting, order), order)
    for symbol in {o.market for o in trading_now(audit.resting, ()) if not o.spelling.is_complex}:
        bid, offer = best(audit.resting, symbol, 1), best(audit.resting, symbol, -1)
        expect(bid is None or offer is None or bid < offer, symbol, bid, offer)


def the_feed_rebuilds_the_books(audit):
    held, shown, books = Counter(), Counter(), audit.books
    for o in audit.resting:
        marks = (o.ref, o.customer, o.aon) if o.spelling.is_complex else ()
        held[o.market, SIDE[o.sign], o.price, *marks] += o.open
    for book in books.series.values():
        for side, sizes in ("buy", book.bids), ("sell", book.offers):
            shown.update({(book.symbol, side, price): sizes[price] for price in sizes})
    for o in books.orders.values():
        shown[books.strategies[o.strategy].legs, o.side, o.price, o.ref, o.customer, o.aon] = o.open
    expect(held == shown, held - shown, shown - held)


def only_late_allocations_trade_in_a_halt(audit):
    for underlying in audit.halted:
        for event in audit.feed.get(underlying, ()):
            expect(not isinstance(event, Traded | ComplexTraded) or event.late, event)


def a_flagged_taker_never_meets_its_own(audit):
    if isinstance(audit.outcome.command, OpenClass):
        return
    matches = defaultdict(list)
    for name, fill in audit.outcome.fills:
        matches[name, fill.match_id].append(fill)
    for (name, _), fills in matches.items():
        # The taker is told first, except that an order that legs in is told after its legs.
        taker = fills[-1] if fills[0].source == "legs" else fills[0]
        took = taker.source != "legs" or isinstance(taker, ComplexFilled)
        if took and taker.origin == "order" and (name, taker.order_id) in audit.flagged:
            expect(len(fills) == 1, name, *fills)


def the_blocked_have_nothing_resting(audit):
    for order in audit.resting + audit.floor:
        expect(order.owner not in audit.blocked, order)
    for procedure in audit.outcome.saved.procedures:
        if (request := procedure.request) and request.facilitation:
            names = [name for name, _ in request.facilitation.joined]
        elif request:
            names = [procedure.participant, *(name for name, _, _ in request.responses)]
        else:
            names = [name for name, _ in procedure.responses or ()]
        expect(audit.blocked.isdisjoint(names), procedure)


def the_tripped_have_no_quotes(audit):
    accounts = audit.outcome.saved.accounts
    tripped = {(a.participant.name, g.underlying) for a in accounts for g in a.guards if g.tripped}
    for quote in (order for order in audit.resting if order.origin == "quote"):
        expect((quote.owner, quote.spelling.settings.name) not in tripped, quote)


CHECKS = (
    legs_sum_to_the_net,
    legs_lie_within_their_markets,
    nobody_trades_through_a_limit,
    only_whole_units_fill,
    bought_equals_sold,
    no_resting_order_could_trade,
    the_feed_rebuilds_the_books,
    only_late_allocations_trade_in_a_halt,
    a_flagged_taker_never_meets_its_own,
    the_blocked_have_nothing_resting,
    the_tripped_have_no_quotes,
)
