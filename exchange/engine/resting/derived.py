"""Publishes what follows from the books: legging orders, and where a queuing series would open.

It runs once a command has had all of its effects, and tells only of what differs.
"""

from spreadbook.protocol.feed import FeedEvent, LeggingChanged, OpeningChanged

from ..pricing.opening import opening_price
from ..state.book import side_of
from ..state.core import Core
from ..state.markets import Series
from ..state.watching.candidates import LeggingSide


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


def legging_event(side: LeggingSide) -> FeedEvent:
    price, size = side.published
    return LeggingChanged(side.book.series.id, side_of(side.sign), price, size)


def _id_of(series: Series) -> int:
    return series.id


def _publish_legging(core: Core, side: LeggingSide) -> None:
    if not side.is_published():
        price, size = side.published = side.to_publish()
        feed = core.tape.extended_feed_of(side.book.option_class)
        feed.legging_changed(side.book.series.id, side.sign, price, size)


def _publish_opening(core: Core, series: Series) -> None:
    price, quantity = opening_price(series) if series.option_class.queues else (0, 0)
    if price != series.opening[0] or quantity != series.opening[1]:
        series.opening = price, quantity
        core.tape.publish_extended(series.option_class, OpeningChanged(series.id, price, quantity))
