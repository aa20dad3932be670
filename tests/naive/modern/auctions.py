"""The complex order auction."""

from dataclasses import dataclass, field, replace

from naive.books import SIDE, Order, best, leg_market
from naive.guards import pull_tripped
from naive.planning import would_trade
from naive.trading import rest_or_cancel, run
from spreadbook.protocol.feed import AuctionEnded, AuctionStarted


@dataclass(eq=False)
class Auction:
    order: Order
    ref: int
    set_at: int
    due: int
    responses: list = field(default_factory=list)  # oldest first


def is_wanted(venue, order):
    spelling, sign = order.spelling, order.sign
    if not spelling.is_complex or not spelling.rules.auction_time:
        return False
    if order.aon or order.tif == "fok" or order.locked or order.origin == "contra":
        return False
    if order.auction is False or (order.tif == "ioc" and not order.auction):
        return False
    book, legs = best(venue.resting, order.market, sign), leg_market(venue.resting, spelling, sign)
    return (
        (book is None or sign * order.price > sign * book)
        and (legs is None or order.accepts(legs))
        and all(auction.order.sign != sign for auction in spelling.auctions)
    )


def start(venue, order):
    spelling, due = order.spelling, venue.time + order.spelling.rules.auction_time
    spelling.listing.auctions.append(Auction(order, order.ref, venue.time, due))
    terms = SIDE[order.sign * spelling.flip], order.open, order.price * spelling.flip
    name = spelling.settings.name
    event = AuctionStarted(order.ref, name, spelling.written, *terms, order.customer, due)
    venue.publish(spelling, event)


def take_response(venue, sender, auction, sides):
    """`sides` has a size and price by written sign."""
    spelling, sign = auction.order.spelling, -auction.order.sign
    auction.responses = [o for o in auction.responses if o.owner != sender]
    if sign * spelling.flip in sides:
        size, price = sides[sign * spelling.flip]
        terms = sign, price * spelling.flip, size, "crowd"
        auction.responses.append(Order(sender, auction.ref, spelling, *terms, ref=venue.next_ref()))


def finish(venue, auction):
    order = auction.order
    _stop(venue, auction)
    book = best(venue.resting, order.market, order.sign)
    responses = [replace(o, open=min(o.open, order.open)) for o in auction.responses]
    for response in responses:
        if book is not None and response.accepts(book):
            venue.reached["response held to the book"] += response.price != book
            response.price = book
    run(venue, order, responses=responses)
    _put_in_the_book(venue, order)
    pull_tripped(venue)


def end_one_before(venue, order):
    """Ends the oldest auction that `order` would otherwise pass, and says whether there was one."""
    for auction in order.spelling.auctions:
        matches = auction.order.sign == order.sign and order.accepts(auction.order.price)
        if matches or would_trade(venue.resting, order):
            venue.reached["auction matched" if matches else "auction ended by a taker"] += 1
            finish(venue, auction)
            return True
    return False


def end_those_before(venue, order):
    while end_one_before(venue, order):
        pass


def abandon_all(venue, listing):
    for auction in list(listing.auctions):
        venue.reached["auction abandoned"] += 1
        _stop(venue, auction)
        _put_in_the_book(venue, auction.order)


def _stop(venue, auction):
    auction.order.spelling.listing.auctions.remove(auction)
    venue.publish(auction.order.spelling, AuctionEnded(auction.ref))


def _put_in_the_book(venue, order):
    if order.open and order.tif != "ioc":
        order.ref = venue.next_ref()
    rest_or_cancel(venue, order)
