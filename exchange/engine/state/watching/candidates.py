"""The complex orders that could show on one side of a series, and which of them is best.

Each side of a one-to-one strategy is a `Candidate` in each of its two legs, and the two are
*twins*. Its rank in a leg is its order's rank plus that of the price it would take in the other.

A side of a series has a *bar*: the better of its own best price and its best legging order. Twins
are active while either reaches its bar, and are priced whenever a leg's price changes. The rest
sleep, each on two alarms, which between them fire before the other leg can rise, or the bar fall,
that far. Where there are few they stay active, as pricing costs less than moving alarms.

Most of the cost here is in fetching objects from memory. So a side copies what it needs of its
series' book, and a candidate of its order, and pricing reads nothing else.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i64

from ..book import BEYOND, Ladder, Order
from .alarms import Alarm, Alarms

if TYPE_CHECKING:
    from ..markets import Series

FEW: Final = 12
NO_PRICE: Final = -BEYOND


class LeggingBook:
    def __init__(self, series: Series) -> None:
        self.touched = False  # its own book has changed
        self.series = series
        self.option_class = series.option_class
        self.bids = LeggingSide(self, series.bids)
        self.offers = LeggingSide(self, series.offers)

    def side(self, sign: int) -> LeggingSide:
        return self.bids if sign > 0 else self.offers

    def choose(self) -> None:
        """Set what each side shows. Of a bid and an offer that would meet, only the older does."""
        bid, offer = self.bids.best, self.offers.best
        if bid is not None and offer is not None and bid.rank + offer.rank >= 0:
            if bid.order_ref < offer.order_ref:
                offer = None
            else:
                bid = None
        self.bids.shown = bid
        self.offers.shown = offer


class LeggingSide:
    def __init__(self, book: LeggingBook, ladder: Ladder) -> None:
        self.book = book
        self.ladder = ladder
        self.sign: i64 = ladder.sign
        self.own_rank: i64 = NO_PRICE  # of the ladder's best displayed level
        self.own_size: i64 = 0
        self.locks_at: i64 = BEYOND  # the rank that meets the opposite price, ours or away
        self.bar: i64 = -BEYOND
        self.stale = False  # its best candidate must be found again
        self.first_active: Candidate | None = None  # they are linked, which spares fetching a list
        self.active_count: i64 = 0
        self.twins_take: i64 = NO_PRICE  # the higher of the opposite's old and new rank
        self.most_open: i64 = 0  # no active candidate's order has more
        self.best: Candidate | None = None
        self.shown: Candidate | None = None
        self.published = (0, 0)  # price and size
        self.has_alarms = False  # until it has, they need not be fetched
        self.on_rise = Alarms()  # of `own_rank`, for the candidates that would take from here
        self.on_fall = Alarms()  # of the bar, negated

    def to_publish(self) -> tuple[int, int]:
        shown = self.shown
        return (0, 0) if shown is None else (self.sign * shown.rank, shown.size)

    def is_published(self) -> bool:
        price, size = self.to_publish()
        return price == self.published[0] and size == self.published[1]

    def forget_best(self) -> None:
        self.bar = 1 if self.own_rank == NO_PRICE and self.sign > 0 else self.own_rank
        self.best = None
        self.most_open = 0

    def follow_bar(self) -> None:
        """Wake those that the bar has fallen to and, among many, put the rest to sleep."""
        while self.has_alarms and -self.bar > self.on_fall.lowest:
            woken = first_to_wake(self.on_fall)
            woken.review()
            if woken.is_active:
                woken.compete()
                woken.twin.compete()
        if self.active_count > FEW:
            for candidate in active_in([self]):
                candidate.review()


class _Wake(Alarm):
    def __init__(self, alarms: Alarms, candidate: Candidate) -> None:
        super().__init__(alarms)
        self.candidate = candidate


class Candidate:
    def __init__(self, orders: Ladder, side: LeggingSide, other: LeggingSide) -> None:
        self.next: Candidate | None = None  # among its side's active ones
        self.side = side  # where it would show
        self.other = other  # what it would take
        self.twin_side = other.book.side(-other.sign)
        self.order_rank: i64 = 0
        self.order_open: i64 = 0
        self.order_ref: i64 = 0
        self.rank: i64 = 0  # this and its size are set while it is its side's best
        self.size: i64 = 0
        self.order: Order | None = None
        self.orders = orders  # its side of the strategy
        self.is_active = False
        self.outdated = True  # the order that it should stand for may have changed
        self._previous: Candidate | None = None
        self._on_rise = _Wake(other.on_rise, self)
        self._on_fall = _Wake(side.on_fall, self)
        self.twin = self  # until it is given one

    def stand_for(self, order: Order | None) -> None:
        self.order = order
        if order is not None:
            self.order_rank, self.order_open, self.order_ref = order.rank, order.open, order.ref

    def outranks(self, order: Order) -> bool:
        """Whether its own order stays ahead of another on that side, whatever the other does."""
        if self.order is None or self.order is order:
            return False
        rank: i64 = order.rank
        return rank < self.order_rank or (rank == self.order_rank and not order.customer)

    def review(self) -> None:
        """Make it and its twin active, or put both to sleep."""
        twin = self.twin
        among_few = self.side.active_count < FEW and twin.side.active_count < FEW
        if self.order is None:
            self._stand_down()
            twin._stand_down()
        elif among_few or self._spare() < 0 or twin._spare() < 0:
            self._activate()
            twin._activate()
        else:
            self._sleep()
            twin._sleep()

    def compete(self) -> None:
        """If it makes a better legging order than its side's best so far, become the best."""
        side, other = self.side, self.other
        side.most_open = max(side.most_open, self.order_open)
        rank = self.order_rank + other.own_rank
        if rank < side.bar or other.own_rank == NO_PRICE:
            return
        if side.sign > 0:
            rank = side.book.option_class.tick_at_or_below(rank)
        else:
            rank = -side.book.option_class.tick_at_or_above(-rank)
        if rank < side.bar or rank >= side.locks_at:
            return
        best = side.best
        if best is None or rank > best.rank or self.order_ref < best.order_ref:
            side.best = self
            side.bar = self.rank = rank
            self.size = min(self.order_open, other.own_size)

    def discard(self) -> None:
        self._leave_active()
        self._on_rise.discard()
        self._on_fall.discard()

    def _spare(self) -> i64:
        """How far it can gain on the bar and still be short of it."""
        taken = self.other.own_rank
        return BEYOND if taken == NO_PRICE else self.side.bar - self.order_rank - taken - 1

    def _activate(self) -> None:
        side = self.side
        side.most_open = max(side.most_open, self.order_open)
        if self.is_active:
            return
        self._stand_down()
        self.is_active = True
        self.next = side.first_active
        if self.next is not None:
            self.next._previous = self
        side.first_active = self
        side.active_count += 1

    def _sleep(self) -> None:
        self._leave_active()
        self.side.has_alarms = self.other.has_alarms = True
        if self.other.own_rank == NO_PRICE:
            self._on_rise.set(NO_PRICE)
            self._on_fall.set(BEYOND)
        else:
            spare = self._spare()
            self._on_rise.set(self.other.own_rank + (spare >> 1))
            self._on_fall.set(spare - (spare >> 1) - self.side.bar)

    def _stand_down(self) -> None:
        self._leave_active()
        self._on_rise.set(BEYOND)
        self._on_fall.set(BEYOND)

    def _leave_active(self) -> None:
        if not self.is_active:
            return
        if self._previous is None:
            self.side.first_active = self.next
        else:
            self._previous.next = self.next
        if self.next is not None:
            self.next._previous = self._previous
        self.next = self._previous = None
        self.is_active = False
        self.side.active_count -= 1


def active_in(sides: list[LeggingSide]) -> list[Candidate]:
    """Their active candidates. Breadth first, so that the processor fetches several at once."""
    found = [side.first_active for side in sides if side.first_active is not None]
    for candidate in found:
        if candidate.next is not None:
            found.append(candidate.next)
    return found


def first_to_wake(alarms: Alarms) -> Candidate:
    alarm = alarms.heap[0]
    assert isinstance(alarm, _Wake)
    return alarm.candidate
