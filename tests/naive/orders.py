"""Orders, cancels and replaces."""

from naive.arrival import arrive, take_turn
from naive.books import SIDE, SIGN, Order, best
from naive.screening import check_bounds, check_collar, check_open, check_size, collar_limit
from naive.venue import demand
from spreadbook.protocol.reports import Accepted, FloorOrder, Replaced


def new_order(venue, sender, command):
    venue.claim(sender, command.order_id)
    spelling = venue.spell(command.instrument)
    market_order = command.price is None
    check_open(venue, spelling, may_queue=not market_order and command.tif in ("day", "gtc"))
    demand(not (market_order if spelling.is_complex else command.aon), "unsupported")
    order = checked_order(venue, sender, spelling, command)
    if not market_order:
        check_collar(venue.resting, spelling, order.sign, order.price)
    order.aon, order.stp = command.aon, command.stp
    order.iso, order.auction = command.iso, command.auction
    order.tif = "ioc" if market_order and command.tif != "fok" else command.tif
    to_floor = command.floor or not engine_takes(spelling)
    demand(not to_floor or order.tif in ("day", "gtc"), "not_eligible")
    if to_floor:
        order.ref = venue.next_ref()
    else:
        take_turn(venue, order)
    accept(venue, order, command.number, to_floor)
    if to_floor:
        venue.floor.append(order)
        terms = command.side, order.open, command.price, order.capacity, order.aon
        venue.tell_brokers(FloorOrder, order.ref, spelling.written, *terms)
    elif market_order:
        _sweep(venue, order)
    else:
        arrive(venue, order)


def _sweep(venue, order):
    order.price, wanted = collar_limit(venue.resting, order.spelling, order.sign), order.open
    arrive(venue, order)
    if order.stp is None and 0 < order.filled < wanted:
        beyond = best(venue.resting, order.market, -order.sign)
        venue.reached["market order collared"] += beyond is not None


def cancel(venue, sender, command):
    venue.cancel(_changeable(venue, sender, command.order_id), "requested", command.number)


def replace(venue, sender, command):
    order = _changeable(venue, sender, command.order_id)
    check_open(venue, order.spelling, may_queue=True)
    check_price(order.spelling, command.price)
    check_size(venue, sender, order.spelling, command.quantity)
    price, size = command.price * order.spelling.flip, command.quantity - order.filled
    check_bounds(order.spelling, order.sign, price)
    if price != order.price:
        check_collar(venue.resting, order.spelling, order.sign, price)
    if size <= 0:
        venue.cancel(order, "requested", command.number)
        return
    keeps_place = order in venue.resting and price == order.price and size <= order.open
    stays = keeps_place or order in venue.floor
    order.price, order.open = price, size
    if not stays:
        venue.remove(order)
        take_turn(venue, order)
    terms = order.id, order.ref, command.quantity, command.price, size
    venue.tell(sender, Replaced, command.number, *terms)
    if stays:
        venue.reached["replace in place"] += 1
        venue.changed(order)
    else:
        arrive(venue, order)


def engine_takes(spelling):
    if spelling.stock_elsewhere or spelling.name in spelling.settings.floor:
        return False
    return not (spelling.settings.rules == "pcx-2005" and spelling.name == "custom")


def accept(venue, order, number, on_floor=False):
    venue.named.append(order.market)
    written, flip = order.spelling.written, order.spelling.flip
    price = None if order.price is None else order.price * flip
    terms = SIDE[order.sign * flip], order.open, price, order.tif, order.capacity, order.aon
    venue.tell(order.owner, Accepted, number, order.id, order.ref, written, *terms, on_floor)


def checked_order(venue, sender, spelling, command):
    """The order that a `NewOrder` or a `Cross` describes."""
    price = command.price
    if price is not None:
        check_price(spelling, price)
        price *= spelling.flip
    check_size(venue, sender, spelling, command.quantity)
    venue.require(sender, "trader")
    if command.capacity == "customer":
        venue.require(sender, "customer")
    sign = SIGN[command.side] * spelling.flip
    check_bounds(spelling, sign, price)
    terms = sign, price, command.quantity
    return Order(sender, command.order_id, spelling, *terms, capacity=command.capacity)


def checked_sides(venue, sender, spelling, entry):
    """The size and price of each side that a quote or a response gives, by written sign."""
    both = {1: (entry.bid_size, entry.bid), -1: (entry.offer_size, entry.offer)}
    sides = {sign: (size, price) for sign, (size, price) in both.items() if price is not None}
    for size, price in sides.values():
        check_price(spelling, price)
        check_size(venue, sender, spelling, size)
    demand(len(sides) < 2 or entry.bid < entry.offer, "crossed_quote")
    return sides


def check_price(spelling, price):
    settings = spelling.settings
    demand(spelling.is_complex or price > 0, "bad_price")
    tick = settings.net_tick if spelling.is_complex else settings.tick_at(price)
    demand(price % tick == 0, "bad_tick")


def _changeable(venue, sender, order_id):
    order = venue.open_order(sender, order_id)
    demand(not order.locked, "too_late")
    return order
