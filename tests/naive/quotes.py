"""Market makers' quotes."""

from naive.arrival import arrive
from naive.books import Order
from naive.guards import pull_tripped
from naive.orders import checked_sides
from naive.screening import check_collar, check_open
from naive.venue import demand
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import EntryRejected


def quote(venue, sender, command):
    venue.require(sender, "maker")
    for entry in command.entries:
        try:
            _enter(venue, sender, entry)
        except Refusal as refusal:
            venue.tell(sender, EntryRejected, command.number, entry.symbol, refusal.reason, "")
            _make_way(venue, sender, entry.symbol, {})
        pull_tripped(venue)


def _enter(venue, sender, entry):
    spelling = venue.spell(entry.symbol)
    if (entry.bid, entry.offer) != (None, None):
        check_open(venue, spelling, may_queue=True)
        demand((sender, spelling.settings.name) not in venue.tripped, "protection")
    sides = _make_way(venue, sender, entry.symbol, checked_sides(venue, sender, spelling, entry))
    for sign, (_, price) in sides.items():
        check_collar(venue.resting, spelling, sign, price)
    for sign, (size, price) in sides.items():
        arrive(venue, Order(sender, 0, spelling, sign, price, size, "quote", ref=venue.next_ref()))


def _make_way(venue, sender, symbol, sides):
    """Removes the old sides that lose their place, and returns the new ones that must arrive."""
    mine = [o for o in venue.resting if o.origin == "quote" and o.owner == sender]
    for old in (o for o in mine if o.market == symbol):
        size, price = sides.get(old.sign, (0, None))
        if price == old.price and size <= old.open:
            venue.reached["quote in place"] += 1
            old.open = size
            del sides[old.sign]
        else:
            venue.remove(old)
    return sides
