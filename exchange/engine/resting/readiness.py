"""Which order on one side of a strategy would trade if it arrived now.

Planning each order in turn would be right, but a side may hold thousands of crossed AON orders
that cannot fill. So each failed plan is used to rule out others without planning them.
"""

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
        self._in_all = self._in_legs
        self._smallest = BEYOND
        self._sizes: list[int] = []  # in turn; negative for an order that can be split
        strategy = watch.strategy
        for level in strategy.side(-order.sign).within(order.rank):
            self._in_all += level.size + level.aon_size
            for resting in _in_priority(level, strategy.option_class.pro_rata):
                self._sizes.append(resting.open if resting.aon else -resting.open)
                self._smallest = min(self._smallest, resting.open if resting.aon else 1)

    def may_fill(self, order: Order) -> bool:
        left = order.open
        if self._in_legs or order.stp or left > self._in_all:
            return left <= self._in_all
        for size in self._sizes:
            if size <= left:
                left -= size if size > 0 else min(left, -size)
                if left < self._smallest:
                    break
        return left == 0


def _in_priority(level: Level, pro_rata: bool) -> list[Order]:
    if not pro_rata:
        return level.orders()
    customers, others, all_or_none = pro_rata_groups(level)
    return customers + others + all_or_none
