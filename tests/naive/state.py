"""The real engine's saved state, read as the naive engine's orders."""

from functools import cache

from naive.books import Listing, Order, Spelling
from spreadbook.protocol.strategy import canonical_form

FLAGS = (None, "newest", "oldest", "both")


def saved_orders(saved):
    """The resting orders and the floor's, each oldest first."""
    classes = {}
    for each in saved.classes:
        away = {symbol: (bid, offer) for symbol, bid, offer in each.away}
        listing = Listing(each.settings, away, each.queues)
        classes |= {symbol: listing for _, symbol, _ in each.series}
    modern = frozenset(c.settings.name for c in saved.classes if c.settings.rules == "modern")
    resting, floor = [], []
    for account in saved.accounts:
        for o in account.orders + [side for sides in account.quotes for side in sides]:
            if o.open and (o.resting or o.on_floor):
                symbol, *form = _read(o.instrument, modern)
                terms = o.sign, o.price, o.open, o.origin, o.tif, o.capacity, o.aon, o.ref, o.filled
                spelling = Spelling(*form, classes[symbol])
                order = Order(account.participant.name, o.id, spelling, *terms, o.locked)
                order.stp, order.iso = FLAGS[o.stp], o.iso and not o.locked
                order.auction = (None, True, False)[o.wants_auction]
                (floor if o.on_floor else resting).append(order)
    return [sorted(orders, key=lambda order: order.ref) for orders in (resting, floor)]


@cache
def _read(instrument, modern):
    if isinstance(instrument, str):
        return instrument, instrument, instrument, 1, ""
    form = canonical_form(instrument, lambda symbol: symbol[:-15], modern.__contains__)
    return form.legs[0][0], form.legs, instrument, form.flip, form.name
