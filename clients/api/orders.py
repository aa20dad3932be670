"""Orders and fills as an application sees them: in Decimals, and as it wrote them."""

import asyncio
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Protocol

from spreadbook.protocol import reports
from spreadbook.protocol.notation import format_instrument
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.terms import Origin, Side, Source
from spreadbook.protocol.trades import leg_prints

from ..connection.errors import OrderEnded
from .why import Why

Price = str | Decimal


@dataclass(frozen=True)
class LegFill:
    """Contracts of one series, or shares of the stock, that traded at one price."""

    symbol: str
    side: Side
    quantity: int
    price: Decimal


@dataclass(frozen=True)
class Fill:
    """One trade of an order or a quote, with all of its legs."""

    time: int  # nanoseconds since 1970
    match_id: int
    order_id: int
    origin: Origin
    side: Side
    quantity: int  # contracts, or units of a strategy
    price: Decimal  # for a strategy, the net
    open: int
    legs: tuple[LegFill, ...]  # a single series has one
    source: Source
    late: bool
    participant: str = ""  # whose it is, for a drop-copy login

    @classmethod
    def of(cls, report: reports.Fill, participant: str = "") -> "Fill":
        """The fill that a report on the wire tells of."""
        legs = (LegFill(s, side, n, to_decimal(p)) for s, side, n, p in leg_prints(report))
        return cls(
            report.time,
            report.match_id,
            report.order_id,
            report.origin,
            report.side,
            report.quantity,
            to_decimal(report.price),
            report.open,
            tuple(legs),
            report.source,
            report.late,
            participant,
        )

    def __str__(self) -> str:
        verb = "bought" if self.side == "buy" else "sold"
        legs = ", ".join(f"{x.side} {x.quantity} {x.symbol} @ {x.price}" for x in self.legs)
        return f"{verb} {self.quantity} @ {self.price} ({legs})"


@dataclass(frozen=True)
class Cancellation:
    """What was open of an order has been cancelled, and `cause` says why."""

    order_id: int
    origin: Origin
    quantity: int
    cause: str


@dataclass(frozen=True)
class QuotesPulled:
    """A maker's quotes in a class have been taken out."""

    underlying: str
    cause: str
    side: Side | None  # both, unless named
    symbol: str | None  # every series, unless named


class Owner(Protocol):
    """What an order needs of its trader."""

    user: str

    async def cancel(self, order_id: int) -> int: ...
    async def replace(self, order_id: int, quantity: int, price: Price) -> None: ...
    async def why(self, order_id: int) -> Why: ...
    def _check_alive(self) -> None: ...


class Order:
    """A live view of one order. The trader keeps it up to date."""

    def __init__(self, trader: Owner, accepted: reports.Accepted) -> None:
        self.id = accepted.order_id
        self.user = trader.user
        self.instrument = format_instrument(accepted.instrument)
        self.side = accepted.side
        self.quantity = self.open = accepted.quantity
        self.price = None if accepted.price is None else to_decimal(accepted.price)
        self.tif = accepted.tif
        self.aon = accepted.aon
        self.on_floor = accepted.floor
        self.status: Literal["open", "filled", "cancelled"] = "open"
        self.cause = ""  # of its cancellation
        self.fills: list[Fill] = []
        self._trader = trader
        self._fills_given = 0
        self._changed = asyncio.Event()

    def __repr__(self) -> str:
        price = "market" if self.price is None else self.price
        terms = f"{self.side} {self.quantity} {self.instrument} @ {price}"
        return f"<Order {self.id}: {terms}, {self.status}>"

    async def fill(self) -> Fill:
        """The next fill that this method has not yet given. Raises OrderEnded if none can come."""
        while (fill := self._take_fill()) is None:
            await self._wait_for_fill()
        return fill

    async def done(self) -> list[Fill]:
        """Wait until nothing is open, and give all the fills."""
        while self.status == "open":
            await self._change()
        return self.fills

    async def cancel(self) -> int:
        """Cancel what is open, and say how much that was."""
        return await self._trader.cancel(self.id)

    async def replace(self, quantity: int | None = None, price: Price | None = None) -> None:
        """Give a new total quantity, counting what has filled, or a new price, or both."""
        price = self.price if price is None else price
        if price is None:
            raise Refusal("unknown_order", f"order {self.id} was a market order, and is over")
        await self._trader.replace(self.id, self.quantity if quantity is None else quantity, price)

    async def why(self) -> Why:
        """Why it has not traded. Raises Refusal if it is no longer open."""
        if self.status != "open":
            raise Refusal("unknown_order", self._ending())
        return await self._trader.why(self.id)

    async def _wait_for_fill(self) -> None:
        while self._fills_given == len(self.fills):
            if self.status != "open":
                raise OrderEnded(self._ending())
            await self._change()

    def _ending(self) -> str:
        return f"order {self.id} is {self.status}" + (f" ({self.cause})" if self.cause else "")

    def _take_fill(self) -> Fill | None:
        if self._fills_given == len(self.fills):
            return None
        self._fills_given += 1
        return self.fills[self._fills_given - 1]

    async def _change(self) -> None:
        self._trader._check_alive()
        self._changed.clear()
        await self._changed.wait()

    def _update(self, update: Fill | Cancellation | reports.Replaced) -> None:
        if isinstance(update, Fill):
            self.fills.append(update)
            self.open = update.open
            self.status = "open" if self.open else "filled"
        elif isinstance(update, Cancellation):
            self.open, self.status, self.cause = 0, "cancelled", update.cause
        else:
            self.quantity, self.open = update.quantity, update.open
            self.price = to_decimal(update.price)
            self.on_floor &= update.number != 0  # only a release comes unasked
        self._changed.set()
