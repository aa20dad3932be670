"""Finds the resting complex orders that can now trade (docs/rules.md, "Resting orders").

Each side of each strategy is asleep or awake. It sleeps, on triggers, while its best order is
short of both the leg market and the opposite book. Otherwise it is awake: its prices cross
something, and only size, leg prices or a customer holds it back, so any change in a leg or in
its own book queues it to be looked at.

The queue gives up the oldest order that would trade. A side enters it under its oldest order of
all, which nothing in it can beat, and is examined only when that comes to the front. So when one
offer wakes a thousand strategies, each fill does not cost a thousand examinations.
"""

from heapq import heappop, heappush

from ..book import BEYOND, Ladder, Order
from ..markets import Series, Strategy
from .triggers import Trigger, Watch


class Watcher:
    def __init__(self) -> None:
        self.stirred = False  # there may be something to find
        self._alarmed: list[Ladder] = []
        self._turns: list[int] = []  # a heap of order refs
        self._queued: dict[int, Watch] = {}  # by turn; a turn that is not here has been given up

    def leg_improved(self, ladder: Ladder) -> None:
        """A price has passed one of the ladder's triggers. It is judged after the whole command."""
        self._alarmed.append(ladder)
        self.stirred = True

    def leg_changed(self, series: Series) -> None:
        for watch in series.waiting:
            self._queue(watch)
        series.waiting.clear()

    def book_changed(self, strategy: Strategy, sign: int) -> None:
        watch = strategy.watch(sign)
        best = watch.orders.top
        if watch.awake or best is None or best.rank >= watch.safe_below:
            self.review(watch)
        else:
            watch.rank = best.rank
        other = strategy.watch(-sign)
        if other.awake or _crossed(strategy):
            self.review(watch)
            self.review(other)

    def review(self, watch: Watch) -> None:
        """Put a side to sleep if it is out of reach, and otherwise queue it."""
        best = watch.orders.top
        if best is None:
            watch.disarm()
            self._stand_down(watch)
        elif not _crossed(watch.strategy) and watch.sleep(best.rank):
            self._stand_down(watch)
        else:
            watch.disarm()
            watch.awake = True
            watch.ready = None
            self._take_turn(watch, _oldest_ref(watch.orders))

    def next_turn(self) -> Watch | None:
        """The side whose turn it is to be examined, or to trade if it has been found `ready`."""
        while self._alarmed:
            self._fire_triggers(self._alarmed.pop())
        while self._turns:
            watch = self._queued.pop(heappop(self._turns), None)
            if watch is not None:
                watch.turn = 0
                return watch
        self.stirred = False
        return None

    def stays_awake(self, watch: Watch) -> bool:
        """Put a side to sleep if it is out of reach, or else have it wait on its legs."""
        best = watch.orders.top
        if best is None or (not _crossed(watch.strategy) and watch.sleep(best.rank)):
            self._stand_down(watch)
            return False
        for series in watch.strategy.series:
            series.waiting[watch] = None
        return True

    def found_ready(self, watch: Watch, order: Order) -> None:
        watch.ready = order
        self._take_turn(watch, order.ref)

    def _fire_triggers(self, ladder: Ladder) -> None:
        best = ladder.top
        while best is not None and best.rank > ladder.lowest:
            trigger = ladder.heap[0]
            assert isinstance(trigger, Trigger)
            watch = trigger.watch
            if not watch.sleep(watch.rank):  # either way, that trigger is moved or lifted
                self.review(watch)

    def _queue(self, watch: Watch) -> None:
        watch.ready = None
        self._take_turn(watch, _oldest_ref(watch.orders))

    def _take_turn(self, watch: Watch, ref: int) -> None:
        if watch.turn != ref:
            self._queued.pop(watch.turn, None)
            self._queued[ref] = watch
            watch.turn = ref
            heappush(self._turns, ref)
        self.stirred = True

    def _stand_down(self, watch: Watch) -> None:
        if watch.awake:
            for series in watch.strategy.series:
                series.waiting.pop(watch, None)
            self._queued.pop(watch.turn, None)
            watch.awake = False
            watch.turn = 0
            watch.ready = None


def _crossed(strategy: Strategy) -> bool:
    bid, offer = strategy.bids.top, strategy.offers.top
    return bid is not None and offer is not None and bid.price >= offer.price


def _oldest_ref(ladder: Ladder) -> int:
    oldest = BEYOND
    for level in ladder.levels:
        if level.oldest is not None:
            oldest = min(oldest, level.oldest.ref)
    return oldest
