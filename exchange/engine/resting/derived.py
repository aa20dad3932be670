"""Publishes what follows from the books: legging orders, and where a queuing series would open.

It runs once a command has had all of its effects, and tells only of what differs.
"""

from spreadbook.protocol.feed import LeggingChanged, OpeningChanged

from ..pricing.opening import opening_price
from ..state.book import side_of
from ..state.core import Core
from ..state.markets import Series
from ..state.watching.legging import LeggingSide


def publish_derived(core: Core) -> None:
    core.legging.refresh(core.changed)
    if len(core.changed) > 1:
        # The order in which they were found depends on caches, which a restart builds afresh.
        core.changed.sort(key=_id_of)
    for series in core.changed:
        series.changed = False
        if series.legging is not None:
            _publish_legging(core, series.legging.bids)
            _publish_legging(core, series.legging.offers)
        if series.option_class.queues or series.opening[1]:
            _publish_opening(core, series)
    core.changed.clear()


def legging_event(side: LeggingSide) -> LeggingChanged:
    price, size = side.published
    return LeggingChanged(side.series.shown_id, side_of(side.ladder.sign), price, size)


def _id_of(series: Series) -> int:
    return series.id


def _publish_legging(core: Core, side: LeggingSide) -> None:
    shown = side.shown
    price: int = 0 if shown is None else abs(shown.rank)
    size = 0 if shown is None else shown.size
    if price != side.published[0] or size != side.published[1]:
        side.published = price, size
        core.tape.publish_extended(side.series.option_class, legging_event(side))


def _publish_opening(core: Core, series: Series) -> None:
    price, quantity = opening_price(series) if series.option_class.queues else (0, 0)
    if price != series.opening[0] or quantity != series.opening[1]:
        series.opening = price, quantity
        core.tape.publish_extended(series.option_class, OpeningChanged(series.id, price, quantity))
