"""What a complex order would trade next (docs/rules.md, "Matching a complex order").

A `Step` is one pass through the rule: a slice of the legs, or the shares of one opposite level.
To learn whether an order would fill whole, its steps are held against the real books and then
let go. A held order has less open, or nothing, but it keeps its place and nobody is told.
"""

from spreadbook.protocol.limits import MAX_QUANTITY

from ..pricing.legprices import leg_prices, net_price
from ..protections.selftrade import ahead_of_own, gives_way, own_orders
from ..state.book import BEYOND, Ladder, Level, Order, Share
from ..state.markets import Strategy
from ..state.watching.triggers import Watch
from .allocation import allocate, shares_in, takes, total


class Step:
    def __init__(self, units: int, rank: int) -> None:
        self.units = units
        self.rank = rank  # of its net price, for the incoming order's side: lower is cheaper
        self.shares: list[Share] = []  # of complex orders, or of the legs' orders leg by leg
        self.leg_prices: list[int] | None = None  # None for a slice of the legs
        self.own: list[Order] = []  # the taker's own, if it meets them and so trades nothing


def next_step(strategy: Strategy, order: Order, units: int, crowd: Ladder | None) -> Step | None:
    """At one price the legs go first, then the complex book, then the crowd."""
    watch = strategy.watch(order.sign)
    step = _slice(watch, order, units)
    step = _better_level(strategy, order, units, strategy.side(-order.sign), step)
    if crowd is not None:
        step = _better_level(strategy, order, units, crowd, step)
    if step is not None and step.leg_prices is None:
        _share_out_slice(watch, step)
        if order.stp:
            _keep_slice_from_own(watch, order, step)
    return step


def level_step(order: Order, level: Level, units: int, pro_rata: bool, lmm: Order | None) -> Step:
    """Its shares of one level. A level at which it would meet its own gives the LMM no share."""
    step = Step(0, -level.rank)
    step.shares = allocate(level, units, pro_rata, lmm)
    own = own_orders(order, step.shares, pro_rata) if order.stp else []
    if own and lmm is not None:
        return level_step(order, level, units, pro_rata, None)
    if own:
        step.shares = ahead_of_own(order, step.shares, pro_rata) if gives_way(order, own) else []
        step.own = [] if step.shares else own
    step.units = total(step.shares)
    return step


def fills_whole(strategy: Strategy, order: Order, crowd: Ladder | None) -> bool:
    return rank_to_fill_whole(strategy, order, crowd) != BEYOND


def rank_to_fill_whole(strategy: Strategy, order: Order, crowd: Ladder | None) -> int:
    """The dearest step of those that would fill it, or BEYOND if it would not fill."""
    held: list[Share] = []
    units, dearest = order.open, -BEYOND
    while units > 0 and (step := next_step(strategy, order, units, crowd)) is not None:
        units, dearest = hold(order, step, units, held), max(dearest, step.rank)
    let_go(held)
    return dearest if units == 0 else BEYOND


def would_trade(strategy: Strategy, order: Order) -> bool:
    """Whether it would, if it arrived now."""
    if order.aon or order.tif == "fok":
        return fills_whole(strategy, order, None)
    return next_step(strategy, order, order.open, None) is not None


def units_in_legs(watch: Watch, order: Order) -> int:
    """All the units that the legs alone would give at the order's limit."""
    held: list[Share] = []
    units = 0
    while (step := _slice(watch, order, MAX_QUANTITY)) is not None:
        _share_out_slice(watch, step)
        hold(order, step, step.units, held)
        units += step.units
    let_go(held)
    return units


def hold(order: Order, step: Step, units: int, held: list[Share]) -> int:
    """Gives the units that are left, or -1 if the order would be cancelled here."""
    if step.own and gives_way(order, step.own):
        return -1
    for share in step.shares or [Share(each, each.open) for each in step.own]:
        share.order.reduce(share.quantity)
        held.append(share)
    return units - step.units


def let_go(held: list[Share]) -> None:
    for share in held:
        share.order.reduce(-share.quantity)


def _slice(watch: Watch, order: Order, units: int) -> Step | None:
    if not watch.meets_legs:
        return None
    cost = 0
    for leg in watch.legs:
        best = leg.ladder.best()
        if best is None:
            return None
        cost -= leg.weight * best.rank
        units = min(units, best.size // leg.weight)
    if cost <= order.rank and units == 0:
        units, cost = 1, _cost_of_one_unit(watch)
    return Step(units, cost) if cost <= order.rank else None


def _cost_of_one_unit(watch: Watch) -> int:
    cost = 0
    for leg in watch.legs:
        needed = leg.weight
        for level in reversed(leg.ladder.levels):
            taken = min(needed, level.size)
            cost -= taken * level.rank
            needed -= taken
            if not needed:
                break
        if needed:
            return BEYOND
    return cost


def _share_out_slice(watch: Watch, step: Step) -> None:
    pro_rata = watch.strategy.option_class.pro_rata
    for leg in watch.legs:
        needed = leg.weight * step.units
        for level in reversed(leg.ladder.levels):
            if level.size:
                step.shares += allocate(level, needed, pro_rata)
                needed -= min(needed, level.size)
            if not needed:
                break


def _keep_slice_from_own(watch: Watch, order: Order, step: Step) -> None:
    """Cut a slice to the whole units that stand ahead of the taker's own orders in the legs."""
    strategy, units = watch.strategy, step.units
    pro_rata = strategy.option_class.pro_rata
    own: list[Order] = []
    for series, ratio in zip(strategy.series, strategy.ratios, strict=True):
        shares = shares_in(series, step.shares)
        own += own_orders(order, shares, pro_rata)
        units = min(units, total(ahead_of_own(order, shares, pro_rata)) // abs(ratio))
    if own:
        step.units, step.shares = units if gives_way(order, own) else 0, []
        step.own = [] if step.units else own
        _share_out_slice(watch, step)
        if step.units and pro_rata:  # a smaller slice can deal its own an odd contract
            _keep_slice_from_own(watch, order, step)


def _better_level(
    strategy: Strategy, order: Order, units: int, opposite: Ladder, rival: Step | None
) -> Step | None:
    """A step against `opposite` if its trade price betters `rival`'s; otherwise `rival`."""
    limit = order.rank if rival is None else rival.rank - 1
    level = first_tradable(opposite, limit, units)
    prices = None if level is None else leg_prices(strategy, order.sign, -level.rank, limit)
    if level is None or prices is None:
        return rival
    in_book = opposite is strategy.side(-order.sign)  # the crowd goes by time under any rules
    step = level_step(order, level, units, in_book and strategy.option_class.pro_rata, None)
    step.rank = order.sign * net_price(strategy, prices)
    step.leg_prices = prices
    return step


def first_tradable(opposite: Ladder, limit: int, units: int) -> Level | None:
    for level in reversed(opposite.levels):
        if level.rank + limit < 0:
            return None
        if level.size:
            return level
        resting = level.oldest if level.aon_size else None
        while resting is not None:
            if takes(resting, units):
                return level
            resting = resting.newer
    return None
