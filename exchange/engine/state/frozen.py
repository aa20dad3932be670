"""A class's books as they stood at one moment, to be read a little at a time while trading goes on.

Nothing is copied at that moment. `Core` calls `keep` before it changes a book, and what has not
been read yet is copied then: a series' levels, or one complex order. Whatever needs no more
copying carries this reading's number in its `read_in`.
"""

from collections.abc import Iterator

from mypy_extensions import i32

from spreadbook.protocol.feed import FeedEvent, LevelChanged, StrategyEvent, WithStock

from .book import Level, Order, side_of
from .core import order_added
from .markets import OptionClass, Series, Strategy


class FrozenBooks:
    """A class has one at a time, until `release`."""

    def __init__(self, option_class: OptionClass) -> None:
        assert option_class.frozen is None
        option_class.frozen = self
        option_class.readings += 1
        self._class = option_class
        self._number: i32 = option_class.readings
        self._strategies = list(option_class.strategies)
        self._kept_levels: dict[Series, list[FeedEvent]] = {}
        self._kept_orders: dict[int, FeedEvent] = {}  # by ref
        self._last: Order | None = None  # that was read, in the level which is being read

    def release(self) -> None:
        self._class.frozen = None

    def keep(self, order: Order) -> None:
        """The order is about to enter its book, change in it, or leave it."""
        market = order.written.market
        if isinstance(market, Series):
            if market.read_in != self._number:
                market.read_in = self._number
                self._kept_levels[market] = shown_levels(market)
        elif order.level is None or order.on_floor:
            order.read_in = self._number  # it was in no book at the time
        elif order.read_in != self._number:
            if order.ref not in self._kept_orders:
                self._kept_orders[order.ref] = shown_order(order)
        elif order is self._last:
            self._step_back(order)

    def levels(self, series: Series) -> list[FeedEvent]:
        if series.read_in == self._number:
            return self._kept_levels.pop(series)
        series.read_in = self._number
        return shown_levels(series)

    def orders(self) -> Iterator[FeedEvent]:
        """The complex orders. Those that have left since come last."""
        for strategy in self._strategies:
            for level in strategy.bids.levels + strategy.offers.levels:
                self._last = None
                while (order := self._next_in(level)) is not None:
                    kept = self._kept_orders.pop(order.ref, None)
                    yield shown_order(order) if kept is None else kept
        while self._kept_orders:
            yield self._kept_orders.popitem()[1]

    def _next_in(self, level: Level) -> Order | None:
        order = level.oldest if self._last is None else self._last.newer
        while order is not None and order.read_in == self._number:
            order = order.newer
        if order is not None:
            order.read_in = self._number
            self._last = order
        return order

    def _step_back(self, order: Order) -> None:
        """It may leave its level. So will an auction's responses, and they do not say when."""
        older = order.older
        while older is not None and older.on_floor:
            older = older.older
        self._last = older


def shown_levels(series: Series) -> list[FeedEvent]:
    events: list[FeedEvent] = []
    for ladder in series.bids, series.offers:
        side = side_of(ladder.sign)
        for level in ladder.levels:
            events.append(LevelChanged(series.id, side, level.price, level.size))
    return events


def shown_order(order: Order) -> FeedEvent:
    strategy = order.written.market
    assert isinstance(strategy, Strategy)
    return wrapped(order_added(order), strategy.has_stock)


def wrapped(event: StrategyEvent, has_stock: bool) -> FeedEvent:
    return WithStock(event) if has_stock else event
