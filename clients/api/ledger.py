"""What a trader knows from its reports: its orders, its requests, and the floor's orders."""

from dataclasses import replace
from weakref import WeakValueDictionary

from spreadbook.protocol import reports
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import Refusal

from .floor import FloorOrder, Request
from .orders import Cancellation, Fill, Order, Owner, QuotesPulled
from .positions import Adjustment, Positions
from .streams import Broadcast

Update = Fill | Cancellation | FloorOrder | QuotesPulled | Adjustment

Result = Order | int | Refusal | None
"""What came of a command: its order, the quantity cancelled, its refusal, or nothing to tell."""


class Ledger:
    def __init__(self, trader: Owner) -> None:
        self.orders: dict[int, Order] = {}
        self.floor_orders: dict[int, FloorOrder] = {}
        self.requests: WeakValueDictionary[int, Request] = WeakValueDictionary()
        self.positions = Positions()
        self.fills: Broadcast[Fill] = Broadcast()
        self.updates: Broadcast[Update] = Broadcast()
        self.refused: dict[int, dict[str, Refusal]] = {}  # by the number of an awaited command
        self._trader = trader

    def end(self, error: Exception | None) -> None:
        self.fills.end(error)
        self.updates.end(error)
        for order in self.orders.values():
            order._wake()

    def receive(self, report: reports.Report) -> Result:
        """Apply a report. For an answer, give what it means to whoever sent the command."""
        # Nearly every report is one of these, and comparing types is quicker than matching them.
        if type(report) is reports.Accepted:
            order = self.orders[report.order_id] = Order(self._trader, report)
            return order
        if type(report) is reports.Cancelled:
            self._cancelled(report)
            return report.quantity
        if type(report) is reports.Filled or type(report) is reports.ComplexFilled:
            self._filled(report)
        elif type(report) is reports.Rejected:
            return Refusal(report.reason, report.text)
        else:
            self._receive_other(report)
        return None

    def _filled(self, report: reports.Fill) -> None:
        self.positions.receive(report)
        fill = Fill.of(report)
        if report.origin == "order" and (order := self.orders.get(report.order_id)):
            order._filled(fill)
            if not report.open:
                del self.orders[report.order_id]
        self.fills.send(fill)
        if self.updates.is_read:
            self.updates.send(fill)

    def _cancelled(self, report: reports.Cancelled) -> None:
        if report.origin == "order" and (order := self.orders.pop(report.order_id, None)):
            order._cancelled(report.cause)
        if self.updates.is_read:
            self.updates.send(
                Cancellation(report.order_id, report.origin, report.quantity, report.cause)
            )

    def _receive_other(self, report: reports.Report) -> None:
        match report:
            case reports.Replaced() if report.order_id in self.orders:
                self.orders[report.order_id]._replaced(report)
            case reports.EntryRejected() if report.number in self.refused:
                self.refused[report.number][report.symbol] = Refusal(report.reason, report.text)
            case reports.Copied():
                self.fills.send(fill := Fill.of(report.fill, report.participant))
                self.updates.send(fill)
            case reports.Pulled(_, underlying, cause, side, symbol):
                self.updates.send(QuotesPulled(underlying, cause, side, symbol))
            case reports.Done() if report.adjustment is not None:
                self.positions.receive(report)
                self.updates.send(Adjustment.of(report.time, report.adjustment))
            case _:
                self._receive_from_floor(report)

    def _receive_from_floor(self, report: reports.Report) -> None:
        match report:
            case reports.Responded() if request := self.requests.get(report.order_id):
                request._update(report)
            case reports.FloorOrder():
                self.floor_orders[report.ticket] = FloorOrder.of(report)
                self.updates.send(self.floor_orders[report.ticket])
            case reports.FloorChanged() if order := self.floor_orders.pop(report.ticket, None):
                order = replace(order, open=report.open, price=to_decimal(report.price))
                if order.open:
                    self.floor_orders[order.ticket] = order
                self.updates.send(order)
