"""A class's public state as feed events: the snapshot that a new subscriber starts from."""

from spreadbook.protocol.feed import (
    ClassDefined,
    FeedEvent,
    LevelChanged,
    Reset,
    SeriesListed,
    TradingStatus,
)

from ..state.book import side_of
from ..state.core import Core, order_added
from ..state.markets import HALTED, OptionClass


def display(core: Core, option_class: OptionClass) -> list[FeedEvent]:
    events: list[FeedEvent] = [Reset(option_class.name), ClassDefined(option_class.public_settings)]
    if option_class.phase == HALTED:
        events.append(TradingStatus(option_class.name, True))
    for series in option_class.series:
        events.append(SeriesListed(series.id, series.symbol, option_class.name))
        for ladder in series.bids, series.offers:
            side = side_of(ladder.sign)
            for level in ladder.levels:
                events.append(LevelChanged(series.id, side, level.price, level.size))
    events += [each.event() for each in option_class.definitions.values() if each.published]
    for strategy in option_class.strategies:
        events += [order_added(order) for order in strategy.orders()]
    for procedure in core.procedures.announced.values():
        events += procedure.shown(option_class)
    return events
