"""A broker's firm takes the other side of its customer's order, and shares it with the crowd."""

from dataclasses import dataclass, replace

from naive.allocation import LMM_PERCENT, by_time, equally, pro_rata_or_share
from naive.books import SIGN, Order, best, displayed, inside
from naive.floor import announced, end, ripe
from naive.legprices import leg_prices
from naive.orders import accept, check_price
from naive.screening import check_bounds, check_size
from naive.trading import run, trade
from naive.venue import demand
from spreadbook.protocol.feed import PriceNamed

LARGE = 50


@dataclass
class Facilitation:
    order: Order
    firm: Order
    prices: tuple
    joined: list  # oldest first
    pro_rata: bool
    lmm_share: int = 0


def facilitate(venue, sender, command):
    request = ripe(venue, sender, command.order_id)
    spelling, size = request.spelling, request.quantity
    demand(0 <= command.take <= LMM_PERCENT, "bad_quantity")
    check_price(spelling, command.price)
    demand(not spelling.stock_elsewhere, "stock_first")
    sign, price = SIGN[command.side] * spelling.flip, command.price * spelling.flip
    check_bounds(spelling, sign, price)
    bid, offer = _quoted_market(request)
    demand(inside(price, bid, offer), "outside_market")
    prices = _checked_prices(venue.resting, spelling, sign, price)

    order = Order(sender, request.id, spelling, sign, price, size, capacity="customer")
    order.ref, order.locked = request.ref, True
    firm = Order(sender, request.id, spelling, -sign, price, size, "firm")
    joined = [o for o in request.responses if (o.sign, o.price) == (-sign, price)]
    joined = [replace(o, open=min(o.open, size)) for o in joined]
    running = Facilitation(order, firm, prices, joined, price == (offer if sign > 0 else bid))
    request.facilitation = running
    request.set_at, request.due = venue.time, venue.time + spelling.settings.crowd_time
    accept(venue, order, command.number)
    if size * min(abs(ratio) for _, ratio in spelling.legs) >= LARGE:
        venue.reached["large facilitation"] += 1
        _guarantee(venue, running, command.take)
    else:
        venue.reached["small facilitation"] += 1
        run(venue, order)
    event = PriceNamed(request.ref, command.side, command.price, order.open, request.due)
    venue.publish(spelling, event)


def join(venue, sender, command):
    venue.require(sender, "maker")
    request = announced(venue, command.request)
    running = request.facilitation
    demand(running is not None, "too_early")
    check_size(venue, sender, request.spelling, command.quantity)
    if all(o.owner != sender for o in running.joined):
        terms = running.firm.sign, running.firm.price, 0, "crowd"
        running.joined.append(Order(sender, request.ref, request.spelling, *terms))
    for member in running.joined:
        if member.owner == sender:
            member.open = min(command.quantity, request.quantity)


def finish(venue, request):
    running = request.facilitation
    order, crowd = running.order, running.joined
    venue.reached["allocated in a halt"] += order.spelling.settings.name in venue.halted
    if running.pro_rata:
        lmm = next((o for o in crowd if o.owner == order.spelling.settings.lmm), None)
        shares = pro_rata_or_share(crowd, order.open, lmm, running.lmm_share)
        venue.reached["lmm in the crowd"] += shares != pro_rata_or_share(crowd, order.open, None, 0)
    else:
        shares = equally(crowd, order.open)
    venue.reached["crowd pro rata" if running.pro_rata else "crowd equally"] += len(shares) > 1
    for member, quantity in shares.items():
        trade(venue, order, member, quantity, running.prices, "floor", late=True)
    _firm_takes(venue, running, order.open, late=True)
    end(venue, request)


def _quoted_market(request):
    bid, offer = (best(request.responses, request.spelling.market, sign) for sign in (1, -1))
    return request.book if bid is None or offer is None or bid > offer else (bid, offer)


def _checked_prices(orders, spelling, sign, price):
    market = spelling.market
    demand(inside(price, best(orders, market, 1), best(orders, market, -1)), "outside_market")
    demand(inside(price, *spelling.away), "outside_market")
    ahead = [o for o in displayed(orders, market, sign) if o.customer and o.price == price]
    demand(not ahead, "customer_priority")
    prices = leg_prices(orders, spelling, price) if spelling.is_complex else (price,)
    demand(prices, "no_leg_prices")
    return prices


def _guarantee(venue, running, take):
    order = running.order
    level = displayed(venue.resting, order.market, -order.sign)
    level = [o for o in level if o.price == order.price]
    outsiders = [o for kind in ("customer", "bd") for o in level if o.capacity == kind]
    for other, quantity in by_time(outsiders, order.open).items():
        venue.reached[f"{other.capacity} before the firm"] += 1
        trade(venue, order, other, quantity, running.prices, "floor")
    bidders = running.joined + [o for o in level if o.origin == "quote"]
    if any(o.owner == order.spelling.settings.lmm for o in bidders):
        running.lmm_share = order.open * (LMM_PERCENT - take) // 100
    _firm_takes(venue, running, order.open * take // 100, late=False)


def _firm_takes(venue, running, quantity, late):
    if quantity:
        running.firm.open = quantity
        trade(venue, running.order, running.firm, quantity, running.prices, "floor", late)
