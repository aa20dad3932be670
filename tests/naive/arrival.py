"""An order's arrival in the engine, and the resting orders that trade after each command."""

from naive.books import trading_now
from naive.guards import pull_tripped
from naive.modern import auctions
from naive.planning import next_to_wake
from naive.trading import rest_or_cancel, run


def take_turn(venue, order):
    """Gives an arriving order its time, which is after the auctions that it ends."""
    auctions.end_those_before(venue, order)
    order.ref = venue.next_ref()


def arrive(venue, order):
    if order.spelling.listing.queues:
        rest_or_cancel(venue, order)
    elif auctions.is_wanted(venue, order):
        auctions.start(venue, order)
    else:
        run(venue, order)
        away = order.away_limit
        if order.open and away is not None and order.accepts(away):
            venue.cancel_side(order, "away_market")
        rest_or_cancel(venue, order)


def settle(venue):
    pull_tripped(venue)
    while order := next_to_wake(trading_now(venue.resting, venue.halted)):
        if order.spelling.auctions:
            venue.reached["auction ended by a resting order"] += 1
            auctions.finish(venue, order.spelling.auctions[0])
            continue
        venue.reached["woken aon" if order.aon else "woken"] += 1
        before = order.open + order.filled
        run(venue, order)
        venue.reached["woken and cancelled"] += order.open + order.filled < before
        venue.reached["woken and tripped"] += bool(venue.to_pull)
        pull_tripped(venue)
