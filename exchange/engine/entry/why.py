"""Why an open order has not traded (docs/rules.md, "Why an order has not traded")."""

from spreadbook.protocol.commands import AskWhy
from spreadbook.protocol.limits import MAX_PRICE
from spreadbook.protocol.reasons import WhyNot, refuse
from spreadbook.protocol.reports import Explained

from ..matching.planning import first_tradable, next_step, rank_to_fill_whole
from ..matching.series import legging_order, limit_of, note_held
from ..pricing.legprices import leg_prices
from ..state.accounts import Account
from ..state.book import BEYOND, Order, Share
from ..state.core import Core
from ..state.markets import HALTED, OPEN, Market, Series, Strategy


def explain(core: Core, sender: Account, command: AskWhy) -> None:
    order = _find(core, sender, command)
    market, written = order.written.market, order.written
    reason, nearest = _why_it_waits(order), BEYOND
    if reason is None and isinstance(market, Strategy):
        reason, nearest = _why_in_strategy(market, order), _nearest_in_strategy(market, order)
    elif reason is None and isinstance(market, Series):
        reason, nearest = "price", _nearest_in_series(core, market, order)
    report = Explained(
        core.tape.time,
        command.number,
        order.id,
        reason or "price",
        None if nearest == BEYOND else written.turn(order.sign * nearest),
        _best_as_written(market, written.flip, written.flip),
        _best_as_written(market, -written.flip, written.flip),
        _size_ahead(order),
    )
    core.tape.tell(sender, report)


def _find(core: Core, sender: Account, command: AskWhy) -> Order:
    owner = core.accounts.get(command.participant or sender.name)
    may_ask = owner is sender or "operator" in sender.participant.roles
    order = owner.orders.get(command.order_id) if owner is not None and may_ask else None
    if order is None:
        raise refuse("unknown_order", f"order {command.order_id} is not open")
    return order


def _why_it_waits(order: Order) -> WhyNot | None:
    phase = order.written.market.option_class.phase
    if phase != OPEN:
        return "halted" if phase == HALTED else "not_open"
    if order.on_floor or order.facilitated:
        return "floor"
    return "auction" if order.in_auction else None


def _why_in_strategy(strategy: Strategy, order: Order) -> WhyNot:
    opposite = strategy.side(-order.sign)
    if order.aon and next_step(strategy, _probe(order, order.rank), order.open, None) is not None:
        return "all_or_none"
    level = first_tradable(opposite, order.rank, order.open)
    if level is None:
        return "all_or_none" if opposite.within(order.rank) else "price"
    but_for_customers = leg_prices(strategy, order.sign, -level.rank, order.rank, False)
    return "no_leg_prices" if but_for_customers is None else "customer_priority"


def _nearest_in_strategy(strategy: Strategy, order: Order) -> int:
    """With any limit an order takes the same steps, and only stops sooner or later."""
    probe = _probe(order, MAX_PRICE)
    if order.aon:
        rank = rank_to_fill_whole(strategy, probe, None)
    else:
        step = next_step(strategy, probe, order.open, None)
        rank = BEYOND if step is None else step.rank
    return BEYOND if rank == BEYOND else rank + -rank % strategy.option_class.net_tick


def _nearest_in_series(core: Core, series: Series, order: Order) -> int:
    probe, itself = _probe(order, BEYOND), [Share(order, order.open)]
    order.reduce(order.open)  # it may keep a legging order from showing
    note_held(core, itself)
    level = series.side(-order.sign).best()
    legging = legging_order(core, series, probe, level)
    rank: int = -legging.rank if legging is not None else BEYOND if level is None else -level.rank
    order.reduce(-itself[0].quantity)
    note_held(core, itself)
    return rank if rank <= limit_of(series, probe) else BEYOND


def _probe(order: Order, rank: int) -> Order:
    """The same order at another limit, with no self-trade prevention."""
    probe = Order(order.account, order.id, order.written, order.sign, order.sign * rank, order.open)
    probe.iso = not order.heeds_away
    return probe


def _best_as_written(market: Market, sign: int, flip: int) -> int | None:
    best = market.side(sign).best()
    rank: int = -BEYOND if best is None else best.rank
    if isinstance(market, Strategy):
        rank = max(rank, -market.watch(-sign).leg_cost())
    return None if rank == -BEYOND else flip * sign * rank


def _size_ahead(order: Order) -> int:
    """Where a level is shared pro rata, only its customers stand ahead."""
    market, own = order.written.market, order.level
    if own is None:
        return 0
    ahead = sum([level.size for level in market.side(order.sign).within(-order.rank - 1)])
    for each in own.orders():
        is_ahead = each.ref < order.ref
        if market.option_class.pro_rata and order.customer:
            is_ahead = is_ahead and each.customer
        elif market.option_class.pro_rata:
            is_ahead = each.customer or order.aon
        ahead += each.open if is_ahead and not each.aon else 0
    return ahead
