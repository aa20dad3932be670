"""One participant's account, kept up to date with the exchange."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from msgspec.structs import replace

from spreadbook.protocol.commands import Ping
from spreadbook.protocol.terms import Capacity

from ...connection.errors import ConnectionFailed
from ...connection.folder import Folder
from ...control.link import ControlLink
from ..errors import unavailable
from ..keys import Caller
from ..venue import Venue
from .ledger.blotter import Blotter, Execution, Order
from .ledger.store import Entry, Opened, Store, Ticket
from .session import AccountSession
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
        self.blotter, self.session = self._new_session(venue.folder, 1)

    @property
    def cash(self) -> int:
        return self.opened.cash + self.blotter.positions.received

    async def refresh(self) -> None:
        """Read every report so far, logging in again if another login has displaced ours."""
        for _ in range(2):  # the first try may be what detects that
            await self._log_in()
            await self.catch_up()
            if not self.session.has_ended:
                return
        raise unavailable(f"another program keeps logging in as {self.caller.user}")

    async def catch_up(self) -> None:
        """As `refresh`, but it displaces nobody."""
        await self.session.wait_ready()
        if self._link is None:
            with suppress(ConnectionFailed, TimeoutError):  # `wait_ready` raises for both
                await asyncio.wait_for(self.session.ask(Ping(0)), self.session.silence_seconds)
            self.now, last_report = await self.venue.now(), 0
        else:
            # A ping would wait out the participant's delay, and this call does not.
            reply = await asyncio.to_thread(self._link.call, "now")
            self.now, last_report = reply.result, reply.last_reports.get(self.caller.user, 0)
        await self.venue.settle()
        await self.session.wait_ready(last_report)

    @asynccontextmanager
    async def acting(self) -> AsyncIterator[None]:
        """One change at a time, each judged with all the earlier ones counted in."""
        async with self._acting:
            await self.session.until_answered()
            await self.refresh()
            yield

    def record(self, entry: Entry) -> None:
        if isinstance(entry, Ticket):
            entry = replace(entry, time=max(entry.time, self.blotter.next_order_time))
        self._store.add(entry)
        self.blotter.note(entry)

    async def _log_in(self) -> None:
        """It replays into a new blotter, which nobody reads until that is complete."""
        async with self._logging_in:
            if self.session.is_open:
                return
            folder = Folder(self.venue.folder.path)  # as it is now, since roles can change
            blotter, session = self._new_session(folder, self.session.next_report)
            await session.connect()
            self.blotter, self.session = blotter, session
            self.capacity = "customer" if "customer" in folder.roles(session.user) else "member"

    def _new_session(self, folder: Folder, first_new_report: int) -> tuple[Blotter, AccountSession]:
        def notify(event: str, order: Order, execution: Execution | None) -> None:
            is_new = session is self.session or session.next_report > first_new_report
            if is_new and self.updates.readers:
                self.updates.send(show_update(blotter, event, order, execution))

        blotter = Blotter(self.caller.user, self._store.entries[self.caller.user], notify)
        session = AccountSession(
            folder, self.caller, self._store, blotter.receive, self.updates.drop_all
        )
        return blotter, session
