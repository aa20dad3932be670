"""What an account does. Call each within `Account.acting`. A reject raises `Refusal`."""

import asyncio
from contextlib import suppress
from typing import Final

from msgspec.structs import replace

from spreadbook.protocol.commands import Cancel, MassCancel, NewOrder, Numbered, Replace
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.reports import Accepted, Rejected, Replaced
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT, is_stock
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.terms import Side

from ...connection.errors import ConnectionFailed
from ..errors import ApiError, forbidden, unprocessable
from . import stocks
from .account import Account
from .ledger.blotter import Found, Order
from .ledger.buying_power import BuyingPower, check_quantity
from .ledger.prices import class_of, market_limit
from .ledger.store import Ticket
from .reading import ReplaceBody, Wanted, invalid, read_replacement

_AUCTION_SECONDS: Final = 0.5  # an answer waits no longer for one
_POLL_SECONDS: Final = 0.01


async def place(account: Account, wanted: Wanted) -> Order:
    ticket = wanted.ticket
    _check_client_id(account, ticket)
    if ticket.is_stock:
        await stocks.simulated(account.venue, ticket.legs[0][0], "stock orders")
    if ticket.is_market and not isinstance(ticket.instrument, str):
        limit = market_limit(account.venue.books, ticket.instrument, ticket.quantity)
        ticket = replace(ticket, price=limit)
    ticket = _checked(account, ticket, ticket.quantity, wanted.must_close)
    if ticket.is_stock:
        await stocks.enter(account, ticket)
    else:
        ticket = replace(ticket, order_id=account.session.new_order_id())
        terms = ticket.instrument, ticket.side, ticket.quantity, ticket.price, ticket.tif
        await _send(account, NewOrder(0, ticket.order_id, *terms, account.capacity), ticket)
    return account.blotter.by_id[ticket.id].order


async def amend(account: Account, found: Found, body: ReplaceBody) -> Order:
    old = _changeable(found, "replaced")
    ticket = read_replacement(old.ticket, body)
    _check_client_id(account, ticket)
    if ticket.quantity <= old.filled:
        raise unprocessable(f"qty counts what has filled, so it must be above {old.filled}")
    ticket = _checked(account, ticket, ticket.quantity - old.filled, set())
    if ticket.is_stock:
        await stocks.enter(account, ticket)
    else:
        assert ticket.price is not None
        await _send(account, Replace(0, ticket.order_id, ticket.quantity, ticket.price), ticket)
    if ticket.id not in account.blotter.by_id:
        raise unprocessable("that qty had filled by then, so the rest of the order is canceled")
    return account.blotter.by_id[ticket.id].order


async def cancel(account: Account, found: Found) -> None:
    ticket = _changeable(found, "canceled").ticket
    if not ticket.is_stock:
        await _send(account, Cancel(0, ticket.order_id))
        return
    await stocks.cancel(account, [ticket.id])
    if (status := account.blotter.by_id[ticket.id].order.status) != "canceled":
        raise unprocessable(f'order is already in "{status}" state')


async def cancel_all(account: Account) -> list[Order]:
    """Gives the orders that were open. Some may have filled instead."""
    order_ids = list(account.blotter.open)
    in_stock = [order.ticket.id for order in stocks.waiting(account)]
    if in_stock:
        await stocks.cancel(account, in_stock)
    if len(in_stock) < len(order_ids):
        await _send(account, MassCancel(0, quotes=False))
    return [account.blotter.by_id[each].order for each in order_ids]


async def exercise(account: Account, symbol: str) -> None:
    """All of the position that no open order would close."""
    books, blotter = account.venue.books, account.blotter
    market = await stocks.simulated(account.venue, class_of(books, symbol), "exercise")
    if is_stock(symbol) or blotter.held(symbol) < 0:
        raise unprocessable("only a long position in an option can be exercised")
    quantity, option = blotter.available(symbol), parse_option(symbol)
    if not quantity:
        raise forbidden(f"open orders hold all of the position in {symbol}; cancel them first")
    shares = quantity * SHARES_PER_CONTRACT
    side: Side = "buy" if option.kind == "C" else "sell"
    delivery = Ticket("", "", "", market.underlying, side, shares, option.strike, "day")
    delivery = replace(delivery, closes=blotter.closed_by(delivery))
    BuyingPower(account.cash, blotter, books).check(delivery, shares)
    await market.aio.exercise(account.caller.user, symbol, quantity)
    await account.refresh()


def _check_client_id(account: Account, ticket: Ticket) -> None:
    if ticket.client_id in account.blotter.by_client_id:
        raise invalid("client_order_id must be unique")


def _checked(account: Account, ticket: Ticket, units: int, must_close: set[str]) -> Ticket:
    blotter = account.blotter
    ticket = replace(ticket, closes=blotter.closed_by(ticket))
    check_quantity(blotter, ticket, units, must_close)
    BuyingPower(account.cash, blotter, account.venue.books, ticket.replaces).check(ticket, units)
    return ticket


def _changeable(found: Found, verb: str) -> Order:
    if found.leg is not None:
        raise unprocessable(f"a leg cannot be {verb} by itself; name its mleg order")
    if found.order.ending:
        raise unprocessable(f'order is already in "{found.order.status}" state')
    return found.order


async def _send(account: Account, command: Numbered, ticket: Ticket | None = None) -> None:
    def record() -> None:
        if ticket is not None:
            account.record(replace(ticket, number=command.number))

    answer = await account.session.command(command, record)
    if isinstance(answer, Rejected):
        raise Refusal(answer.reason, answer.text)
    # The command has taken effect, so a failure to read later reports must not hide that.
    with suppress(ApiError, ConnectionFailed):
        await account.catch_up()
        if isinstance(answer, Accepted | Replaced):
            await _wait_for_auction(account, answer.ref)


async def _wait_for_auction(account: Account, ref: int) -> None:
    """Where the clock runs, a bot would otherwise look for its position before it has one."""
    auctions = account.venue.books.auctions
    if ref in auctions:
        with suppress(TimeoutError):
            async with asyncio.timeout(_AUCTION_SECONDS):
                while ref in auctions:
                    await asyncio.sleep(_POLL_SECONDS)
        await account.catch_up()
