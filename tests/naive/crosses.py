"""Electronic crosses: one side is exposed, and the other follows it later."""

from typing import NamedTuple

from naive.arrival import arrive, take_turn
from naive.books import Order, best, inside, leg_market
from naive.modern.auctions import end_one_before
from naive.orders import accept, checked_order, engine_takes
from naive.screening import check_open
from naive.venue import demand
from spreadbook.protocol.settings import SECOND


class Exposure(NamedTuple):
    due: int
    set_at: int
    order: Order


def cross(venue, sender, command):
    venue.claim(sender, command.order_id)
    spelling = venue.spell(command.instrument)
    check_open(venue, spelling)
    order = checked_order(venue, sender, spelling, command)
    demand(engine_takes(spelling), "not_eligible")
    book = [best(venue.resting, spelling.market, sign) for sign in (1, -1)]
    legs = [leg_market(venue.resting, spelling, sign) for sign in (1, -1)]
    demand(inside(order.price, *book) and inside(order.price, *legs), "outside_market")
    demand(inside(order.price, *spelling.away), "outside_market")
    order.locked = True
    take_turn(venue, order)
    accept(venue, order, command.number)
    wait = spelling.settings.cross_time
    if wait is None:
        wait = (30 if spelling.settings.rules == "pcx-2005" else 3) * SECOND
    venue.crosses.append(Exposure(venue.time + wait, venue.time, order))
    arrive(venue, order)


def finish(venue, exposure):
    venue.crosses.remove(exposure)
    named = exposure.order
    while named.open and end_one_before(venue, _hidden_side(named)):
        venue.reached["auction ended by a hidden side"] += 1
    if named.open:
        arrive(venue, _hidden_side(named))
    if named.open:
        venue.cancel(named, "unfilled")


def _hidden_side(named):
    terms = -named.sign, named.price, named.open, "contra", "ioc"
    return Order(named.owner, named.id, named.spelling, *terms)
