"""How one side of a strategy sleeps until its legs come near.

A `Watch` holds a `Trigger` on each leg ladder that its orders would take from. A trigger is a
rank: while the ladder's best price is no better than that, the watch need not be woken. So a leg
update costs one comparison, however many strategies use the series.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from ..book import BEYOND, Ladder, Order
from .alarms import Alarm

if TYPE_CHECKING:
    from ..markets import Strategy


class Trigger(Alarm):
    def __init__(self, watch: Watch, ladder: Ladder, weight: int) -> None:
        super().__init__(ladder)
        self.watch = watch
        self.ladder = ladder
        self.weight: i64 = weight  # contracts in a unit
        self.next: Trigger | None = None  # its watch's next leg


class Watch:
    """One side of a strategy's book, with the leg ladders that it would take from."""

    def __init__(self, strategy: Strategy, orders: Ladder) -> None:
        self.strategy = strategy
        self.orders = orders
        self.legs = [
            Trigger(self, series.side(-orders.sign * ratio), abs(ratio))
            for series, ratio in zip(strategy.series, strategy.ratios, strict=True)
        ]
        # They are also linked, since a list is two more fetches from memory whenever one fires.
        self.first_leg: Trigger | None = self.legs[0]
        for place in range(1, len(self.legs)):
            self.legs[place - 1].next = self.legs[place]
        self.contracts: i64 = sum([abs(ratio) for ratio in strategy.ratios])
        self.tick: i64 = strategy.option_class.low_tick  # any value is safe; this one is quickest
        self.rank: i64 = -BEYOND  # while it sleeps, none of its orders has a higher one
        self.safe_below: i64 = (
            -BEYOND
        )  # until a trigger fires, no order of lower rank meets the legs
        self.meets_legs = not strategy.has_stock  # there is no stock book
        self.awake = False  # it is waiting on every change in its legs
        self.turn = 0  # its key in the watcher's queue; 0 if it is not queued
        self.ready: Order | None = None  # its first order that would trade, once that is known

    def leg_cost(self) -> i64:
        """The rank that meets the leg market's price, or BEYOND if a leg has none."""
        cost: i64 = 0
        leg = self.first_leg
        while leg is not None:
            best = leg.ladder.best()
            if best is None:
                return BEYOND
            cost -= leg.weight * best.rank
            leg = leg.next
        return cost

    def sleep(self, rank: i64) -> bool:
        """Set triggers that fire before the legs can reach `rank`. False if they have already."""
        if not self.meets_legs:
            self.safe_below = BEYOND
            return True
        cost = self.leg_cost()
        if cost <= rank:
            return False
        self.rank = rank
        if cost == BEYOND:
            for each in self.legs:
                each.set(-BEYOND if each.ladder.top is None else BEYOND)
            self.safe_below = BEYOND
            return True
        # Between them the legs may improve by this much, and not close the distance. It is dealt
        # in whole ticks, since a part of one would be wasted.
        spare, contracts = cost - rank - 1, self.contracts
        leg = self.first_leg
        while leg is not None:
            best = leg.ladder.top
            assert best is not None
            slack = spare // contracts
            if contracts > leg.weight:
                slack -= slack % self.tick
            leg.set(best.rank + slack)
            spare -= slack * leg.weight
            contracts -= leg.weight
            leg = leg.next
        self.safe_below = rank + 1 + spare
        return True

    def discard(self) -> None:
        for leg in self.legs:
            leg.discard()

    def disarm(self) -> None:
        for leg in self.legs:
            leg.set(BEYOND)
        self.safe_below = -BEYOND
