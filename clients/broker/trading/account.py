"""One participant's account, kept up to date with the exchange."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from spreadbook.protocol.commands import Ping
from spreadbook.protocol.terms import Capacity

from ...connection.errors import ConnectionFailed
from ...connection.folder import Folder
from ...control.link import ControlLink
from ..errors import unavailable
from ..keys import Caller
from ..venue import Venue
from .blotter import Blotter, Execution, Order
from .line import Line
from .store import Entry, Opened, Store
from .updates import Updates
from .views import show_update


class Account:
    def __init__(
        self, venue: Venue, store: Store, link: ControlLink | None, caller: Caller, opened: Opened
    ) -> None:
        self.venue = venue
        self.caller = caller
        self.opened = opened
        self.now = opened.time  # as of the last `refresh`
        self.capacity: Capacity = "member"
        self.updates = Updates()
        self.stock_lock = asyncio.Lock()  # so that a stock order ends in only one way
        self._store = store
        self._link = link
        self._acting = asyncio.Lock()
        self._logging_in = asyncio.Lock()
        self._told_through: int | None = None  # the last report that the streams could have heard
        self._start_afresh()

    @property
    def cash(self) -> int:
        return self.opened.cash + self.blotter.positions.received

    async def refresh(self) -> None:
        """Hear all that has happened, logging in again if another login has displaced ours."""
        for _ in range(2):  # the first try may be what finds that out
            await self._log_in()
            await self.catch_up()
            if not self.line.has_ended:
                return
        raise unavailable(f"another program keeps logging in as {self.caller.user}")

    async def catch_up(self) -> None:
        """As `refresh`, but it displaces nobody."""
        await self.line.reach()
        if self._link is None:
            with suppress(ConnectionFailed, TimeoutError):  # `reach` tells of both
                await asyncio.wait_for(self.line.ask(Ping(0)), self.line.silence_seconds)
            self.now, last_report = await self.venue.now(), 0
        else:
            # A ping would wait out the participant's delay, and this call does not.
            reply = await asyncio.to_thread(self._link.call, "now")
            self.now, last_report = reply.result, reply.last_reports.get(self.caller.user, 0)
        await self.venue.settle()
        await self.line.reach(last_report)

    @asynccontextmanager
    async def acting(self) -> AsyncIterator[None]:
        """One change at a time, each judged with all the earlier ones counted in."""
        async with self._acting:
            await self.line.until_answered()
            await self.refresh()
            yield

    def record(self, entry: Entry) -> None:
        self._store.add(entry)
        self.blotter.note(entry)

    async def _log_in(self) -> None:
        async with self._logging_in:
            if self._told_through is not None and not self.line.has_ended:
                return
            if self._told_through is not None:
                self._told_through = max(self._told_through, self.line.next_report - 1)
            self._start_afresh()
            try:
                await self.line.connect()
            except BaseException:
                await self.line.close()
                raise
            self._told_through = self.line.next_report - 1

    def _start_afresh(self) -> None:
        folder, user = Folder(self.venue.folder.path), self.caller.user
        self.capacity = "customer" if "customer" in folder.roles(user) else "member"
        self.blotter = Blotter(user, self._store.entries[user], self._tell)
        self.line = Line(folder, self.caller, self.blotter.receive, self.updates.drop_all)

    def _tell(self, event: str, order: Order, execution: Execution | None) -> None:
        is_replayed = not self.line.connected and self.line.next_report - 1 <= (
            self._told_through or 0
        )
        if self.updates.readers and not is_replayed:
            self.updates.send(show_update(self.blotter, event, order, execution))
