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
from .ledger.blotter import Blotter, Execution, Order
from .ledger.store import Entry, Opened, Store
from .line import Line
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
        self.blotter, self.line = self._start_afresh(venue.folder, 1)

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
        """It replays into a new blotter, which nobody reads until that is complete."""
        async with self._logging_in:
            if self.line.session and not self.line.has_ended:
                return
            folder = Folder(self.venue.folder.path)  # as it is now, since roles can change
            blotter, line = self._start_afresh(folder, self.line.next_report)
            await line.connect()
            self.blotter, self.line = blotter, line
            self.capacity = "customer" if "customer" in folder.roles(line.user) else "member"

    def _start_afresh(self, folder: Folder, first_unheard: int) -> tuple[Blotter, Line]:
        def tell(event: str, order: Order, execution: Execution | None) -> None:
            is_news = line is self.line or line.next_report > first_unheard
            if is_news and self.updates.readers:
                self.updates.send(show_update(blotter, event, order, execution))

        blotter = Blotter(self.caller.user, self._store.entries[self.caller.user], tell)
        line = Line(folder, self.caller, blotter.receive, self.updates.drop_all)
        return blotter, line
