"""Stock orders. The exchange has no book for them, so they wait here for a sandbox's market."""

from contextlib import suppress
from typing import Literal

from msgspec.structs import replace

from spreadbook.protocol.commands import Cancel
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import Rejected

from ...connection.errors import ConnectionFailed
from ...control.market import SimulatedMarket
from ...control.wire import SandboxError
from ..days import CLOSE, next_time
from ..errors import ApiError, unprocessable
from ..venue import Venue
from .account import Account
from .ledger.blotter import Order
from .ledger.store import Ended, Ticket


async def simulated(venue: Venue, name: str, what: str) -> SimulatedMarket:
    if venue.sandbox is None:
        raise unprocessable(f"only a sandbox serves {what}, as the exchange has no stock market")
    market: SimulatedMarket = await venue.sandbox.aio.market(name)
    return market


def waiting(account: Account) -> list[Order]:
    return [order for order in account.blotter.open.values() if order.ticket.is_stock]


async def enter(account: Account, ticket: Ticket) -> None:
    """Take a new order, or one that replaces another."""
    name = ticket.legs[0][0]
    await simulated(account.venue, name, "stock orders")
    if name in account.venue.books.halted:
        raise unprocessable(f"{name} is halted (halted)")
    arrived_at = await _apply_delay_and_reject(account)
    async with account.stock_lock:
        await account.refresh()
        if ticket.replaces is not None and ticket.replaces not in account.blotter.open:
            raise unprocessable("order is not open")
        account.record(replace(ticket, time=arrived_at))
    with suppress(ApiError, ConnectionFailed):  # the order stands, and the next request works it
        await work(account)


async def cancel(account: Account, order_ids: list[str]) -> None:
    """Those of them that are still open."""
    await _apply_delay_and_reject(account)
    async with account.stock_lock:
        await account.refresh()
        for order_id in order_ids:
            _end(account, order_id, "canceled", account.now)


async def work(account: Account) -> None:
    """Fill the orders that the market has reached, and end those whose time is up."""
    if not waiting(account):
        return
    async with account.stock_lock:
        for order in waiting(account):
            if not _is_due(account, order):
                continue
            # An earlier try may have traded and lost its reply, which only the reports can show.
            await account.catch_up()
            if not account.session.has_ended and order.ticket.id in account.blotter.open:
                await _work(account, order)


def _is_due(account: Account, order: Order) -> bool:
    is_immediate = order.ticket.tif in ("ioc", "fok")
    return is_immediate or _has_expired(account, order) or _is_reached(account, order.ticket)


def _has_expired(account: Account, order: Order) -> bool:
    return order.ticket.tif == "day" and account.now >= next_time(CLOSE, order.created_at)


def _is_reached(account: Account, ticket: Ticket) -> bool:
    price = account.venue.books.stocks.get(ticket.legs[0][0], (None, None))[ticket.side == "buy"]
    return ticket.price is None or (price is not None and ticket.sign * (ticket.price - price) >= 0)


async def _work(account: Account, order: Order) -> None:
    ticket = order.ticket
    if _has_expired(account, order):
        _end(account, ticket.id, "expired", next_time(CLOSE, order.created_at))
        return
    if _is_reached(account, ticket):
        with suppress(SandboxError):  # it is halted, or the price has moved away again
            market = await simulated(account.venue, ticket.legs[0][0], "stock orders")
            limit = None if ticket.price is None else to_decimal(ticket.price)
            await market.aio.trade_stock(ticket.user, ticket.sign * order.open, ticket.id, limit)
            await account.catch_up()
            return
    if ticket.tif in ("ioc", "fok"):
        _end(account, ticket.id, "canceled", account.now)


def _end(account: Account, order_id: str, status: Literal["canceled", "expired"], at: int) -> None:
    if order_id in account.blotter.open:
        account.record(Ended(account.caller.user, order_id, at, status))


async def _apply_delay_and_reject(account: Account) -> int:
    """Send the exchange a cancel of no order, so that `delay` and `reject_next` apply to stock."""
    answer = await account.session.command(Cancel(0, 0))
    if isinstance(answer, Rejected) and answer.reason != "unknown_order":
        raise Refusal(answer.reason, answer.text)
    return answer.time
