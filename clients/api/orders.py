"""Orders and fills as an application sees them: in Decimals, and as it wrote them."""

import asyncio
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import starmap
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


@lru_cache(maxsize=4096)
def _leg_fill(symbol: str, side: Side, quantity: int, price: int) -> LegFill:
    return LegFill(symbol, side, quantity, to_decimal(price))


@dataclass(frozen=True)
class Fill:
    """One trade of an order or a quote, with all of its legs."""

    time: int
    """Nanoseconds since 1970."""
    match_id: int
    """The same for every party to the trade, and on the feed."""
    order_id: int
    """It is 0 for a quote, and the auction's or request's `ref` for a response."""
    origin: Origin
    """Which of your interests it was: "order", "quote", "crowd", "firm" or "contra"."""
    side: Side
    quantity: int
    """Contracts, or units of a strategy."""
    price: Decimal
    """For a strategy, the net."""
    open: int
    """What is left to trade after this fill."""
    legs: tuple[LegFill, ...]
    """A single series has one."""
    source: Source
    """How it traded: "book", "legs", "complex" or "floor"."""
    late: bool
    """Whether it was made in the last steps of a facilitation, after its price was named."""
    participant: str = ""
    """Whose it is, for a drop-copy login."""

    @classmethod
    def of(cls, report: reports.Fill, participant: str = "") -> "Fill":
        """The fill that a report on the wire tells of."""
        legs: tuple[LegFill, ...]
        if type(report) is reports.Filled:
            legs = (_leg_fill(report.symbol, report.side, report.quantity, report.price),)
        else:
            legs = tuple(starmap(_leg_fill, leg_prints(report)))
        fields = {
            "time": report.time,
            "match_id": report.match_id,
            "order_id": report.order_id,
            "origin": report.origin,
            "side": report.side,
            "quantity": report.quantity,
            "price": to_decimal(report.price),
            "open": report.open,
            "legs": legs,
            "source": report.source,
            "late": report.late,
            "participant": participant,
        }
        # A frozen dataclass's own __init__ makes a call for each field, and takes twice as long.
        fill = object.__new__(cls)
        object.__setattr__(fill, "__dict__", fields)
        return fill

    def __str__(self) -> str:
        verb = "bought" if self.side == "buy" else "sold"
        legs = ", ".join(f"{x.side} {x.quantity} {x.symbol} @ {x.price}" for x in self.legs)
        return f"{verb} {self.quantity} @ {self.price} ({legs})"


@dataclass(frozen=True)
class Cancellation:
    """What was open of an order has been cancelled, and `cause` says why."""

    order_id: int
    origin: Origin
    """Which of your interests it was: "order", "quote", "crowd", "firm" or "contra"."""
    quantity: int
    cause: str
    """Such as "requested", "unfilled" or "close"."""


@dataclass(frozen=True)
class QuotesPulled:
    """A maker's quotes in a class have been taken out."""

    underlying: str
    cause: str
    side: Side | None
    """None means both."""
    symbol: str | None
    """None means every series."""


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
        """Its limit, or None for a market order."""
        self.tif = accepted.tif
        self.aon = accepted.aon
        self.on_floor = accepted.floor
        """Whether it waits on the floor for a broker."""
        self.status: Literal["open", "filled", "cancelled"] = "open"
        """It is "open" until it is "filled" or "cancelled"."""
        self.cause = ""
        """Why it was cancelled, if it was."""
        self.fills: list[Fill] = []
        """All so far, oldest first."""
        self._trader = trader
        self._fills_given = 0
        self._changed: asyncio.Event | None = None  # made once somebody waits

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
        if self._changed is None:
            self._changed = asyncio.Event()
        await self._changed.wait()

    def _wake(self) -> None:
        if self._changed is not None:
            self._changed.set()
            self._changed = None

    def _filled(self, fill: Fill) -> None:
        self.fills.append(fill)
        self.open = fill.open
        self.status = "open" if self.open else "filled"
        self._wake()

    def _cancelled(self, cause: str) -> None:
        self.open, self.status, self.cause = 0, "cancelled", cause
        self._wake()

    def _replaced(self, report: reports.Replaced) -> None:
        self.quantity, self.open = report.quantity, report.open
        self.price = to_decimal(report.price)
        self.on_floor &= report.number != 0  # only a release comes unasked
        self._wake()
