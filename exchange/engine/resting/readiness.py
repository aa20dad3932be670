"""Which order on one side of a strategy would trade if it arrived now.

Planning each order in turn would be right, but a side may hold thousands of crossed AON orders
that cannot fill. So each failed plan is used to rule out others without planning them.
"""

from bisect import bisect_right

from ..matching.allocation import pro_rata_groups
from ..matching.planning import fills_whole, next_step, units_in_legs
from ..state.book import BEYOND, Level, Order
from ..state.watching.triggers import Watch


def first_that_would_trade(watch: Watch) -> Order | None:
    strategy = watch.strategy
    opposite = strategy.side(-watch.orders.sign).top
    needed = min(watch.leg_cost(), BEYOND if opposite is None else -opposite.rank)
    hopeless = 0  # if an order cannot trade at all, nor can a smaller one that ranks behind it
    supply: Supply | None = None
    for level in watch.orders.within(-needed):
        for order in _in_priority(level, strategy.option_class.pro_rata):
            if order.open <= hopeless or (supply and order.aon and not supply.may_fill(order)):
                continue
            if next_step(strategy, order, order.open, None) is None:
                hopeless = order.open
                if supply is None and order.aon:
                    supply = Supply(watch, order)
            elif not order.aon or fills_whole(strategy, order, None):
                return order
            elif supply is None or supply.rank != order.rank:
                supply = Supply(watch, order)
    return None


class Supply:
    """What stands against orders at one price. It holds no more for those at worse prices."""

    def __init__(self, watch: Watch, order: Order) -> None:
        self.rank = order.rank
        self._in_legs = units_in_legs(watch, order)
        self._sums = [0]  # of the sizes before each place in the queue
        self._least: list[int] = []  # that the order at each place will trade
        strategy = watch.strategy
        for level in strategy.side(-order.sign).within(order.rank):
            for resting in _in_priority(level, strategy.option_class.pro_rata):
                self._sums.append(self._sums[-1] + resting.open)
                self._least.append(resting.open if resting.aon else 1)
        self._next_smaller = _next_smaller(self._least)
        self._least_from = self._least.copy()  # of all from each place on
        for place in range(len(self._least) - 2, -1, -1):
            self._least_from[place] = min(self._least[place], self._least_from[place + 1])

    def may_fill(self, order: Order) -> bool:
        """It takes each run of orders that fit in one step, and skips those that are too large."""
        left, sums, place = order.open, self._sums, 0
        in_all = self._in_legs + sums[-1]
        if self._in_legs or order.stp or left > in_all:
            return left <= in_all
        while place < len(self._least) and self._least_from[place] <= left:
            if self._least[place] > left:
                place = self._next_smaller[place]
                continue
            stop: int = bisect_right(sums, sums[place] + left, place) - 1
            if stop == place:
                return True  # the order here is larger, and can be split
            left -= sums[stop] - sums[place]
            place = stop
        return left == 0


def _next_smaller(sizes: list[int]) -> list[int]:
    """For each place, the next that holds a smaller size, or else the end."""
    found = [len(sizes)] * len(sizes)
    for place in range(len(sizes) - 2, -1, -1):
        later = place + 1
        while later < len(sizes) and sizes[later] >= sizes[place]:
            later = found[later]
        found[place] = later
    return found


def _in_priority(level: Level, pro_rata: bool) -> list[Order]:
    if not pro_rata:
        return level.orders()
    customers, others, all_or_none = pro_rata_groups(level)
    return customers + others + all_or_none
