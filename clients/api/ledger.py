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


class Ledger:
    def __init__(self, trader: Owner) -> None:
        self.orders: dict[int, Order] = {}
        self.floor_orders: dict[int, FloorOrder] = {}
        self.requests: WeakValueDictionary[int, Request] = WeakValueDictionary()
        self.positions = Positions()
        self.fills: Broadcast[Fill] = Broadcast()
        self.updates: Broadcast[Update] = Broadcast()
        self.placed: dict[int, Order | None] = {}  # by the number of a command being awaited
        self.refused: dict[int, dict[str, Refusal]] = {}  # likewise
        self._trader = trader

    def end(self, error: Exception | None) -> None:
        self.fills.end(error)
        self.updates.end(error)
        for order in self.orders.values():
            order._changed.set()

    def receive(self, report: reports.Report) -> None:
        match report:
            case reports.Accepted():
                order = self.orders[report.order_id] = Order(self._trader, report)
                if report.number in self.placed:
                    self.placed[report.number] = order
            case reports.Filled() | reports.ComplexFilled():
                self.positions.receive(report)
                fill = Fill.of(report)
                self.fills.send(fill)
                self._happened(fill)
            case reports.Cancelled():
                self._happened(
                    Cancellation(report.order_id, report.origin, report.quantity, report.cause)
                )
            case reports.Replaced() if report.order_id in self.orders:
                self.orders[report.order_id]._update(report)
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

    def _happened(self, update: Fill | Cancellation) -> None:
        order = self.orders.get(update.order_id) if update.origin == "order" else None
        if order is not None:
            order._update(update)
            if not order.open:
                del self.orders[order.id]
        self.updates.send(update)
