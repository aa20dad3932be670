"""A class's public state as feed events: the snapshot that a new subscriber starts from."""

from spreadbook.protocol.feed import (
    ClassDefined,
    FeedEvent,
    LevelChanged,
    OpeningChanged,
    QueueStatus,
    Reset,
    SeriesListed,
    StrategyEvent,
    TradingStatus,
    WithStock,
)

from ..entry.away import away_prices
from ..resting.derived import legging_event
from ..state.book import side_of
from ..state.core import Core, order_added
from ..state.markets import HALTED, OptionClass, Series


def display(core: Core, option_class: OptionClass) -> list[FeedEvent]:
    events: list[FeedEvent] = [Reset(option_class.name), ClassDefined.of(option_class.settings)]
    if option_class.phase == HALTED:
        events.append(TradingStatus(option_class.name, True))
    if option_class.queues:
        events.append(QueueStatus(option_class.name, True))
    for series in option_class.series:
        _add_series(events, series)
    events += away_prices(option_class)
    for definition in option_class.definitions.values():
        if definition.published:
            events.append(_wrapped(definition.event(), definition.has_stock))
    for strategy in option_class.strategies:
        events += [_wrapped(order_added(order), strategy.has_stock) for order in strategy.orders()]
    for procedure in core.procedures.announced.values():
        events += procedure.shown(option_class)
    return events


def _add_series(events: list[FeedEvent], series: Series) -> None:
    events.append(SeriesListed(series.id, series.symbol, series.option_class.name))
    for ladder in series.bids, series.offers:
        side = side_of(ladder.sign)
        for level in ladder.levels:
            events.append(LevelChanged(series.id, side, level.price, level.size))
    if series.legging is not None:
        sides = series.legging.bids, series.legging.offers
        events += [legging_event(each) for each in sides if each.published[1]]
    if series.opening[1]:
        events.append(OpeningChanged(series.id, series.opening[0], series.opening[1]))


def _wrapped(event: StrategyEvent, has_stock: bool) -> FeedEvent:
    return WithStock(event) if has_stock else event
