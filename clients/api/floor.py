"""The floor as a broker sees it: the orders that wait there, and its own requests for a market."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Protocol

from spreadbook.protocol import commands, reports
from spreadbook.protocol.notation import format_instrument
from spreadbook.protocol.prices import parse_price, to_decimal
from spreadbook.protocol.terms import Capacity, Side

from .orders import Order, Price
from .views import Market, PriceLevel


@dataclass(frozen=True)
class FloorOrder:
    """An order that waits on the floor for a broker to work or release it."""

    ticket: int
    instrument: str
    side: Side
    open: int
    """It is 0 once the order has left the floor."""
    price: Decimal
    capacity: Capacity
    aon: bool

    @classmethod
    def of(cls, report: reports.FloorOrder) -> "FloorOrder":
        """The order that a report on the wire tells of."""
        instrument, price = format_instrument(report.instrument), to_decimal(report.price)
        return cls(
            report.ticket, instrument, report.side, report.open, price, report.capacity, report.aon
        )


class Broker(Protocol):
    """What a request needs of its trader."""

    async def _ask(self, command: commands.Numbered) -> reports.Answer: ...
    async def _place(self, command: commands.Numbered) -> Order: ...


class Request:
    """A request for a market. Its broker may act on it once, when the crowd has had its time."""

    def __init__(self, trader: Broker, order_id: int) -> None:
        self.id = order_id
        self.ref = 0
        """Its name on the feed."""
        self.crowd = Market(None, None)
        """The best responses so far."""
        self._trader = trader

    async def facilitate(self, side: Side, price: Price, take: int = 40) -> Order:
        """Name the customer's side and price, and the percentage that the firm takes."""
        command = commands.Facilitate(0, self.id, side, parse_price(price), take)
        return await self._trader._place(command)

    async def work(self, ticket: int, stock_done: bool = False) -> None:
        """Trade a floor order with the books and the crowd."""
        await self._trader._ask(commands.Work(0, self.id, ticket, stock_done))

    def _update(self, report: reports.Responded) -> None:
        self.crowd = Market(
            _level(report.bid_size, report.bid), _level(report.offer_size, report.offer)
        )


def _level(size: int, price: int | None) -> PriceLevel | None:
    return None if price is None else PriceLevel(size, to_decimal(price))
