"""Requests for a market, the crowd's responses, and what brokers do with floor orders."""

from dataclasses import dataclass, field

from naive.arrival import arrive, take_turn
from naive.books import Order, Spelling, leg_market, levels, size_of
from naive.modern.auctions import take_response
from naive.orders import checked_sides, engine_takes
from naive.screening import check_open, check_size
from naive.trading import run
from naive.venue import demand
from spreadbook.protocol.feed import MarketRequested, RequestEnded
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import FloorChanged, Replaced, Requested, Responded


@dataclass(eq=False)
class Request:
    broker: str
    id: int
    ref: int
    spelling: Spelling
    quantity: int
    set_at: int  # when `due` was
    ready_at: int
    due: int
    book: tuple  # the bid and offer when it was made
    responses: list = field(default_factory=list)  # oldest first
    facilitation: object = None


def request_market(venue, sender, command):
    venue.claim(sender, command.order_id)
    venue.require(sender, "broker")
    spelling = venue.spell(command.instrument)
    check_open(venue, spelling)
    check_size(venue, sender, spelling, command.quantity)
    settings, ref = spelling.settings, venue.next_ref()
    ready_at, due = venue.time + settings.crowd_time, venue.time + settings.request_life
    book = tuple(leg_market(venue.resting, spelling, sign) for sign in (1, -1))
    terms = command.quantity, venue.time, ready_at, due, book
    venue.named.append(spelling.market)
    venue.requests.append(Request(sender, command.order_id, ref, spelling, *terms))
    venue.tell(sender, Requested, command.number, command.order_id, ref)
    event = MarketRequested(ref, settings.name, spelling.written, command.quantity, due)
    venue.publish(spelling, event)


def respond(venue, sender, command):
    if any(listing.settings.in_force().auction_time for listing in venue.classes.values()):
        _only(each for each in venue.requests + venue.auctions if each.ref == command.request)
    venue.require(sender, "maker")
    for auction in venue.auctions:
        if auction.ref == command.request:
            sides = checked_sides(venue, sender, auction.order.spelling, command)
            take_response(venue, sender, auction, sides)
            return
    request = announced(venue, command.request)
    demand(request.facilitation is None, "too_late")
    spelling, flip = request.spelling, request.spelling.flip
    check_open(venue, spelling, may_queue=True)
    sides = checked_sides(venue, sender, spelling, command)
    request.responses = [o for o in request.responses if o.owner != sender] + [
        Order(sender, request.ref, spelling, sign * flip, price * flip, size, "crowd")
        for sign, (size, price) in sides.items()
    ]
    market = []
    for sign in flip, -flip:
        depth = levels(request.responses, spelling.market, sign)
        market += [size_of(depth[0]), depth[0][0].price * flip] if depth else [0, None]
    venue.tell(request.broker, Responded, request.id, *market)


def work(venue, sender, command):
    request = ripe(venue, sender, command.order_id)
    order = _ticketed(venue, command.ticket)
    demand(order.market == request.spelling.market, "bad_legs")
    demand(command.stock_done or not order.spelling.stock_elsewhere, "stock_first")
    before = order.open
    run(venue, order, request.responses)
    kind = (
        "stock"
        if order.spelling.stock_elsewhere
        else "strategy"
        if order.spelling.name
        else "series"
    )
    venue.reached[f"worked {kind}"] += order.open < before
    end(venue, request)


def release(venue, sender, command):
    venue.require(sender, "broker")
    order = _ticketed(venue, command.ticket)
    check_open(venue, order.spelling)
    demand(engine_takes(order.spelling), "not_eligible")
    venue.tell_brokers(FloorChanged, order.ref, 0, order.price * order.spelling.flip)
    venue.remove(order)
    take_turn(venue, order)
    terms = order.filled + order.open, order.price * order.spelling.flip, order.open
    venue.tell(order.owner, Replaced, 0, order.id, order.ref, *terms)
    venue.reached["released"] += 1
    arrive(venue, order)


def end(venue, request):
    venue.requests.remove(request)
    venue.publish(request.spelling, RequestEnded(request.ref))


def announced(venue, ref):
    return _only(r for r in venue.requests if r.ref == ref)


def ripe(venue, sender, order_id):
    """The broker's own request, if it may act on it now."""
    venue.require(sender, "broker")
    request = _only(r for r in venue.requests if (r.broker, r.id) == (sender, order_id))
    demand(request.facilitation is None, "too_late")
    check_open(venue, request.spelling)
    demand(venue.time >= request.ready_at, "too_early")
    return request


def _ticketed(venue, ticket):
    return _only(order for order in venue.floor if order.ref == ticket)


def _only(found):
    for each in found:
        return each
    raise Refusal("unknown_order", "")
