"""The trading client."""

import ssl
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Self, Unpack

from spreadbook.protocol import commands, reports
from spreadbook.protocol.codec import checked
from spreadbook.protocol.notation import Written, parse_instrument
from spreadbook.protocol.prices import parse_price
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.settings import parse_duration
from spreadbook.protocol.terms import Capacity, Side

from ..connection.errors import ConnectionFailed
from ..connection.folder import Folder
from ..connection.session import Session
from .arguments import (
    AwayPrices,
    OrderOptions,
    Quotes,
    SizeAndPrice,
    away_commands,
    order_command,
    quote_commands,
    size_and_price,
)
from .auctions import Auction
from .batch import Batch
from .floor import FloorOrder, Request
from .ledger import Ledger, Result, Update
from .orders import Fill, Order, Price
from .positions import Position
from .why import Why

__all__ = ["BuysAndSells", "OrderOptions", "SizeAndPrice", "Trader", "Update"]


class BuysAndSells(ABC):
    async def buy(
        self,
        quantity: int,
        instrument: Written,
        price: Price | None,
        **options: Unpack[OrderOptions],
    ) -> Order:
        """Buy a series, or a strategy such as `+A -2*B` or `+100*XYZ -A`, at a price like "1.30".

        A price of None is a market order, which only a single series takes. The options are
        `tif` ("day", "gtc", "ioc" or "fok"), `capacity` ("member", "customer" or "bd"), `aon`,
        `floor`, `stp` ("newest", "oldest" or "both"), `iso` and `auction`.
        """
        return await self.order("buy", quantity, instrument, price, **options)

    async def sell(
        self,
        quantity: int,
        instrument: Written,
        price: Price | None,
        **options: Unpack[OrderOptions],
    ) -> Order:
        """Sell a series or a strategy. A strategy's price is its net, as for `buy`."""
        return await self.order("sell", quantity, instrument, price, **options)

    @abstractmethod
    async def order(
        self,
        side: Side,
        quantity: int,
        instrument: Written,
        price: Price | None,
        **options: Unpack[OrderOptions],
    ) -> Order: ...


