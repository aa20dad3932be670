"""One account's orders and positions, from the exchange's reports and the store. No I/O."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from msgspec.structs import replace

from spreadbook.protocol import reports
from spreadbook.protocol.trades import leg_prints

from ....api.positions import Positions
from ...formats import stable_id
from .store import Ended, Entry, Ticket

MICROSECOND: Final = 1_000


@dataclass
class Order:
    ticket: Ticket
    created_at: int
    updated_at: int
    ending: str = ""  # "filled", "canceled", "expired" or "replaced"
    replaced_by: str | None = None
    filled: int = 0
    filled_value: int = 0  # the sum of quantity times price
    leg_values: Counter[str] = field(default_factory=Counter)  # likewise, by symbol

    @property
    def open(self) -> int:
        return 0 if self.ending else self.ticket.quantity - self.filled

    @property
    def status(self) -> str:
        return self.ending or ("partially_filled" if self.filled else "new")

    def touch(self, time: int) -> None:
        self.updated_at = max(time, self.created_at)

    def leg_names(self) -> dict[str, tuple[str, str]]:
        """Each leg's id and client id, by its symbol. A single order has no legs."""
        ticket = self.ticket
        return {
            symbol: (stable_id("leg", ticket.id, symbol), stable_id("client", ticket.id, symbol))
            for symbol, _ in (() if isinstance(ticket.instrument, str) else ticket.instrument)
        }


class Found(NamedTuple):
    order: Order
    leg: str | None = None  # its symbol, if it was a leg that was named


class Execution(NamedTuple):
    id: str
    quantity: int
    price: int


Listener = Callable[[str, Order, Execution | None], None]


