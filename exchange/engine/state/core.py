"""The engine's whole state, and the only ways in which a book changes.

Going through `rest`, `shrink` and `lift` is what keeps the feed and the watcher in step with the
books.
"""

from spreadbook.protocol.feed import OrderAdded, OrderChanged
from spreadbook.protocol.reasons import CancelCause
from spreadbook.protocol.reports import FloorChanged, FloorOrder, Pulled, Report
from spreadbook.protocol.settings import Participant

from .accounts import SYSTEM, Account
from .book import Level, Order, side_of
from .guards import Guard
from .listings import Listings
from .markets import OptionClass, Series, Strategy
from .procedures import Procedures
from .revisions import LATEST
from .tape import Tape
from .watching.legging import Legging
from .watching.watcher import Watcher


class Core:
    def __init__(self) -> None:
        self.session = ""
        self.revision = LATEST  # see revisions.py
        self.tape = Tape()
        self.listings = Listings()
        self.watcher = Watcher()
        self.legging = Legging()
        self.changed: list[Series] = []  # whose legging orders or opening price may have moved
        self.procedures = Procedures()
        self.accounts = {SYSTEM: Account(Participant(SYSTEM, ("operator",)))}
        self.breached: list[Guard] = []  # whose quotes go as soon as the taker has finished
        self.snapshot_wanted = False  # by an operator; no result depends on it
        self.just_closed = False  # for whoever keeps things by the day, and clears this

    def __del__(self) -> None:
        """Free what the garbage collector cannot see; book.py says why."""
        for option_class in self.listings.classes.values():
            for market in [*option_class.series, *option_class.strategies]:
                market.bids.clear()
                market.offers.clear()
        for account in self.accounts.values():
            account.orders.clear()
            account.quotes.clear()
            account.requests.clear()

    def rest(self, order: Order) -> None:
        _before_change(order)
        market = order.written.market
        ladder = market.side(order.sign)
        level = ladder.add(order)
        if isinstance(market, Series):
            if level.rank > ladder.lowest:
                self.watcher.leg_improved(ladder)
            self._level_changed(market, order.sign, level)
        elif isinstance(market, Strategy):
            self.define(market)
            if market.has_stock:
                self.tape.publish_strategy(market.option_class, True, order_added(order))
            else:
                self.tape.feed_of(market.option_class).order_added(order)
            self._strategy_changed(market, order)

    def shrink(self, order: Order, quantity: int) -> None:
        """Take some of what an order has open. It keeps its place until nothing is left."""
        _before_change(order)
        order.reduce(quantity)
        if order.on_floor:
            if order.origin == "order":
                self.floor_changed(order, order.open)
        elif order.level is not None:
            self._resting_changed(order, order.level, order.open)
        if order.open == 0 and order.origin == "order":
            del order.account.orders[order.id]

    def lift(self, order: Order) -> None:
        """Take an order out of its book or its auction, still open, so that it can arrive anew."""
        _before_change(order)
        if order.level is not None:
            self._resting_changed(order, order.level, 0)
        elif order.in_auction:
            self.procedures.announced[order.ref].on_order_gone(self)

    def cancel(self, order: Order, cause: CancelCause, number: int = 0) -> None:
        """Cancel what is open. Quotes leave without a report."""
        if order.in_auction:
            self.lift(order)
        if order.origin != "quote":
            self.tape.reports_to(order.account).cancelled(self.tape.time, number, order, cause)
        self.shrink(order, order.open)

    def cancel_and_tell(self, order: Order, cause: CancelCause) -> None:
        """As `cancel`, but a maker hears which side of which quote has gone."""
        series = order.written.market
        if order.origin == "quote" and isinstance(series, Series):
            name, side = series.option_class.name, side_of(order.sign)
            self.tape.tell(order.account, Pulled(self.tape.time, name, cause, side, series.symbol))
        self.cancel(order, cause)

    def pull_quotes(
        self, account: Account, cause: CancelCause, only: OptionClass | None, sign: int
    ) -> None:
        """In one class or all, and on one side or, with a sign of 0, both."""
        pulled: dict[str, None] = {}
        for series, sides in account.quotes.items():
            in_class = only is None or only is series.option_class
            for side in sides.bid, sides.offer:
                if in_class and side.open and side.sign != -sign:
                    pulled[series.option_class.name] = None
                    self.shrink(side, side.open)
        if cause == "protection" and only is not None:
            pulled[only.name] = None  # the maker must hear of it, even if all had traded
        for name in sorted(pulled):
            report = Pulled(self.tape.time, name, cause, side_of(sign) if sign else None, None)
            self.tape.tell(account, report)

    def enforce_protection(self) -> None:
        while self.breached:
            guard = self.breached.pop(0)
            self.pull_quotes(guard.account, "protection", guard.option_class, 0)
            for procedure in self.procedures.announced.values():
                procedure.on_trip(guard)

    def series_changed(self, series: Series) -> None:
        """Have its legging orders, and where it would open, worked out again."""
        self.legging.series_changed(series)
        if not series.changed and (series.option_class.queues or series.opening[1]):
            series.changed = True
            self.changed.append(series)

    def review(self, strategy: Strategy) -> None:
        """Something other than its book may have changed what a strategy's orders can do."""
        self.watcher.review(strategy.buyers)
        self.watcher.review(strategy.sellers)
        self.legging.strategy_changed(strategy)

    def review_class(self, option_class: OptionClass) -> None:
        for strategy in option_class.strategies:
            self.review(strategy)
        for series in option_class.series:
            self.series_changed(series)

    def define(self, strategy: Strategy) -> None:
        definition = strategy.definition
        if not definition.published:
            definition.published = True
            self.tape.publish_strategy(
                strategy.option_class, strategy.has_stock, definition.event()
            )

    def send_to_floor(self, order: Order) -> None:
        self.procedures.add_floor_order(order)
        self._tell_brokers(floor_order(order, self.tape.time))

    def floor_changed(self, order: Order, shown: int) -> None:
        if shown == 0:
            self.procedures.remove_floor_order(order)
        price = order.price * order.written.flip
        self._tell_brokers(FloorChanged(self.tape.time, order.ref, shown, price))

    def _tell_brokers(self, report: Report) -> None:
        for account in self.accounts.values():
            if "broker" in account.participant.roles:
                self.tape.tell(account, report)

    def _resting_changed(self, order: Order, level: Level, shown: int) -> None:
        market = order.written.market
        if shown == 0:
            market.side(order.sign).remove(order, level)
        if isinstance(market, Series):
            self._level_changed(market, order.sign, level)
        elif isinstance(market, Strategy):
            if market.has_stock:
                self.tape.publish_strategy(
                    market.option_class, True, OrderChanged(order.ref, shown)
                )
            else:
                self.tape.feed_of(market.option_class).order_changed(order.ref, shown)
            self._strategy_changed(market, order)

    def _level_changed(self, series: Series, sign: int, level: Level) -> None:
        self.tape.feed_of(series.option_class).level_changed(
            series.id, sign, level.price, level.size
        )
        if len(series.waiting):
            self.watcher.leg_changed(series)
        if series.has_candidates or series.option_class.queues:
            self.series_changed(series)

    def _strategy_changed(self, strategy: Strategy, order: Order) -> None:
        self.watcher.book_changed(strategy, order.sign)
        self.legging.order_changed(strategy, order)


def _before_change(order: Order) -> None:
    frozen = order.written.market.option_class.frozen
    if frozen is not None:
        frozen.keep(order)


def order_added(order: Order) -> OrderAdded:
    strategy, side = order.written.market.id, side_of(order.sign)
    return OrderAdded(order.ref, strategy, side, order.price, order.open, order.customer, order.aon)


def floor_order(order: Order, time: int) -> FloorOrder:
    written = order.written
    side, price = side_of(order.sign * written.flip), order.price * written.flip
    return FloorOrder(
        time, order.ref, written.instrument, side, order.open, price, order.capacity, order.aon
    )
