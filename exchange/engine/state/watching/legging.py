"""Which legging order each side of a series shows (docs/rules.md, "Legging orders").

Legging orders follow from the books, so all of this is a cache, and none of it is saved. Each side
of a one-to-one strategy is a `Candidate` in each of its two legs. Its rank there is its order's
rank plus that of the price which it would take in the other leg.

A side of a series has a *bar*: the better of its own best price and its best legging order. A
candidate that reaches the bar is active, and is priced whenever either leg changes. The rest sleep
on two alarms, which between them fire before the other leg can rise, or the bar fall, that far.
"""

from __future__ import annotations

from mypy_extensions import i64

from ..book import BEYOND, Ladder, Order
from ..markets import OPEN, Series, Strategy
from .alarms import Alarm, Alarms


class LeggingSide:
    def __init__(self, series: Series, sign: int) -> None:
        self.series = series
        self.ladder = series.side(sign)
        self.opposite = series.side(-sign)
        self.bar: i64 = -BEYOND
        self.active: list[Candidate] = []
        self.on_fall = Alarms()  # of the bar, negated
        self.shown: Candidate | None = None
        self.published = (0, 0)  # price and size
        # For the candidates in other series that would take from this side's ladder:
        self.takers: list[Candidate] = []  # the active ones
        self.on_rise = Alarms()


class LeggingBook:
    def __init__(self, series: Series) -> None:
        self.bids = LeggingSide(series, 1)
        self.offers = LeggingSide(series, -1)
        self.touched = False  # its own book has changed
        self.stale = False  # what it shows must be worked out again

    def side(self, sign: int) -> LeggingSide:
        return self.bids if sign > 0 else self.offers


class _Wake(Alarm):
    def __init__(self, alarms: Alarms, candidate: Candidate) -> None:
        super().__init__(alarms)
        self.candidate = candidate


class Candidate:
    def __init__(self, orders: Ladder, side: LeggingSide, other: LeggingSide) -> None:
        self.orders = orders  # its side of the strategy
        self.side = side  # where it would show
        self.other = other  # what it would take
        self.order: Order | None = None
        self.rank: i64 = 0  # this and its size are set while it is shown
        self.size = 0
        self._place: i64 = -1  # among the active
        self._place_as_taker: i64 = -1
        self._on_rise = _Wake(other.on_rise, self)
        self._on_fall = _Wake(side.on_fall, self)

    @property
    def is_active(self) -> bool:
        return self._place >= 0

    def review(self) -> None:
        """Become active if it reaches the bar, and otherwise sleep."""
        order, taken = self.order, self.other.ladder.best()
        if order is None or taken is None:
            self._sleep(BEYOND if order is None else -BEYOND, BEYOND)
            return
        spare: i64 = self.side.bar - order.rank - taken.rank - 1
        if spare >= 0:
            self._sleep(taken.rank + (spare >> 1), spare - (spare >> 1) - self.side.bar)
        elif self._place < 0:
            self._sleep(BEYOND, BEYOND)
            self._place, self._place_as_taker = len(self.side.active), len(self.other.takers)
            self.side.active.append(self)
            self.other.takers.append(self)

    def price_it(self) -> bool:
        """Set its rank and size, and say whether they make a legging order."""
        order, taken, side = self.order, self.other.ladder.best(), self.side
        if order is None or taken is None:
            return False
        option_class, rank = side.series.option_class, order.rank + taken.rank
        if side.ladder.sign > 0:
            self.rank = option_class.tick_at_or_below(rank)
        else:
            self.rank = -option_class.tick_at_or_above(-rank)
        self.size = min(order.open, taken.size)
        opposite = side.opposite.best()
        locks = opposite is not None and self.rank + opposite.rank >= 0
        return self.rank != 0 and not locks and self.rank + side.opposite.away < 0

    def is_older_than(self, rival: Candidate) -> bool:
        assert self.order is not None
        assert rival.order is not None
        return self.order.ref < rival.order.ref

    def discard(self) -> None:
        self._sleep(BEYOND, BEYOND)
        self._on_rise.discard()
        self._on_fall.discard()

    def _sleep(self, rise: i64, fall: i64) -> None:
        self._on_rise.set(rise)
        self._on_fall.set(fall)
        if self._place < 0:
            return
        last = self.side.active.pop()
        if last is not self:
            self.side.active[self._place], last._place = last, self._place
        last = self.other.takers.pop()
        if last is not self:
            place = last._place_as_taker = self._place_as_taker
            self.other.takers[place] = last
        self._place = -1


