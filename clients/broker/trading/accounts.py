"""Every account that has been used, and the task that watches their stock orders."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from decimal import Decimal
from typing import Final

from spreadbook.protocol import feed
from spreadbook.protocol.prices import parse_price
from spreadbook.protocol.tolerant import read_report

from ...connection.errors import ConnectionFailed
from ...control.link import ControlLink
from ..errors import ApiError
from ..keys import Caller
from ..venue import Venue
from . import stocks
from .account import Account
from .ledger.blotter import Blotter
from .ledger.store import Opened, Store

OPENING_CASH: Final = Decimal(100_000)
# A close is among these too, since it clears the stock's prices.
_STOCK_EVENTS: Final = feed.AwayChanged, feed.TradingStatus, feed.Reset


class Accounts:
    def __init__(self, venue: Venue, store: Store, cash: Decimal) -> None:
        self._venue = venue
        self._store = store
        self._cash = parse_price(cash)
        self._link = None if venue.sandbox is None else ControlLink(venue.folder.path)
        self._accounts: dict[str, Account] = {}

    async def of(self, caller: Caller) -> Account:
        """The caller's account, with all that has happened counted in."""
        if caller.user not in self._accounts:
            self._open(caller, await self._venue.now())
        account = self._accounts[caller.user]
        account.caller = caller  # its password may have been reset
        await account.refresh()
        await stocks.work(account)
        return account

    async def resume_stock_orders(self) -> None:
        """Log in for accounts that have one resting, and for no others, as a login displaces."""
        for user in filter(self._had_stock_orders_resting, list(self._store.entries)):
            with suppress(ApiError, ConnectionFailed):  # its first request tries again
                await self.of(Caller(user, self._venue.folder.password(user)))

    async def watch_stocks(self) -> None:
        """Fill stock orders as the market moves, even if their bot sends no request."""
        changed = asyncio.Event()

        def note(events: list[feed.FeedEvent]) -> None:
            if any(isinstance(event, _STOCK_EVENTS) for event in events):
                changed.set()

        self._venue.on_events.append(note)
        while await changed.wait():
            changed.clear()
            for account in list(self._accounts.values()):
                with suppress(ApiError, ConnectionFailed):  # the next request tries again
                    await _work_stocks(account)

    async def close(self) -> None:
        for account in self._accounts.values():
            account.updates.drop_all()
            await account.session.close()
        if self._link is not None:
            self._link.close()

    def _had_stock_orders_resting(self, user: str) -> bool:
        blotter = Blotter(user, self._store.entries[user], lambda *_: None)
        if not blotter.open:  # Until the reports are read, it has stock orders alone.
            return False
        for report in map(read_report, self._store.reports[user]):
            if report is not None:
                blotter.receive(report)
        return any(order.ticket.is_stock for order in blotter.open.values())

    def _open(self, caller: Caller, now: int) -> None:
        if caller.user in self._accounts:  # another request got here first
            return
        entries = self._store.entries[caller.user]
        if not entries:
            self._store.add(Opened(caller.user, now, self._cash))
        opened = next(entry for entry in entries if isinstance(entry, Opened))
        self._accounts[caller.user] = Account(self._venue, self._store, self._link, caller, opened)


async def _work_stocks(account: Account) -> None:
    if stocks.waiting(account) and not account.session.has_ended:
        await account.catch_up()
        await stocks.work(account)


@asynccontextmanager
async def open_accounts(venue: Venue, cash: Decimal | None) -> AsyncIterator[Accounts]:
    """`cash` is what a new account starts with."""
    with Store(venue.folder.path) as store:
        accounts = Accounts(venue, store, OPENING_CASH if cash is None else cash)
        watching = asyncio.create_task(accounts.watch_stocks())
        try:
            await accounts.resume_stock_orders()
            yield accounts
        finally:
            watching.cancel()
            await asyncio.wait([watching])
            await accounts.close()
