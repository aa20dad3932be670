"""Orders, the queue at one price, and one side of a book. Series and strategies share them.

A side is a sign: +1 buys and -1 sells. A price times its sign is its *rank*, and the higher rank
is the better price on either side, so nothing is written twice. Two opposite orders cross when
their ranks sum to zero or more.

Compiled, orders and levels are hidden from the garbage collector, which would otherwise stop
trading to walk a million of them. They do form cycles, so `Core` unties them when it goes.
`free_list_len` has the compiled class keep its last freed instance for the next.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i32, i64, mypyc_attr, u8

from spreadbook.protocol.terms import Capacity, Origin, Side, TimeInForce

from .compiling import PyInt
from .watching.alarms import Alarms

if TYPE_CHECKING:
    from .accounts import Account
    from .guards import Guard
    from .markets import Written

BUY: Final = 1
SELL: Final = -1
BEYOND: Final = 1 << 56  # past any rank, yet a machine integer even when a few are added
ASKS: Final = 1
DECLINES: Final = 2
NO_AWAY: Final = -4 * BEYOND  # which not even a market order reaches


def side_of(sign: int) -> Side:
    return "buy" if sign > 0 else "sell"


def sign_of(side: Side) -> int:
    return BUY if side == "buy" else SELL


@mypyc_attr(acyclic=True, free_list_len=1)
class Order:
    """An order, or one side of a quote or response. Sign and price are the canonical book's."""

    def __init__(
        self, account: Account, order_id: PyInt, written: Written, sign: int, price: int, size: int
    ) -> None:
        self.account = account
        self.id = order_id
        self.written = written
        self.sign = sign
        self.price = price
        self.open = size
        self.filled = 0
        self.ref = 0  # its place in time, and its anonymous public name
        self.tif: TimeInForce = "day"
        self.capacity: Capacity = "member"
        self.origin: Origin = "order"
        self.customer = False
        self.aon = False
        self.stp: u8 = 0  # see selftrade.py
        self.iso = False
        self.wants_auction: u8 = 0  # 0 leaves it to the rules; or else ASKS or DECLINES
        self.in_auction = False
        self.on_floor = False  # a floor order or a response, which the feed must not show
        self.locked = False  # in a cross or a facilitation, so its owner cannot change it
        self.read_in: i32 = 0  # see frozen.py
        self.guard: Guard | None = None  # counts the fills of a quote
        self.level: Level | None = None
        self.older: Order | None = None
        self.newer: Order | None = None

    @property
    def rank(self) -> int:
        return self.price if self.sign > 0 else -self.price

    @property
    def facilitated(self) -> bool:
        """Its trade has been made, so nothing may cancel it. A cross is locked too, but rests."""
        return self.locked and self.level is None

    @property
    def heeds_away(self) -> bool:
        """A cross or a facilitation has been held to the away market already."""
        return not (self.iso or self.locked or self.origin == "contra")

    def set_capacity(self, capacity: Capacity) -> None:
        self.capacity = capacity
        self.customer = capacity == "customer"

    def reduce(self, quantity: int) -> None:
        """Lower what is open, and keep the level's sums true. The order keeps its place."""
        self.open -= quantity
        if self.level is not None:
            self.level.count(self, -quantity)


@mypyc_attr(acyclic=True, free_list_len=1)
class Level:
    """The orders at one price, oldest first. A linked list, so any of them leaves at once."""

    def __init__(self, price: int, rank: int) -> None:
        self.price = price
        self.rank: i64 = rank  # a machine integer, as multiplying a negative `int` is slow
        self.size = 0  # displayed, so without AON orders
        self.customer_size = 0  # of `size`
        self.aon_size = 0
        self.oldest: Order | None = None
        self.newest: Order | None = None

    def count(self, order: Order, quantity: int) -> None:
        if order.aon:
            self.aon_size += quantity
        else:
            self.size += quantity
            if order.customer:
                self.customer_size += quantity

    def append(self, order: Order) -> None:
        order.level = self
        order.older = self.newest
        if self.newest is None:
            self.oldest = order
        else:
            self.newest.newer = order
        self.newest = order
        self.count(order, order.open)

    def move_up_by_time(self, order: Order) -> None:
        """Put the newest order ahead of those whose refs are later than its own."""
        later = []
        each = order.older
        while each is not None and each.ref > order.ref:
            later.append(each)
            each = each.older
        for each in reversed(later):
            self.unlink(each)
            self.append(each)

    def unlink(self, order: Order) -> None:
        self.count(order, -order.open)
        if order.older is None:
            self.oldest = order.newer
        else:
            order.older.newer = order.newer
        if order.newer is None:
            self.newest = order.older
        else:
            order.newer.older = order.older
        order.level = None
        order.older = None
        order.newer = None

    def orders(self) -> list[Order]:
        orders = []
        order = self.oldest
        while order is not None:
            orders.append(order)
            order = order.newer
        return orders


@mypyc_attr(acyclic=True, free_list_len=1)
class Share:
    """How much one order is to trade."""

    def __init__(self, order: Order, quantity: int) -> None:
        self.order = order
        self.quantity = quantity


class Ladder(Alarms):
    """One side of a book. The best level is last, where a list changes cheaply.

    Its alarms are the triggers of the strategies that would take from it.
    """

    def __init__(self, sign: int) -> None:
        super().__init__()
        self.sign = sign
        self.levels: list[Level] = []
        self.top: Level | None = None  # the best level, even if it holds only AON orders
        self.away: i64 = NO_AWAY  # the rank of other exchanges' best price on this side

    def best(self) -> Level | None:
        """The best displayed level."""
        top = self.top
        if top is None or top.size:
            return top
        for level in reversed(self.levels):
            if level.size:
                return level
        return None

    def away_price(self) -> int | None:
        return None if self.away == NO_AWAY else self.sign * self.away

    def at(self, price: int) -> Level | None:
        index = self._position(self.sign * price)
        if index < len(self.levels) and self.levels[index].price == price:
            return self.levels[index]
        return None

    def within(self, limit: int) -> list[Level]:
        """The levels that an opposite order of rank `limit` crosses, best first."""
        levels = self.levels[self._position(-limit) :]
        levels.reverse()
        return levels

    def add(self, order: Order) -> Level:
        rank = order.rank
        index = self._position(rank)
        if index == len(self.levels) or self.levels[index].rank != rank:
            self.levels.insert(index, Level(order.price, rank))
            self.top = self.levels[len(self.levels) - 1]
        level = self.levels[index]
        level.append(order)
        return level

    def remove(self, order: Order, level: Level) -> None:
        level.unlink(order)
        if level.oldest is None:
            self.levels.pop(self._position(level.rank))
            self.top = self.levels[len(self.levels) - 1] if len(self.levels) else None

    def orders(self) -> list[Order]:
        return [order for level in self.levels for order in level.orders()]

    def clear(self) -> None:
        for level in self.levels:
            while level.oldest is not None:
                level.unlink(level.oldest)
        self.levels.clear()
        self.top = None

    def _position(self, rank: i64) -> i64:
        # Compiled, this is several times quicker than bisect with a key, or a SortedDict.
        low: i64 = 0
        high: i64 = len(self.levels)
        while low < high:
            middle = (low + high) >> 1
            if self.levels[middle].rank < rank:
                low = middle + 1
            else:
                high = middle
        return low
