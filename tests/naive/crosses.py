"""Electronic crosses: one side is exposed, and the other follows it later."""

from typing import NamedTuple

from naive.books import Order, best, inside, leg_market
from naive.orders import accept, checked_order, engine_takes
from naive.screening import check_open
from naive.trading import arrive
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
    legs = [leg_market(venue.resting, spelling.legs, sign) for sign in (1, -1)]
    demand(inside(order.price, *book) and inside(order.price, *legs), "outside_market")
    order.ref, order.locked = venue.next_ref(), True
    accept(venue, order, command.number)
    wait = spelling.settings.cross_time
    if wait is None:
        wait = (30 if spelling.pcx else 3) * SECOND
    venue.crosses.append(Exposure(venue.time + wait, venue.time, order))
    arrive(venue, order)


def finish(venue, exposure):
    venue.crosses.remove(exposure)
    named = exposure.order
    if named.open:
        terms = -named.sign, named.price, named.open, "contra", "ioc"
        arrive(venue, Order(named.owner, named.id, named.spelling, *terms))
    if named.open:
        venue.cancel(named, "unfilled")
