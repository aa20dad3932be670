"""Commits trades: the books, each party's report and the feed change together."""

from mypy_extensions import mypyc_attr

from spreadbook.protocol.codec import decode_report
from spreadbook.protocol.feed import ComplexTraded, StockTraded
from spreadbook.protocol.reports import Copied, Fill, Prints
from spreadbook.protocol.terms import Source

from ..pricing.legprices import net_price
from ..state.accounts import Account
from ..state.book import Order, Share
from ..state.core import Core
from ..state.guards import Guard
from ..state.markets import Series, Strategy
from ..state.messages import Messages
from ..state.trades import ComplexTrade, Trade
from ..state.watching.candidates import Candidate
from .allocation import shares_in
from .planning import Step


@mypyc_attr(acyclic=True, free_list_len=1)
class Match:
    """One atomic trade. Every report and print of it carries the same id."""

    def __init__(self, core: Core, source: Source, late: bool = False) -> None:
        self.core = core
        self.id = core.tape.next_match_id()
        self.source = source
        self.late = late

    def in_series(self, series: Series, incoming: Order, share: Share, price: int) -> None:
        trade = self._trade(series, share.quantity, price)
        self._fill(incoming, trade)
        self._fill(share.order, trade)
        self._print(trade)

    def in_strategy(
        self, strategy: Strategy, incoming: Order, share: Share, prices: list[int]
    ) -> None:
        units, net = share.quantity, net_price(strategy, prices)
        prints: list[Prints] = []
        for leg in range(len(prices)):
            series, size = strategy.series[leg], units * abs(strategy.legs[leg][1])
            prints.append(((size, prices[leg]),))
            if series is strategy.option_class.stock:
                self._print_stock(series, size, prices[leg])
            else:
                self._print(self._trade(series, size, prices[leg]))
        whole = self._complex_trade(strategy, units, net, prints)
        self._fill_complex(incoming, whole)
        self._fill_complex(share.order, whole)
        self._print_complex(whole)

    def with_legs(self, strategy: Strategy, incoming: Order, step: Step) -> None:
        prints: list[Prints] = []
        for series in strategy.series:
            prints.append(self._take(series, shares_in(series, step.shares)))
        whole = self._complex_trade(strategy, step.units, incoming.sign * step.rank, prints)
        self._fill_complex(incoming, whole)
        self._print_complex(whole)

    def with_legging_order(
        self, incoming: Order, legging: Candidate, quantity: int, other_leg: list[Share]
    ) -> None:
        order, series = legging.order, legging.side.book.series
        assert order is not None
        strategy, price = order.written.market, abs(legging.rank)
        assert isinstance(strategy, Strategy)
        trade = self._trade(series, quantity, price)
        self._fill(incoming, trade)
        self._print(trade)
        taken = self._take(legging.other.book.series, other_leg)
        prints: list[Prints] = [((quantity, price),), taken]
        if series is not strategy.series[0]:
            prints.reverse()
        net = net_price(strategy, [each[0][1] for each in prints])
        whole = self._complex_trade(strategy, quantity, net, prints)
        self._fill_complex(order, whole)
        self._print_complex(whole)

    def _take(self, series: Series, shares: list[Share]) -> Prints:
        for share in shares:
            trade = self._trade(series, share.quantity, share.order.price)
            self._fill(share.order, trade)
            self._print(trade)
        return _by_price(shares)

    def _trade(self, series: Series, quantity: int, price: int) -> Trade:
        return Trade(self.core.tape.time, self.id, series, quantity, price, self.source, self.late)

    def _complex_trade(
        self, strategy: Strategy, units: int, net: int, prints: list[Prints]
    ) -> ComplexTrade:
        time = self.core.tape.time
        return ComplexTrade(time, self.id, strategy, units, net, prints, self.source, self.late)

    def _fill(self, order: Order, trade: Trade) -> None:
        self._execute(order, trade.quantity)
        if order.account.copiers:
            alone = Messages()  # each copy holds the fill, so it has to be a Struct
            alone.filled(trade, order)
            self._tell(order.account, alone.structs(decode_report)[0])
        else:
            self.core.tape.reports_to(order.account).filled(trade, order)
        if order.guard is not None:
            self._count(order.guard, trade.quantity)

    def _fill_complex(self, order: Order, trade: ComplexTrade) -> None:
        self._execute(order, trade.units)
        if order.account.copiers:
            alone = Messages()
            alone.complex_filled(trade, order)
            self._tell(order.account, alone.structs(decode_report)[0])
        else:
            self.core.tape.reports_to(order.account).complex_filled(trade, order)
        if order.guard is not None:
            ratios = trade.strategy.ratios
            options = ratios[: len(ratios) - int(trade.strategy.has_stock)]
            self._count(order.guard, trade.units * sum([abs(ratio) for ratio in options]))

    def _count(self, guard: Guard, contracts: int) -> None:
        if guard.trips(self.core.tape.time, contracts):
            self.core.breached.append(guard)
            self.core.watcher.stirred = True

    def _tell(self, account: Account, fill: Fill) -> None:
        tape = self.core.tape
        tape.tell(account, fill)
        for copier in account.copiers:
            tape.tell(copier, Copied(tape.time, account.name, fill))

    def _execute(self, order: Order, quantity: int) -> None:
        order.filled += quantity
        self.core.shrink(order, quantity)

    def _print(self, trade: Trade) -> None:
        self.core.tape.feed_of(trade.series.option_class).traded(trade)

    def _print_stock(self, stock: Series, shares: int, price: int) -> None:
        tape = self.core.tape
        event = StockTraded(tape.time, self.id, stock.symbol, shares, price, self.source, self.late)
        tape.publish_extended(stock.option_class, event)

    def _print_complex(self, trade: ComplexTrade) -> None:
        tape, strategy = self.core.tape, trade.strategy
        self.core.define(strategy)
        if strategy.has_stock:
            terms = trade.units, trade.net, self.source, self.late
            event = ComplexTraded(tape.time, self.id, strategy.id, *terms)
            tape.publish_strategy(strategy.option_class, True, event)
        else:
            tape.feed_of(strategy.option_class).complex_traded(trade)


def _by_price(shares: list[Share]) -> Prints:
    prints: list[tuple[int, int]] = []
    for share in shares:
        contracts, price = share.quantity, share.order.price
        if prints and prints[-1][1] == price:
            contracts += prints.pop()[0]
        prints.append((contracts, price))
    return tuple(prints)
