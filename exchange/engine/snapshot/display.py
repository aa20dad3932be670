"""A class's public state as feed events: the snapshot that a new subscriber starts from."""

from collections.abc import Callable, Iterable, Iterator

from spreadbook.protocol.feed import (
    ClassDefined,
    FeedEvent,
    OpeningChanged,
    QueueStatus,
    Reset,
    SeriesListed,
    TradingStatus,
)

from ..entry.away import away_prices
from ..resting.derived import legging_event
from ..state.core import Core
from ..state.frozen import FrozenBooks, shown_levels, shown_order, wrapped
from ..state.markets import HALTED, OptionClass, Series


def display(core: Core, option_class: OptionClass) -> list[FeedEvent]:
    """All of it at once."""
    orders = [shown_order(each) for book in option_class.strategies for each in book.orders()]
    return list(_Outline(core, option_class).events(shown_levels, orders))


def display_frozen(
    core: Core, option_class: OptionClass, books: FrozenBooks
) -> Iterator[FeedEvent]:
    """The same, for books that have just been frozen. Commands may come between its events."""
    return _Outline(core, option_class).events(books.levels, books.orders())


class _Outline:
    """All but the books, as it is now. Of what never changes, only a list is made."""

    def __init__(self, core: Core, option_class: OptionClass) -> None:
        self._name = name = option_class.name
        self._status: list[FeedEvent] = [Reset(name), ClassDefined.of(option_class.settings)]
        if option_class.phase == HALTED:
            self._status.append(TradingStatus(name, True))
        if option_class.queues:
            self._status.append(QueueStatus(name, True))
        self._series = option_class.series.copy()
        self._derived: list[FeedEvent] = []
        for series in self._series:
            _add_derived(self._derived, series)
        self._derived += away_prices(option_class)
        self._definitions = [each for each in option_class.definitions.values() if each.published]
        self._procedures: list[FeedEvent] = []
        for procedure in core.procedures.announced.values():
            self._procedures += procedure.shown(option_class)

    def events(
        self, levels: Callable[[Series], list[FeedEvent]], orders: Iterable[FeedEvent]
    ) -> Iterator[FeedEvent]:
        yield from self._status
        for series in self._series:
            yield SeriesListed(series.id, series.symbol, self._name)
            yield from levels(series)
        yield from self._derived
        for definition in self._definitions:
            yield wrapped(definition.event(), definition.has_stock)
        yield from orders
        yield from self._procedures


def _add_derived(events: list[FeedEvent], series: Series) -> None:
    if series.legging is not None:
        for side in series.legging.bids, series.legging.offers:
            if side.published[1]:
                events.append(legging_event(side))
    if series.opening[1]:
        events.append(OpeningChanged(series.id, series.opening[0], series.opening[1]))
