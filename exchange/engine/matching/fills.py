"""Commits trades: the books, each party's report and the feed change together."""

from mypy_extensions import mypyc_attr

from spreadbook.protocol.feed import ComplexTraded
from spreadbook.protocol.reports import ComplexFilled, Copied, Fill, LegFill, Prints
from spreadbook.protocol.terms import Source

from ..pricing.legprices import net_price
from ..state.accounts import Account
from ..state.book import Order, Share, side_of
from ..state.compiling import Filled, PyInt, Traded
from ..state.core import Core
from ..state.markets import Series, Strategy
from .allocation import shares_in
from .planning import Step


@mypyc_attr(acyclic=True, free_list_len=1)
class Match:
    """One atomic trade. Every report and print of it carries the same id."""

    def __init__(self, core: Core, source: Source, late: bool = False) -> None:
        self.core = core
        self.id: PyInt = core.tape.next_match_id()
        self.source = source
        self.late = late

    def in_series(self, series: Series, incoming: Order, share: Share, price: PyInt) -> None:
        quantity: PyInt = share.quantity
        self._fill(series, incoming, quantity, price)
        self._fill(series, share.order, quantity, price)
        self._print(series, quantity, price)

    def in_strategy(
        self, strategy: Strategy, incoming: Order, share: Share, prices: list[int]
    ) -> None:
        units, net = share.quantity, net_price(strategy, prices)
        prints: list[Prints] = []
        for leg in range(len(prices)):
            contracts = units * abs(strategy.ratios[leg])
            prints.append(((contracts, prices[leg]),))
            self._print(strategy.series[leg], contracts, prices[leg])
        self._fill_complex(strategy, incoming, units, net, prints)
        self._fill_complex(strategy, share.order, units, net, prints)
        self._print_complex(strategy, units, net)

    def with_legs(self, strategy: Strategy, incoming: Order, step: Step) -> None:
        prints: list[Prints] = []
        for series in strategy.series:
            shares = shares_in(series, step.shares)
            for share in shares:
                self._fill(series, share.order, share.quantity, share.order.price)
                self._print(series, share.quantity, share.order.price)
            prints.append(_by_price(shares))
        net = incoming.sign * step.rank
        self._fill_complex(strategy, incoming, step.units, net, prints)
        self._print_complex(strategy, step.units, net)

    def _fill(self, series: Series, order: Order, quantity: PyInt, price: PyInt) -> None:
        self._execute(order, quantity)
        report = Filled(
            self.core.tape.time,
            order.id,
            order.origin,
            self.id,
            series.symbol,
            side_of(order.sign),
            quantity,
            price,
            order.open,
            self.source,
            self.late,
        )
        self._tell(order.account, report)
        guard = order.guard
        if guard is not None and guard.trips(self.core.tape.time, quantity):
            self.core.breached.append(guard)
            self.core.watcher.stirred = True

    def _fill_complex(
        self, strategy: Strategy, order: Order, units: int, net: int, prints: list[Prints]
    ) -> None:
        self._execute(order, units)
        legs: list[LegFill] = [
            (
                strategy.series[leg].symbol,
                side_of(order.sign if strategy.ratios[leg] > 0 else -order.sign),
                prints[leg],
            )
            for leg in order.written.positions
        ]
        report = ComplexFilled(
            self.core.tape.time,
            order.id,
            order.origin,
            self.id,
            tuple(legs),
            side_of(order.written.turn(order.sign)),
            units,
            order.written.turn(net),
            order.open,
            self.source,
            self.late,
        )
        self._tell(order.account, report)

    def _tell(self, account: Account, fill: Fill) -> None:
        tape = self.core.tape
        tape.tell(account, fill)
        for copier in account.copiers:
            tape.tell(copier, Copied(tape.time, account.name, fill))

    def _execute(self, order: Order, quantity: int) -> None:
        order.filled += quantity
        self.core.shrink(order, quantity)

    def _print(self, series: Series, quantity: PyInt, price: PyInt) -> None:
        tape = self.core.tape
        event = Traded(tape.time, self.id, series.shown_id, quantity, price, self.source, self.late)
        tape.publish(series.option_class, event)

    def _print_complex(self, strategy: Strategy, units: int, net: int) -> None:
        tape = self.core.tape
        self.core.define(strategy)
        event = ComplexTraded(tape.time, self.id, strategy.id, units, net, self.source, self.late)
        tape.publish(strategy.option_class, event)


def _by_price(shares: list[Share]) -> Prints:
    prints: list[tuple[int, int]] = []
    for share in shares:
        contracts, price = share.quantity, share.order.price
        if prints and prints[-1][1] == price:
            contracts += prints.pop()[0]
        prints.append((contracts, price))
    return tuple(prints)
