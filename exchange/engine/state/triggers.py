"""How one side of a strategy sleeps until its legs come near.

A `Watch` holds a `Trigger` on each leg ladder that its orders would take from. A trigger is a
rank: while the ladder's best price is no better than that, the watch need not be woken. Each
ladder keeps its triggers in a binary heap and remembers the lowest as its `alarm`, so a leg
update costs one comparison however many strategies use the series.

The heap is ours because a trigger moves far more often than it fires: each knows its own place,
and moves without a search or an allocation.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from .book import BEYOND, Ladder, Order

if TYPE_CHECKING:
    from .markets import Strategy


class Trigger:
    def __init__(self, watch: Watch, ladder: Ladder, weight: int) -> None:
        self.watch = watch
        self.ladder = ladder
        self.weight: i64 = weight  # contracts in a unit
        self.rank: i64 = BEYOND
        self.place: i64 = -1  # in the ladder's heap; -1 until first set

    def set(self, rank: i64) -> None:
        if rank == self.rank:
            return
        heap = self.ladder.triggers
        if self.place < 0:
            self.place = len(heap)
            heap.append(self)
        falls = rank < self.rank
        self.rank = rank
        if falls:
            self._rise(heap)
        else:
            self._sink(heap)
        self.ladder.alarm = heap[0].rank

    def discard(self) -> None:
        if self.place < 0:
            return
        self.set(-2 * BEYOND)  # to the top, where the last one can take its place
        heap = self.ladder.triggers
        last = heap.pop()
        if last is not self:
            last._move(heap, 0)
            last._sink(heap)
        self.ladder.alarm = heap[0].rank if heap else BEYOND
        self.rank = BEYOND
        self.place = -1

    def _rise(self, heap: list[Trigger]) -> None:
        while self.place > 0:
            parent = heap[(self.place - 1) >> 1]
            if parent.rank <= self.rank:
                return
            self._swap(heap, parent)

    def _sink(self, heap: list[Trigger]) -> None:
        while 2 * self.place + 1 < len(heap):
            left = 2 * self.place + 1
            child = heap[left]
            if left + 1 < len(heap) and heap[left + 1].rank < child.rank:
                child = heap[left + 1]
            if self.rank <= child.rank:
                return
            self._swap(heap, child)

    def _swap(self, heap: list[Trigger], other: Trigger) -> None:
        place = self.place
        self._move(heap, other.place)
        other._move(heap, place)

    def _move(self, heap: list[Trigger], place: i64) -> None:
        self.place = place
        heap[place] = self


class Watch:
    """One side of a strategy's book, with the leg ladders that it would take from."""

    def __init__(self, strategy: Strategy, orders: Ladder) -> None:
        self.strategy = strategy
        self.orders = orders
        self.legs = [
            Trigger(self, series.side(-orders.sign * ratio), abs(ratio))
            for series, ratio in zip(strategy.series, strategy.ratios, strict=True)
        ]
        self.contracts: i64 = sum([abs(ratio) for ratio in strategy.ratios])
        self.tick: i64 = strategy.option_class.low_tick  # any value is safe; this one is quickest
        self.rank: i64 = -BEYOND  # while it sleeps, none of its orders has a higher one
        self.safe_below: i64 = (
            -BEYOND
        )  # until a trigger fires, no order of lower rank meets the legs
        self.awake = False  # it is waiting on every change in its legs
        self.turn = 0  # its key in the watcher's queue; 0 if it is not queued
        self.ready: Order | None = None  # its first order that would trade, once that is known

    def leg_cost(self) -> i64:
        """The rank that meets the leg market's price, or BEYOND if a leg has none."""
        cost: i64 = 0
        for leg in self.legs:
            best = leg.ladder.best()
            if best is None:
                return BEYOND
            cost -= leg.weight * best.rank
        return cost

    def sleep(self, rank: i64) -> bool:
        """Set triggers that fire before the legs can reach `rank`. False if they have already."""
        cost = self.leg_cost()
        if cost <= rank:
            return False
        self.rank = rank
        if cost == BEYOND:
            for leg in self.legs:
                leg.set(-BEYOND if leg.ladder.top is None else BEYOND)
            self.safe_below = BEYOND
            return True
        # Between them the legs may improve by this much, and not close the distance. It is dealt
        # in whole ticks, since a part of one would be wasted.
        spare, contracts = cost - rank - 1, self.contracts
        for leg in self.legs:
            best = leg.ladder.top
            assert best is not None
            slack = spare // contracts
            if contracts > leg.weight:
                slack -= slack % self.tick
            leg.set(best.rank + slack)
            spare -= slack * leg.weight
            contracts -= leg.weight
        self.safe_below = rank + 1 + spare
        return True

    def discard(self) -> None:
        for leg in self.legs:
            leg.discard()

    def disarm(self) -> None:
        for leg in self.legs:
            leg.set(BEYOND)
        self.safe_below = -BEYOND
