"""Orders, and questions about a plain list of them. A sign is 1 to buy and -1 to sell."""

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from spreadbook.protocol.settings import ClassSettings
from spreadbook.protocol.strategy import ratio_of

SIGN = {"buy": 1, "sell": -1}
SIDE = {1: "buy", -1: "sell"}


@dataclass
class Listing:
    """A class as it stands now."""

    settings: ClassSettings
    away: dict = field(default_factory=dict)  # a bid and offer, by symbol or the class's name
    queues: bool = False
    auctions: list = field(default_factory=list, compare=False, repr=False)  # oldest first

    def away_price(self, symbol, sign):
        return self.away.get(symbol, (None, None))[sign < 0]


class Spelling(NamedTuple):
    """An instrument as one sender wrote it."""

    market: str | tuple  # a symbol, or canonical legs
    written: str | tuple
    flip: int
    name: str
    listing: Listing

    @property
    def settings(self):
        return self.listing.settings

    @property
    def rules(self):
        return _in_force(self.settings)

    @property
    def away(self):
        return self.listing.away.get(self.market, (None, None))

    @property
    def auctions(self):
        return [each for each in self.listing.auctions if each.order.market == self.market]

    @property
    def is_complex(self):
        return not isinstance(self.market, str)

    @property
    def legs(self):
        """With the stock's ratio in lots."""
        return _in_lots(self.market) if self.is_complex else ((self.market, 1),)

    @property
    def stock(self):
        """The stock's symbol, if it is a leg that trades here."""
        return self.settings.name if self.legs[-1][0] == self.settings.name else None

    @property
    def stock_elsewhere(self):
        return self.name in ("conversion", "reversal") and not self.stock

    @property
    def pro_rata(self):
        return self.settings.rules != "arca-2008"


_in_force = cache(ClassSettings.in_force)


@cache
def _in_lots(legs):
    return tuple((leg[0], ratio_of(leg)) for leg in legs)


@dataclass(eq=False)
class Order:
    """Any interest that can trade. Its sign and price are those of the canonical strategy."""

    owner: str
    id: int
    spelling: Spelling
    sign: int
    price: int | None
    open: int
    origin: str = "order"
    tif: str = "day"
    capacity: str = "member"
    aon: bool = False
    ref: int = 0
    filled: int = 0
    locked: bool = False
    stp: str | None = None
    iso: bool = False
    auction: bool | None = None

    def __post_init__(self):
        self.market = self.spelling.market

    @property
    def customer(self):
        return self.capacity == "customer"

    @property
    def away_limit(self):
        """The opposite away price, unless the order is exempt from it."""
        exempt = self.iso or self.locked or self.origin == "contra" or self.spelling.listing.queues
        return None if exempt else self.spelling.away[self.sign > 0]

    def accepts(self, price):
        return self.price is None or self.sign * price <= self.sign * self.price


def priority(order):
    """Among the resting orders of one side."""
    group = 0 if order.customer or not order.spelling.pro_rata else 2 if order.aon else 1
    return -order.sign * order.price, group, order.ref


def queue(orders, market, sign):
    """One side of one book, by price and then time."""
    side = [o for o in orders if o.market == market and o.sign == sign and o.open]
    return sorted(side, key=lambda o: (-sign * o.price, o.ref))


def levels(orders, market, sign):
    side = queue(orders, market, sign)
    return [[o for o in side if o.price == p] for p in dict.fromkeys(o.price for o in side)]


def displayed(orders, market, sign):
    return [o for o in queue(orders, market, sign) if not o.aon]


def best(orders, market, sign):
    side = displayed(orders, market, sign)
    return side[0].price if side else None


def customer_at_best(orders, market, sign):
    side = displayed(orders, market, sign)
    return any(o.customer and o.price == side[0].price for o in side)


def leg_sign(sign, ratio):
    return sign if ratio > 0 else -sign


def leg_market(orders, spelling, sign):
    """The net that the legs bid or offer, whatever their sizes."""
    legs = spelling.legs
    prices = [best(orders, symbol, leg_sign(sign, ratio)) for symbol, ratio in legs]
    if spelling.stock:
        prices[-1] = spelling.listing.away_price(spelling.stock, leg_sign(sign, legs[-1][1]))
    if None in prices:
        return None
    return sum(ratio * price for (_, ratio), price in zip(legs, prices, strict=True))


def inside(price, bid, offer):
    return (bid is None or bid <= price) and (offer is None or price <= offer)


def trading_now(orders, halted):
    orders = [o for o in orders if o.spelling.settings.name not in halted]
    return [o for o in orders if not o.spelling.listing.queues]


def size_of(orders):
    return sum(o.open for o in orders)
