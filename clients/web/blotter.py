"""One participant's orders, fills and positions, rebuilt from its reports. No I/O."""

from collections import deque
from dataclasses import dataclass
from fractions import Fraction

from spreadbook.protocol import reports

from ..api.positions import Positions
from .tables import MOST_ROWS

_FINISHED_KEPT = 50


@dataclass
class OwnOrder:
    accepted: reports.Accepted
    ref: int
    quantity: int
    price: int | None
    open: int
    on_floor: bool
    filled: int = 0
    filled_value: int = 0  # each fill's quantity times its price
    cause: str = ""  # of its cancellation

    @property
    def average_price(self) -> int | None:
        """Of its fills, to the nearest 0.0001 dollar."""
        return round(Fraction(self.filled_value, self.filled)) if self.filled else None


class Blotter:
    """It keeps every open order and position, but only the latest of what is over."""

    def __init__(self) -> None:
        self.version = 0
        self.open: dict[int, OwnOrder] = {}  # by id
        self.refs: set[int] = set()  # how the feed knows them
        self.finished: deque[OwnOrder] = deque(maxlen=_FINISHED_KEPT)
        self.fills: deque[tuple[int, reports.Fill]] = deque(maxlen=MOST_ROWS)  # with a serial
        self.fill_count = 0
        self.positions = Positions()

    @property
    def held(self) -> dict[str, int]:
        """Contracts, or shares, by symbol."""
        return {symbol: each.quantity for symbol, each in self.positions.holdings.items()}

    def apply(self, report: reports.Report) -> None:
        self.version += 1
        self.positions.receive(report)
        match report:
            case reports.Accepted(ref=ref, quantity=size, price=price, floor=floor):
                self.open[report.order_id] = OwnOrder(report, ref, size, price, size, floor)
                self.refs.add(ref)
            case reports.Filled() | reports.ComplexFilled():
                self._filled(report)
            case reports.Cancelled(origin="order") if order := self.open.get(report.order_id):
                order.open, order.cause = 0, report.cause
                self._finish(order)
            case reports.Replaced() if order := self.open.get(report.order_id):
                self._replaced(order, report)

    def _filled(self, fill: reports.Fill) -> None:
        self.fill_count += 1
        self.fills.append((self.fill_count, fill))
        if fill.origin == "order" and (order := self.open.get(fill.order_id)):
            order.filled += fill.quantity
            order.filled_value += fill.quantity * fill.price
            order.open = fill.open
            if not order.open:
                self._finish(order)

    def _replaced(self, order: OwnOrder, report: reports.Replaced) -> None:
        self.refs.discard(order.ref)
        self.refs.add(report.ref)
        order.ref, order.price = report.ref, report.price
        order.quantity, order.open = report.quantity, report.open
        order.on_floor &= report.number != 0  # only a release comes unasked

    def _finish(self, order: OwnOrder) -> None:
        self.refs.discard(order.ref)
        self.finished.append(self.open.pop(order.accepted.order_id))