class Legging:
    def __init__(self) -> None:
        self.behind = False  # there is something for `refresh` to do
        self._strategies: list[Strategy] = []
        self._touched: list[LeggingBook] = []
        self._stale: list[LeggingBook] = []

    def strategy_changed(self, strategy: Strategy) -> None:
        wanted = strategy.option_class.legging_orders or len(strategy.candidates) > 0
        if wanted and strategy.may_leg and not strategy.changed:
            strategy.changed = self.behind = True
            self._strategies.append(strategy)

    def series_changed(self, series: Series) -> None:
        book = series.legging
        if book is not None and not book.touched:
            book.touched = self.behind = True
            self._touched.append(book)

    def refresh(self, changed: list[Series]) -> None:
        """Bring every `shown` up to date, and add to `changed` the series where one may differ."""
        while self._strategies:
            self._review_strategy(self._strategies.pop())
        while self._touched:
            book = self._touched.pop()
            book.touched = False
            self._mark_stale(book.bids)
            self._tell_takers(book.bids)
            self._tell_takers(book.offers)
        while self._stale:
            book = self._stale.pop()
            book.stale = False
            series = book.bids.series
            if _choose(book) and not series.changed:
                series.changed = True
                changed.append(series)
        self.behind = False

    def _review_strategy(self, strategy: Strategy) -> None:
        strategy.changed = False
        option_class = strategy.option_class
        shows = option_class.legging_orders and option_class.phase == OPEN and not strategy.auctions
        if not strategy.candidates and strategy.is_in_use():
            strategy.candidates = _candidates(strategy)
        for candidate in strategy.candidates:
            order = _first_displayed(candidate.orders, option_class.pro_rata) if shows else None
            if order is not None and order.stp:
                order = None
            if order is not None or candidate.order is not None:
                candidate.order = order
                self._review(candidate)

    def _tell_takers(self, side: LeggingSide) -> None:
        for taker in side.takers:
            self._mark_stale(taker.side)
        best = side.ladder.best()
        while best is not None and best.rank > side.on_rise.lowest:
            self._review(_first_to_wake(side.on_rise))

    def _review(self, candidate: Candidate) -> None:
        was_active = candidate.is_active
        candidate.review()
        if was_active or candidate.is_active:
            self._mark_stale(candidate.side)

    def _mark_stale(self, side: LeggingSide) -> None:
        book = side.series.legging
        if book is not None and not book.stale:
            book.stale = True
            self._stale.append(book)


def _choose(book: LeggingBook) -> bool:
    """Set what a series shows. False if that was nothing, and still is."""
    bid, offer = _best(book.bids), _best(book.offers)
    if bid is not None and offer is not None and bid.rank + offer.rank >= 0:
        bid, offer = (bid, None) if bid.is_older_than(offer) else (None, offer)
    showed = book.bids.shown is not None or book.offers.shown is not None
    book.bids.shown, book.offers.shown = bid, offer
    return showed or bid is not None or offer is not None


def _best(side: LeggingSide) -> Candidate | None:
    own = side.ladder.best()
    side.bar = own.rank if own is not None else 1 if side.ladder.sign > 0 else -BEYOND
    best: Candidate | None = None
    for candidate in side.active:
        best = _better(best, candidate)
    while -side.bar > side.on_fall.lowest:
        candidate = _first_to_wake(side.on_fall)
        candidate.review()
        if candidate.is_active:
            best = _better(best, candidate)
    # Backward, since one that goes to sleep gives its place to the last.
    for place in range(len(side.active) - 1, -1, -1):
        if side.active[place] is not best:
            side.active[place].review()
    return best


def _better(best: Candidate | None, candidate: Candidate) -> Candidate | None:
    """The better of the two, with the bar raised to it."""
    side = candidate.side
    if not candidate.price_it() or candidate.rank < side.bar:
        return best
    if best is not None and candidate.rank == best.rank and best.is_older_than(candidate):
        return best
    side.bar = candidate.rank
    return candidate


def _first_to_wake(alarms: Alarms) -> Candidate:
    alarm = alarms.heap[0]
    assert isinstance(alarm, _Wake)
    return alarm.candidate


def _first_displayed(orders: Ladder, customers_first: bool) -> Order | None:
    level = orders.best()
    if level is None:
        return None
    only_customers = customers_first and level.customer_size > 0
    order = level.oldest
    while order is not None and (
        order.aon or not order.open or (only_customers and not order.customer)
    ):
        order = order.newer
    return order


def _candidates(strategy: Strategy) -> list[Candidate]:
    books = [_book_of(series) for series in strategy.series]
    return [
        Candidate(
            orders,
            books[leg].side(orders.sign * strategy.ratios[leg]),
            books[1 - leg].side(-orders.sign * strategy.ratios[1 - leg]),
        )
        for orders in (strategy.bids, strategy.offers)
        for leg in range(2)
    ]


def _book_of(series: Series) -> LeggingBook:
    if series.legging is None:
        series.legging = LeggingBook(series)
    return series.legging
