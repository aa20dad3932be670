"""The two places where a scenario can play: a bare engine, or a whole server on loopback.

Both have a clock that moves only when told, and both give their books as a subscriber has them.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol, get_args

from spreadbook.clients.connection.books import Books
from spreadbook.clients.connection.feed import Feed
from spreadbook.clients.connection.session import Session
from spreadbook.protocol.commands import Command, SetParticipant, SystemCommand, Tick
from spreadbook.protocol.folder import Listener
from spreadbook.protocol.reports import Report
from spreadbook.protocol.settings import SECOND, Participant
from spreadbook.protocol.terms import Role

from ..config.passwords import hash_password, new_password
from ..config.sections import Config, Limits, ServerSection
from ..engine.engine import Engine
from ..engine.state.accounts import SYSTEM
from ..journal.files import FileJournal
from ..server import Server

START = 1_750_000_000 * SECOND
EVERY_ROLE: tuple[Role, ...] = get_args(Role)

Told = list[tuple[str, Report]]  # each with its login


class ScenarioVenue(Protocol):
    books: Books

    async def send(self, login: str, command: Command) -> Told: ...

    async def wait(self, duration: int) -> Told: ...


class EngineVenue:
    def __init__(self, logins: list[str]) -> None:
        self.engine = Engine()
        self.books = Books()
        self._now = START
        for login in logins:
            self._apply(SYSTEM, SetParticipant(0, Participant(login, EVERY_ROLE)))

    async def send(self, login: str, command: Command) -> Told:
        login = SYSTEM if isinstance(command, SystemCommand) else login
        command.number = self.engine.account(login).last_number + 1
        return self._apply(login, command) + await self.wait(0)

    async def wait(self, duration: int) -> Told:
        self._now += duration
        deadline = self.engine.deadline()
        return self._apply(SYSTEM, Tick(0)) if deadline and deadline <= self._now else []

    def _apply(self, login: str, command: Command) -> Told:
        self.engine.apply(self.engine.account(login), command, self._now)
        events = self.engine.drain()
        for shown in events.feed.values():
            for event in shown:
                self.books.apply(event)
        return [(name, report) for name, told in events.reports.items() for report in told]


class WireVenue:
    server: Server
    books: Books
    _feed: Feed

    def __init__(self) -> None:
        self._now = START
        self._sessions: dict[str, Session] = {}
        self._told: Told = []
        self._heard = asyncio.Event()

    async def start(self, logins: list[str], stack: AsyncExitStack) -> None:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="spreadbook-")))
        password = new_password()
        config = Config(folder, ServerSection(port=0), limits=Limits(connections=len(logins) + 1))
        config.participants = {login: Participant(login, EVERY_ROLE) for login in logins}
        config.password_hashes = dict.fromkeys(logins, hash_password(password, cost=1))
        self.server = Server(config, FileJournal.in_folder(folder), lambda: self._now)
        gateway = (await stack.enter_async_context(self.server)).gateway
        for login in logins:
            address = gateway.address(Listener.ORDERS)
            self._sessions[login] = Session(address, login, password, partial(self._hear, login))
        self._feed = Feed(gateway.address(Listener.FEED), logins[0], password)
        self._feed.on_events = lambda _: self._heard.set()
        self.books = self._feed.books
        for client in *self._sessions.values(), self._feed:
            await client.connect()
            stack.push_async_callback(client.close)

    async def send(self, login: str, command: Command) -> Told:
        if isinstance(command, SystemCommand):
            self.server.sequencer.submit_own(command)
        else:
            await asyncio.wait_for(self._sessions[login].ask(command), 60)
        return await self.wait(0)

    async def wait(self, duration: int) -> Told:
        sequencer = self.server.sequencer
        self._now = max(self._now, sequencer.venue.time) + duration
        sequencer.check_deadline()
        await sequencer.flush()
        async with asyncio.timeout(60):
            while not self._all_heard():
                self._heard.clear()
                await self._heard.wait()
        told, self._told = self._told, []
        return told

    def _hear(self, login: str, report: Report) -> None:
        self._told.append((login, report))
        self._heard.set()

    def _all_heard(self) -> bool:
        venue = self.server.sequencer.venue
        return self._feed.counts == venue.event_counts and all(
            session.next_report > venue.report_counts.get(login, 0)
            for login, session in self._sessions.items()
        )


@asynccontextmanager
async def open_venue(logins: list[str], wire: bool) -> AsyncIterator[ScenarioVenue]:
    if not wire:
        yield EngineVenue(logins)
        return
    async with AsyncExitStack() as stack:
        venue = WireVenue()
        await venue.start(logins, stack)
        yield venue
