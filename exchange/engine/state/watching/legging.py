"""Which legging order each side of a series shows (docs/rules.md, "Legging orders").

Legging orders follow from the books, so all of this is a cache, and none of it is saved. A change
only leaves a mark. `refresh` then finds the series that it concerns, and has each of their sides
choose among its candidates (see candidates.py).
"""

from __future__ import annotations

from mypy_extensions import i64

from ..book import BUY, SELL, Ladder, Order
from ..markets import OPEN, Series, Strategy
from .candidates import NO_PRICE, Candidate, LeggingBook, LeggingSide, active_in, first_to_wake


class Legging:
    def __init__(self) -> None:
        self.behind = False  # there is something for `refresh` to do
        self._strategies: list[Strategy] = []
        self._touched: list[LeggingBook] = []
        self._moved: list[LeggingSide] = []  # their candidates' twins take a price that has changed
        self._stale: list[LeggingSide] = []

    def strategy_changed(self, strategy: Strategy) -> None:
        for candidate in strategy.candidates:
            candidate.outdated = True
        self._queue(strategy)

    def order_changed(self, strategy: Strategy, order: Order) -> None:
        """It has entered the strategy's book, changed in it, or left it."""
        if len(strategy.candidates):
            candidate = strategy.candidates[0 if order.sign > 0 else 1]
            if candidate.outranks(order):
                return
            candidate.outdated = True
        self._queue(strategy)

    def series_changed(self, series: Series) -> None:
        book = series.legging
        if series.has_candidates and book is not None and not book.touched:
            book.touched = self.behind = True
            self._touched.append(book)

    def refresh(self, changed: list[Series]) -> None:
        """Bring every `shown` up to date, and add to `changed` the series where one may differ."""
        while self._strategies:
            self._review_strategy(self._strategies.pop())
        while self._touched:
            book = self._touched.pop()
            book.touched = False
            self._follow_book(book.bids, book.offers)
            self._follow_book(book.offers, book.bids)
        self._mark_twins()
        self._find_best()
        while self._stale:
            side = self._stale.pop()
            side.stale = False
            if not side.book.side(-side.sign).stale:  # or else its turn is still to come
                _show(side.book, changed)
        self.behind = False

    def _queue(self, strategy: Strategy) -> None:
        wanted = strategy.option_class.legging_orders or len(strategy.candidates) > 0
        if wanted and strategy.may_leg and not strategy.changed:
            strategy.changed = self.behind = True
            self._strategies.append(strategy)

    def _review_strategy(self, strategy: Strategy) -> None:
        strategy.changed = False
        option_class = strategy.option_class
        shows = option_class.legging_orders and option_class.phase == OPEN and not strategy.auctions
        if not strategy.candidates and strategy.is_in_use():
            books = [self._book_of(series) for series in strategy.series]
            strategy.candidates = [_twins(strategy, books, sign) for sign in (BUY, SELL)]
        for candidate in strategy.candidates:
            if not candidate.outdated:
                continue
            candidate.outdated = False
            order = _first_displayed(candidate.orders, option_class.pro_rata) if shows else None
            if order is not None and order.stp:
                order = None
            if order is not None or candidate.order is not None:
                candidate.stand_for(order)
                candidate.twin.stand_for(order)
                self._review(candidate)

    def _book_of(self, series: Series) -> LeggingBook:
        if series.legging is None:
            series.legging = LeggingBook(series)
        if not series.has_candidates:
            series.has_candidates = True
            self.series_changed(series)
        return series.legging

    def _follow_book(self, side: LeggingSide, opposite: LeggingSide) -> None:
        """Copy a side's best price and size, and mark whatever depends on what has changed."""
        best = side.ladder.best()
        rank: i64 = NO_PRICE if best is None else best.rank
        size: i64 = 0 if best is None else best.size
        old_rank, old_size, locks_at = side.own_rank, side.own_size, -max(rank, side.ladder.away)
        if rank != old_rank or locks_at != opposite.locks_at:
            self._mark_stale(side)
            self._mark_stale(opposite)
        side.own_rank, side.own_size, opposite.locks_at = rank, size, locks_at
        if rank != old_rank or (size != old_size and min(size, old_size) < opposite.most_open):
            opposite.twins_take = max(rank, old_rank)
            self._moved.append(opposite)
        while side.has_alarms and rank > side.on_rise.lowest:
            self._review(first_to_wake(side.on_rise))

    def _mark_twins(self) -> None:
        """Mark where a candidate reaches the bar, or did before the price that it takes changed."""
        for candidate in active_in(self._moved):
            if candidate.order_rank + candidate.side.twins_take >= candidate.twin_side.bar:
                self._mark_stale(candidate.twin_side)
        self._moved.clear()

    def _find_best(self) -> None:
        for side in self._stale:
            side.forget_best()
        for candidate in active_in(self._stale):
            candidate.compete()
        for side in self._stale:
            side.follow_bar()

    def _review(self, candidate: Candidate) -> None:
        was_active = candidate.is_active
        candidate.review()
        if was_active or candidate.is_active:
            self._mark_stale(candidate.side)
            self._mark_stale(candidate.twin_side)

    def _mark_stale(self, side: LeggingSide) -> None:
        if not side.stale:
            side.stale = True
            self._stale.append(side)


def _show(book: LeggingBook, changed: list[Series]) -> None:
    book.choose()
    if not (book.bids.is_published() and book.offers.is_published()) and not book.series.changed:
        book.series.changed = True
        changed.append(book.series)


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


def _twins(strategy: Strategy, books: list[LeggingBook], sign: int) -> Candidate:
    """One side's candidate in the first leg, with its twin in the second."""
    orders, signs = strategy.side(sign), [sign * ratio for ratio in strategy.ratios]
    first = Candidate(orders, books[0].side(signs[0]), books[1].side(-signs[1]))
    second = Candidate(orders, books[1].side(signs[1]), books[0].side(-signs[0]))
    first.twin, second.twin = second, first
    return first
