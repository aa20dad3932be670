"""What an order in one series would meet: the book, legging orders, and the away price."""

from ..state.book import Level, Order, Share
from ..state.core import Core
from ..state.markets import Series, Strategy
from ..state.watching.candidates import Candidate
from .allocation import allocate
from .planning import hold, let_go, level_step


def limit_of(series: Series, order: Order) -> int:
    """The rank to which an incoming order may trade: never through the opposite away price."""
    away = series.side(-order.sign).away
    return -away if order.rank + away > 0 and order.heeds_away else order.rank


def legging_order(
    core: Core, series: Series, order: Order, level: Level | None
) -> Candidate | None:
    """The one that an incoming order meets before the book's best level, if there is one."""
    if core.legging.behind:
        core.legging.refresh(core.changed)
    book = series.legging
    shown = None if book is None or order.origin == "quote" else book.side(-order.sign).shown
    if shown is None or shown.order is None or (level is not None and level.rank >= shown.rank):
        return None
    return None if order.stp and shown.order.account is order.account else shown


def other_leg(legging: Candidate, quantity: int) -> list[Share]:
    level = legging.other.ladder.best()
    assert level is not None
    return allocate(level, quantity, legging.other.book.option_class.pro_rata)


def series_fills_whole(core: Core, series: Series, order: Order, lmm: Order | None) -> bool:
    limit, book = limit_of(series, order), series.side(-order.sign)
    if not order.stp:
        in_book = sum([level.size for level in book.within(limit)])
        if in_book >= order.open or not series.option_class.legging_orders:
            return in_book >= order.open
    held: list[Share] = []
    units = order.open
    while units > 0:
        already, level = len(held), book.best()
        legging = legging_order(core, series, order, level)
        if legging is not None and legging.rank + limit >= 0:
            units -= _hold_legging(legging, min(units, legging.size), held)
        elif level is not None and level.rank + limit >= 0:
            has_share = units == order.open and lmm is not None and lmm.level is level
            pro_rata = series.option_class.pro_rata
            step = level_step(order, level, units, pro_rata, lmm if has_share else None)
            units = hold(order, step, units, held)
        else:
            break
        note_held(core, held[already:])
    let_go(held)
    note_held(core, held)
    return units == 0


def note_held(core: Core, shares: list[Share]) -> None:
    """Legging orders must follow what is held, and what is let go, as they follow a trade."""
    for share in shares:
        market = share.order.written.market
        if isinstance(market, Series):
            core.legging.series_changed(market)
        elif isinstance(market, Strategy):
            core.legging.strategy_changed(market)


def _hold_legging(legging: Candidate, quantity: int, held: list[Share]) -> int:
    assert legging.order is not None
    for share in [Share(legging.order, quantity), *other_leg(legging, quantity)]:
        share.order.reduce(share.quantity)
        held.append(share)
    return quantity
