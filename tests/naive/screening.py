"""What an order must pass on its way in: a halt, a size limit, the price check and the collar."""

from naive.books import best, leg_market
from naive.venue import demand
from spreadbook.protocol.symbols import parse_option


def check_open(venue, spelling, may_queue=False):
    demand(spelling.settings.name not in venue.halted, "halted")
    demand(may_queue or not spelling.listing.queues, "not_open")


def check_size(venue, sender, spelling, quantity):
    demand(quantity >= 1, "bad_quantity")
    limit = venue.participants[sender].max_order_size
    within = all(quantity * abs(ratio) <= limit for _, ratio in spelling.legs)
    demand(within or not limit, "size_limit")


def check_bounds(spelling, sign, price):
    furthest = worth_limit(spelling, sign)
    demand(furthest is None or sign * price <= sign * furthest, "price_check")


def check_collar(orders, spelling, sign, price):
    furthest = collar_limit(orders, spelling, sign)
    demand(furthest is None or sign * price <= sign * furthest, "collar")


def worth_limit(spelling, sign):
    """The furthest price that passes the price check, if any fails it."""
    allowance = spelling.settings.price_check
    if allowance is None or not spelling.is_complex:
        return None
    least, greatest = _bounds(spelling)
    bound = greatest if sign > 0 else least
    return None if bound is None else bound + sign * allowance


def collar_limit(orders, spelling, sign):
    """The furthest price that the collar allows, if there is one."""
    prices = best(orders, spelling.market, -sign), leg_market(orders, spelling, -sign)
    if spelling.listing.queues:
        prices = (spelling.away[sign > 0],)
    prices = [price for price in prices if price is not None]
    if spelling.settings.collar is None or not prices:
        return None
    touch = min(prices, key=lambda price: sign * price)
    amount, percent = spelling.settings.collar
    return touch + sign * max(amount, abs(touch) * percent // 100)


def _bounds(spelling):
    legs = [
        (parse_option(symbol), ratio) for symbol, ratio in spelling.legs if symbol != spelling.stock
    ]
    if spelling.stock:
        legs.append((legs[0][0]._replace(kind="C", strike=0), spelling.legs[-1][1]))
    options = [option for option, _ in legs]
    one_root = len({o.root for o in options}) == 1
    if one_root and len({o.expiry for o in options}) == 1:
        # What it pays at expiry bends only at its strikes, and is a straight line beyond them.
        spots = [0, *sorted(o.strike for o in options), max(o.strike for o in options) + 1]
        payoffs = [sum(r * _intrinsic(o, spot) for o, r in legs) for spot in spots]
        falls, rises = payoffs[-1] < payoffs[-2], payoffs[-1] > payoffs[-2]
        return None if falls else min(0, *payoffs), None if rises else max(0, *payoffs)
    if all(ratio > 0 for _, ratio in legs):
        return 0, None
    if one_root and spelling.name == "spread" and len({o.strike for o in options}) == 1:
        _, later_ratio = max(legs, key=lambda leg: leg[0].expiry)
        return (0, None) if later_ratio > 0 else (None, 0)
    return None, None


def _intrinsic(option, underlying):
    return max(0, underlying - option.strike if option.kind == "C" else option.strike - underlying)