class Blotter:
    def __init__(self, user: str, entries: Iterable[Entry], notify: Listener) -> None:
        self.positions = Positions()
        self.orders: list[Order] = []
        self.open: dict[str, Order] = {}  # by id, oldest first
        self.by_id: dict[str, Found] = {}
        self.by_client_id: dict[str, Found] = {}
        # alpaca-py pages through orders by their time in microseconds, and a still sandbox's
        # clock may not move that far between two of them.
        self.next_order_time = 0
        self._next_option_time = 0  # which a replay repeats, though it adds stock orders first
        self._user = user
        self._trades: list[reports.Filled | reports.ComplexFilled | reports.Done] = []
        self._working: dict[int, Order] = {}  # by the exchange's id
        self._sent: dict[tuple[int, int], Ticket] = {}  # by number and the exchange's id
        self._notify: Listener = lambda *_: None
        for entry in entries:
            self.note(entry)
        self._notify = notify

    def held(self, symbol: str) -> int:
        holding = self.positions.holdings.get(symbol)
        return holding.quantity if holding else 0

    def quantities(self) -> dict[str, int]:
        """Of the positions that are open."""
        return {s: each.quantity for s, each in self.positions.holdings.items() if each.quantity}

    def available(self, symbol: str, but_for: str | None = None) -> int:
        """How much of a position no open order would close, leaving out the one with that id."""
        held = self.held(symbol)
        closing = sum(
            abs(ratio) * order.open
            for order in self.open.values()
            for leg, ratio in order.ticket.legs
            if leg == symbol and ratio * held < 0 and order.ticket.id != but_for
        )
        return max(abs(held) - closing, 0)

    def closed_by(self, ticket: Ticket) -> tuple[str, ...]:
        return tuple(symbol for symbol, ratio in ticket.legs if ratio * self.held(symbol) < 0)

    def traded_since(self, close: int) -> Positions:
        """What has changed since the latest close. That close's own expiries are not counted."""
        since = Positions()
        for report in self._trades[bisect_left(self._trades, close, key=lambda each: each.time) :]:
            adjustment = report.adjustment if isinstance(report, reports.Done) else None
            if adjustment is None or adjustment.cause != "expiry":
                since.receive(report)
        return since

    def note(self, entry: Entry) -> None:
        if isinstance(entry, Ended):
            self._end(self.open[entry.id], entry.status, entry.time)
        elif isinstance(entry, Ticket) and entry.is_stock:
            self._add(entry, entry.time)
        elif isinstance(entry, Ticket):
            self._sent[entry.number, entry.order_id] = entry

    def receive(self, report: reports.Report) -> None:
        self.positions.receive(report)
        if isinstance(report, reports.Filled | reports.ComplexFilled) or (
            isinstance(report, reports.Done) and report.adjustment is not None
        ):
            self._trades.append(report)
        match report:
            case reports.Accepted():
                ticket = self._sent.pop((report.number, report.order_id), None)
                self._add(ticket or self._from_elsewhere(report), report.time)
            case reports.Replaced() if report.order_id in self._working:
                self._replaced(self._working[report.order_id], report)
            case reports.Cancelled(origin="order") if report.order_id in self._working:
                ending = "expired" if report.cause in ("close", "expired") else "canceled"
                self._end(self._working[report.order_id], ending, report.time)
            case reports.Filled() | reports.ComplexFilled():
                if report.origin == "order" and (order := self._working.get(report.order_id)):
                    for symbol, _, quantity, price in leg_prints(report):
                        order.leg_values[symbol] += quantity * price
                    self._fill(order, report.quantity, report.price, report.time)
            case reports.Done(adjustment=reports.Adjustment("stock", changes, reference)):
                if order := self.open.get(reference):
                    self._fill(order, order.open, changes[0][2], report.time)

    def _from_elsewhere(self, report: reports.Accepted) -> Ticket:
        name = self._user, report.order_id, report.time
        ticket = Ticket(
            self._user,
            stable_id("order", *name),
            stable_id("client", *name),
            report.instrument,
            report.side,
            report.quantity,
            report.price,
            report.tif,
            is_market=report.price is None,
            order_id=report.order_id,
            time=self._next_option_time,
        )
        return replace(ticket, closes=self.closed_by(ticket))

    def _add(self, ticket: Ticket, time: int) -> None:
        time = max(time, ticket.time)
        next_time = time - time % MICROSECOND + MICROSECOND
        self.next_order_time = max(self.next_order_time, next_time)
        order = Order(ticket, time, time)
        if old := self.open.get(ticket.replaces or ""):
            order.filled, order.filled_value = old.filled, old.filled_value
            order.leg_values = old.leg_values.copy()
            old.replaced_by = ticket.id
            self._end(old, "replaced", time)
        self.orders.append(order)
        self.open[ticket.id] = order
        if not ticket.is_stock:
            self._working[ticket.order_id] = order
            self._next_option_time = next_time
        self.by_id[ticket.id] = self.by_client_id[ticket.client_id] = Found(order)
        for symbol, (leg_id, client_id) in order.leg_names().items():
            self.by_id[leg_id] = self.by_client_id[client_id] = Found(order, symbol)
        self._notify("new", order, None)

    def _replaced(self, order: Order, report: reports.Replaced) -> None:
        if ticket := self._sent.pop((report.number, report.order_id), None):
            self._add(ticket, report.time)
        elif report.number:  # by another route, so it keeps its id
            order.ticket = replace(
                order.ticket, quantity=report.quantity, price=report.price, is_market=False
            )
            order.touch(report.time)
            self._notify("restated", order, None)

    def _fill(self, order: Order, quantity: int, price: int, time: int) -> None:
        order.filled += quantity
        order.filled_value += quantity * price
        order.touch(time)
        execution = Execution(stable_id("fill", order.ticket.id, order.filled), quantity, price)
        if order.open:
            self._notify("partial_fill", order, execution)
        else:
            self._end(order, "filled", time, execution)

    def _end(self, order: Order, ending: str, time: int, fill: Execution | None = None) -> None:
        order.ending = ending
        order.touch(time)
        del self.open[order.ticket.id]
        self._working.pop(order.ticket.order_id, None)
        self._notify("fill" if fill else ending, order, fill)
