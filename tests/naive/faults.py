"""Ways to corrupt an `Outcome`. Each leaves alone one that it has nothing to corrupt in."""

from spreadbook.protocol.commands import Kill, NewOrder, Resume
from spreadbook.protocol.feed import LeggingChanged, LevelChanged, OrderAdded, Traded
from spreadbook.protocol.reports import Cancelled, ComplexFilled, Copied, Filled


def _reports(outcome, kind):
    return [r for reports in outcome.reports.values() for r in reports if isinstance(r, kind)]


def _events(outcome, kind):
    return [e for events in outcome.feed.values() for e in events if isinstance(e, kind)]


def _resting(outcome):
    return [o for account in outcome.saved.accounts for o in account.orders if o.resting]


def _change_first_leg(outcome, contracts, price):
    for fill in _reports(outcome, ComplexFilled):
        (symbol, side, prints), *others = fill.legs
        prints = tuple((size + contracts, at + price) for size, at in prints)
        fill.legs = ((symbol, side, prints), *others)


def round_a_leg(outcome):
    _change_first_leg(outcome, 0, 1)


def overfill_a_leg(outcome):
    _change_first_leg(outcome, 1, 0)


def misprint_a_leg(outcome):
    for trade in _events(outcome, Traded):
        trade.price += trade.source == "complex"


def print_far_away(source, late=False):
    def fault(outcome):
        for trade in _events(outcome, Traded):
            if (trade.source, trade.late) == (source, late):
                trade.price += 100_000

    fault.__name__ = f"print_{source}_far_away"
    return fault


def worsen_a_fill(outcome):
    for fill in _reports(outcome, Filled):
        fill.price += 1 if fill.side == "buy" else -1


def worsen_a_net(outcome):
    for fill in _reports(outcome, ComplexFilled):
        fill.price += 1 if fill.side == "buy" else -1


def shortchange_a_seller(outcome):
    for fill in _reports(outcome, Filled):
        fill.quantity -= fill.side == "sell"


def leave_a_complex_order_marketable(outcome):
    for order in _resting(outcome):
        if not isinstance(order.instrument, str):
            order.price += order.sign * 5_000


def cross_a_series(outcome):
    for order in _resting(outcome):
        if isinstance(order.instrument, str) and order.sign > 0:
            order.price += 5_000


def inflate_a_level(outcome):
    for level in _events(outcome, LevelChanged):
        level.size *= 2


def invent_a_legging_order(outcome):
    for events in outcome.feed.values():
        levels = [event for event in events if isinstance(event, LevelChanged)]
        events.extend(LeggingChanged(each.series, each.side, each.price, 1) for each in levels)


def hide_an_aon_mark(outcome):
    for order in _events(outcome, OrderAdded):
        order.aon = False


def misstate_a_cancel(outcome):
    for report in _reports(outcome, Cancelled):
        report.quantity += 1


def reverse_the_fills(outcome):
    for reports in outcome.reports.values():
        reports.reverse()


def reverse_the_queues(outcome):
    orders = _resting(outcome)
    for order, ref in zip(orders, [order.ref for order in reversed(orders)], strict=True):
        order.ref = ref


def miscredit_a_copy(outcome):
    for report in _reports(outcome, Copied):
        report.participant = "boss"


def keep_quoting_after_a_trip(outcome):
    for account in outcome.saved.accounts:
        for guard in account.guards:
            guard.tripped = True


# The rest change the command after the event, so that the engine seems to have disobeyed it.


def resume_the_wrong_class(outcome):
    if isinstance(outcome.command, Resume):
        outcome.command.underlying = "OTHER"


def kill_the_wrong_participant(outcome):
    if isinstance(outcome.command, Kill):
        outcome.command.participant = "bob" if outcome.command.participant == "ann" else "ann"


def ignore_a_flag(source):
    def fault(outcome):
        sources = {fill.source for _, fill in outcome.fills}
        if isinstance(outcome.command, NewOrder) and sources == {source}:
            outcome.command.stp = "newest"

    fault.__name__ = f"ignore_a_flag_in_{source}"
    return fault
