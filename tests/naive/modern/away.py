"""Other exchanges' prices."""

from naive.venue import demand
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import EntryRejected

CENT = 100


def set_away(venue, sender, command):
    venue.require(sender, "data" if "data" in venue.participants[sender].roles else "operator")
    for entry in command.entries:
        try:
            _enter(venue, entry)
        except Refusal as refusal:
            venue.tell(sender, EntryRejected, command.number, entry.symbol, refusal.reason, "")


def _enter(venue, entry):
    listing = venue.classes.get(entry.symbol) or venue.classes[venue.class_of(entry.symbol)]
    prices = [price for price in (entry.bid, entry.offer) if price is not None]
    for price in prices:
        demand(price > 0, "bad_price")
        demand(price % CENT == 0, "bad_tick")
    listing.away[entry.symbol] = entry.bid, entry.offer
    if not prices:
        del listing.away[entry.symbol]
