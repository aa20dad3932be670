"""Orders, and questions about a plain list of them. A sign is 1 to buy and -1 to sell."""

from dataclasses import dataclass
from typing import NamedTuple

from spreadbook.protocol.settings import ClassSettings

SIGN = {"buy": 1, "sell": -1}
SIDE = {1: "buy", -1: "sell"}


class Spelling(NamedTuple):
    """An instrument as one sender wrote it."""

    market: str | tuple  # a symbol, or canonical legs
    written: str | tuple
    flip: int
    name: str
    settings: ClassSettings

    @property
    def is_complex(self):
        return not isinstance(self.market, str)

    @property
    def legs(self):
        return self.market if self.is_complex else ((self.market, 1),)

    @property
    def has_stock(self):
        return self.name in ("conversion", "reversal")

    @property
    def pcx(self):
        return self.settings.rules == "pcx-2005"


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

    def __post_init__(self):
        self.market = self.spelling.market

    @property
    def customer(self):
        return self.capacity == "customer"

    def accepts(self, price):
        return self.price is None or self.sign * price <= self.sign * self.price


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


def leg_market(orders, legs, sign):
    """The net that the legs bid or offer, whatever their sizes."""
    prices = [best(orders, symbol, leg_sign(sign, ratio)) for symbol, ratio in legs]
    if None in prices:
        return None
    return sum(ratio * price for (_, ratio), price in zip(legs, prices, strict=True))


def inside(price, bid, offer):
    return (bid is None or bid <= price) and (offer is None or price <= offer)


def not_halted(orders, halted):
    return [o for o in orders if o.spelling.settings.name not in halted]


def size_of(orders):
    return sum(o.open for o in orders)