class Trader(BuysAndSells):
    """One participant's connection. Use it as `async with Trader(...) as trader`.

    It reconnects by itself, and no command or report is lost or doubled when it does. A command
    that the exchange rejects raises `Refusal`.
    """

    def __init__(
        self,
        address: str | Sequence[str],
        user: str,
        password: str,
        *,
        tls: ssl.SSLContext | None = None,
        replay: bool = False,
    ) -> None:
        self.user = user
        self._ledger = ledger = Ledger(self)
        self.orders: dict[int, Order] = ledger.orders
        """The open orders, by id."""
        self.floor_orders: dict[int, FloorOrder] = ledger.floor_orders
        """For a broker, the orders that wait on the floor, by ticket."""
        self.past_fills: list[Fill] = []
        """The fills that `replay` brought from earlier sessions."""
        self._session = Session(address, user, password, ledger.receive, tls=tls, replay=replay)
        self._session.on_end = self._ended

    @classmethod
    def from_folder(cls, folder: str | Path, user: str, *, replay: bool = False) -> Self:
        """Take the address, password and TLS setting from an exchange's folder."""
        found = Folder(folder)
        return cls(found.addresses(), user, found.password(user), tls=found.tls(), replay=replay)

    async def __aenter__(self) -> Self:
        replayed = self._ledger.fills.stream()
        await self._session.connect()
        self.past_fills = list(replayed.unread)
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._session.close()

    @property
    def connected(self) -> bool:
        """Whether it is logged in just now. While it is not, calls wait."""
        return self._session.connected

    @property
    def cash(self) -> Decimal:
        """Dollars received less dollars paid, at 100 shares a contract."""
        return self._ledger.positions.cash

    def positions(self) -> dict[str, Position]:
        """By symbol, or for shares by class. Earlier sessions count only with `replay`."""
        return self._ledger.positions.by_symbol()

    async def order(
        self,
        side: Side,
        quantity: int,
        instrument: Written,
        price: Price | None,
        **options: Unpack[OrderOptions],
    ) -> Order:
        """Send an order, and give it once the exchange has accepted it."""
        command = order_command(side, quantity, instrument, price, options)
        command.order_id = self._session.new_order_id()
        return _order_of(await self._session.ask_all([command]))

    async def send(self, batch: Batch) -> list[Result]:
        """Send a batch's commands together, and give their results in the same order.

        Each is what the call of that name gives, or its `Refusal`, which stops none of the others.
        """
        if not isinstance(batch, Batch):
            raise TypeError(f"send takes a Batch, not {type(batch).__name__}")
        ids = self._session.new_order_ids(len(batch._orders))
        for order, order_id in zip(batch._orders, ids, strict=True):
            order.order_id = order_id
        return await self._session.ask_all(batch._commands)

    async def cancel(self, order_id: int) -> int:
        """Cancel what an order has open, and say how much that was."""
        answer = await self._ask(commands.Cancel(0, order_id))
        assert isinstance(answer, reports.Cancelled)
        return answer.quantity

    async def replace(self, order_id: int, quantity: int, price: Price) -> None:
        """Give an order a new total quantity, counting what has filled, and a new price."""
        await self._ask(commands.Replace(0, order_id, quantity, parse_price(price)))

    async def why(self, order_id: int) -> Why:
        """Why an open order has not traded, and the nearest limit at which it would."""
        answer = await self._ask(commands.AskWhy(0, order_id))
        assert isinstance(answer, reports.Explained)
        return Why.of(answer)

    async def quote(self, quotes: Quotes) -> dict[str, Refusal]:
        """Set bids and offers, as {symbol: ((10, "2.20"), None)}. Gives the entries refused."""
        return await self._send_entries(quote_commands(quotes))

    async def set_away(self, prices: AwayPrices) -> dict[str, Refusal]:
        """State other exchanges' prices, as {symbol: ("2.25", None)}. Gives the entries refused.

        A class's name stands for its stock. It takes the role `data` or `operator`.
        """
        return await self._send_entries(away_commands(prices))

    async def cancel_all(
        self,
        underlying: str = "",
        side: Side | None = None,
        *,
        orders: bool = True,
        quotes: bool = True,
    ) -> None:
        """Cancel your orders and quotes: all of them, or those of one class or side."""
        await self._ask(commands.MassCancel(0, underlying, side, "", orders, quotes))

    async def kill(self) -> None:
        """Cancel everything, and be refused from now on, until an operator restores you."""
        await self._ask(commands.Kill(0, self._session.user))

    async def protect(
        self, underlying: str, *, contracts: int = 0, trades: int = 0, window: str = "1s"
    ) -> None:
        """Have your quotes in a class pulled once they trade this much. 0 is no limit."""
        await self._ask(commands.Protect(0, underlying, contracts, trades, parse_duration(window)))

    async def reset_protection(self, underlying: str) -> None:
        """Be allowed to quote a class again, after your protection has tripped."""
        await self._ask(commands.ResetProtection(0, underlying))

    async def cross(
        self,
        side: Side,
        quantity: int,
        instrument: Written,
        price: Price,
        *,
        capacity: Capacity = "member",
    ) -> Order:
        """Enter both sides of a trade. `side` is displayed, and is the order that this gives."""
        legs, limit = parse_instrument(instrument), parse_price(price)
        order_id = self._session.new_order_id()
        return await self._place(commands.Cross(0, order_id, legs, side, quantity, limit, capacity))

    async def request_market(self, quantity: int, instrument: Written) -> Request:
        """As a broker, ask the crowd for a bid and an offer."""
        legs, order_id = parse_instrument(instrument), self._session.new_order_id()
        request = self._ledger.requests[order_id] = Request(self, order_id)
        answer = await self._ask(commands.RequestMarket(0, order_id, legs, quantity))
        assert isinstance(answer, reports.Requested)
        request.ref = answer.ref
        return request

    async def release(self, ticket: int) -> None:
        """Send a floor order to the engine."""
        await self._ask(commands.Release(0, ticket))

    async def respond(self, ref: int | Auction, bid: SizeAndPrice, offer: SizeAndPrice) -> None:
        """Answer an auction or a request for a market, pricing the strategy as it is written."""
        ref = ref.ref if isinstance(ref, Auction) else ref
        await self._ask(commands.Respond(0, ref, *size_and_price(bid), *size_and_price(offer)))

    async def join(self, ref: int, quantity: int) -> None:
        """Take part in a facilitation whose price has been named."""
        await self._ask(commands.Join(0, ref, quantity))

    async def sync(self) -> None:
        """Wait until every report caused by earlier commands, anyone's, has been applied."""
        await self._ask(commands.Ping(0))

    def fills(self) -> AsyncIterator[Fill]:
        """Every fill from this call on, those of quotes included."""
        return self._ledger.fills.stream()

    def updates(self) -> AsyncIterator[Update]:
        """Everything from this call on that was not simply the answer to a command."""
        return self._ledger.updates.stream()

    async def _ask(self, command: commands.Numbered) -> reports.Answer:
        # Checked here, because the server answers a wrong type by closing the connection.
        return _unless_rejected(await self._session.ask(checked(command)))

    async def _send_entries(self, messages: list[commands.Numbered]) -> dict[str, Refusal]:
        refused: dict[str, Refusal] = {}
        for command in messages:
            answer = self._session.ask(command)
            self._ledger.refused[command.number] = refused
            try:
                _unless_rejected(await answer)
            finally:
                del self._ledger.refused[command.number]
        return refused

    async def _place(self, command: commands.Numbered) -> Order:
        return _order_of(await self._session.ask_all([checked(command)]))

    def _ended(self) -> None:
        self._ledger.end(self._session.error)

    @property
    def _has_ended(self) -> bool:
        return self._ledger.fills.ended

    def _check_alive(self) -> None:
        if self._has_ended:
            raise self._session.error or ConnectionFailed("this trader has been closed")


def _order_of(results: list[Result]) -> Order:
    (result,) = results
    if isinstance(result, Refusal):
        raise result
    assert isinstance(result, Order)
    return result


def _unless_rejected(answer: reports.Answer) -> reports.Answer:
    if isinstance(answer, reports.Rejected):
        raise Refusal(answer.reason, answer.text)
    return answer
