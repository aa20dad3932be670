"""The two match loops: docs/rules.md, "One series" and "Matching a complex order"."""

from spreadbook.protocol.reports import Pulled
from spreadbook.protocol.terms import Source

from ..protections.selftrade import NEWEST, gives_way
from ..state.book import BEYOND, Ladder, Level, Order, Share, side_of
from ..state.core import Core
from ..state.markets import Series, Strategy
from .allocation import allocate
from .fills import Match
from .planning import fills_whole, level_step, next_step, series_fills_whole


def arrive(core: Core, order: Order) -> None:
    """Trade what the order can, then rest or cancel what is left."""
    market = order.written.market
    opposite = market.side(-order.sign).top
    if not isinstance(market, Series) or (opposite is not None and opposite.rank >= -order.rank):
        trade(core, order)
    if order.open:
        if order.tif == "day" or order.tif == "gtc":
            core.rest(order)
        else:
            core.cancel(order, "unfilled")


def trade(core: Core, order: Order) -> None:
    market = order.written.market
    if isinstance(market, Series):
        if order.tif != "fok" or series_fills_whole(market, order, _lmm(core, market, order)):
            _trade_series(core, market, order, order.rank, True)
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
    while order.open:
        level = book.top
        if level is None or level.rank + limit < 0:
            return
        lmm = _lmm(core, series, order) if first_price else None
        lmm = lmm if lmm is not None and lmm.level is level else None
        for share in _shares(core, order, level, series.option_class.pro_rata, lmm):
            Match(core, "book").in_series(series, order, share, level.shown_price)
            first_price = False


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
        market = each.written.market
        if each.origin == "quote" and isinstance(market, Series):
            terms = market.option_class.name, "self_trade", side_of(each.sign), market.symbol
            core.tape.tell(each.account, Pulled(core.tape.time, *terms))
        if not each.locked:
            core.cancel(each, "self_trade")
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
            for share in step.shares:
                source: Source = "floor" if share.order.origin == "crowd" else "complex"
                Match(core, source).in_strategy(strategy, order, share, prices)
