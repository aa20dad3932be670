"""The two match loops: docs/rules.md, "One series" and "Matching a complex order"."""

from spreadbook.protocol.terms import Source

from ..pricing.fair import chosen_prices
from ..protections.selftrade import NEWEST, gives_way
from ..state.book import BEYOND, Ladder, Level, Order, Share
from ..state.core import Core
from ..state.markets import OPEN, Series, Strategy
from .allocation import allocate
from .fills import Match
from .planning import fills_whole, level_step, next_step
from .series import legging_order, limit_of, other_leg, series_fills_whole


def arrive(core: Core, order: Order) -> None:
    """Trade what the order can, then rest or cancel what is left."""
    market = order.written.market
    if market.option_class.phase != OPEN:
        core.rest(order)  # for the opening
        return
    opposite, rank = market.side(-order.sign), order.rank
    top = opposite.top
    may_cross = market.option_class.legging_orders or (top is not None and top.rank >= -rank)
    if may_cross or not isinstance(market, Series):
        trade(core, order)
    if not order.open:
        return
    if opposite.away >= -rank and order.heeds_away:
        core.cancel_and_tell(order, "away_market")
    elif order.tif == "day" or order.tif == "gtc":
        core.rest(order)
    else:
        core.cancel(order, "unfilled")


def trade(core: Core, order: Order) -> None:
    market = order.written.market
    if isinstance(market, Series):
        if order.tif != "fok" or series_fills_whole(core, market, order, _lmm(core, market, order)):
            _trade_series(core, market, order, limit_of(market, order), True)
    elif isinstance(market, Strategy):
        _trade_strategy(core, market, order, None)


def trade_with_crowd(core: Core, order: Order, crowd: Ladder) -> None:
    """`crowd` holds the responses to a broker's request, which rank last at a price."""
    market = order.written.market
    if isinstance(market, Series):
        _work_series(core, market, order, crowd)
    elif isinstance(market, Strategy):
        _trade_strategy(core, market, order, crowd)


def _trade_series(core: Core, series: Series, order: Order, limit: int, first_price: bool) -> None:
    book = series.side(-order.sign)
    # A floor order that a broker works does not arrive.
    meets_legging = (
        series.option_class.legging_orders and order.origin != "quote" and not order.on_floor
    )
    while order.open:
        level = book.top
        if meets_legging and _trade_with_legging(core, series, order, limit):
            first_price = False
            continue
        if level is None or level.rank + limit < 0:
            return
        lmm = _lmm(core, series, order) if first_price else None
        lmm = lmm if lmm is not None and lmm.level is level else None
        pro_rata = series.option_class.pro_rata
        if lmm is None and not pro_rata and not order.stp:
            _trade_by_time(core, series, order, level)
            first_price = False
            continue
        for share in _shares(core, order, level, pro_rata, lmm):
            Match(core, "book").in_series(series, order, share, level.price)
            first_price = False


def _trade_by_time(core: Core, series: Series, order: Order, level: Level) -> None:
    """The commonest case, in which the shares need not be listed beforehand."""
    while order.open and level.oldest is not None:
        share = Share(level.oldest, min(order.open, level.oldest.open))
        Match(core, "book").in_series(series, order, share, level.price)


def _trade_with_legging(core: Core, series: Series, order: Order, limit: int) -> bool:
    legging = legging_order(core, series, order, series.side(-order.sign).top)
    if legging is None or legging.rank + limit < 0:
        return False
    quantity = min(order.open, legging.size)
    Match(core, "legs").with_legging_order(order, legging, quantity, other_leg(legging, quantity))
    return True


def _shares(
    core: Core, order: Order, level: Level, pro_rata: bool, lmm: Order | None
) -> list[Share]:
    """Who is to trade at a level. Nobody, if a self-trade has had to be prevented."""
    if not order.stp:
        return allocate(level, order.open, pro_rata, lmm)
    step = level_step(order, level, order.open, pro_rata, lmm)
    if step.own:
        _prevent_self_trade(core, order, step.own)
    return step.shares


def _prevent_self_trade(core: Core, order: Order, own: list[Order]) -> None:
    for each in [] if order.stp == NEWEST else own:
        if not each.locked:
            core.cancel_and_tell(each, "self_trade")
    if gives_way(order, own):
        core.cancel(order, "self_trade")


def _work_series(core: Core, series: Series, order: Order, crowd: Ladder) -> None:
    wanted = order.open
    while order.open:
        level = crowd.best()
        rank = BEYOND if level is None else max(-level.rank, _least_rank(series, order.sign))
        _trade_series(core, series, order, min(rank, order.rank), order.open == wanted)
        if level is None or rank > order.rank:
            return
        for share in _shares(core, order, level, False, None):
            Match(core, "floor").in_series(series, order, share, order.sign * rank)


def _least_rank(series: Series, sign: int) -> int:
    """The crowd trades neither through the book nor ahead of a customer in it."""
    best = series.side(sign).top
    if best is None:
        return -BEYOND
    step = series.option_class.settings.tick_at(best.price if sign > 0 else best.price - 1)
    return best.rank + step if best.customer_size else best.rank


def _lmm(core: Core, series: Series, incoming: Order) -> Order | None:
    return series.lmm_quote(core.accounts, -incoming.sign)


def _trade_strategy(core: Core, strategy: Strategy, order: Order, crowd: Ladder | None) -> None:
    if (order.aon or order.tif == "fok") and not fills_whole(strategy, order, crowd):
        return
    while order.open:
        step = next_step(strategy, order, order.open, crowd)
        if step is None:
            return
        prices = step.leg_prices
        if step.own:
            _prevent_self_trade(core, order, step.own)
        elif prices is None:
            Match(core, "legs").with_legs(strategy, order, step)
        else:
            prices = chosen_prices(strategy, prices)
            for share in step.shares:
                source: Source = (
                    "floor" if share.order.origin == "crowd" and crowd is not None else "complex"
                )
                Match(core, source).in_strategy(strategy, order, share, prices)
