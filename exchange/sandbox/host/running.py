"""A running sandbox, and what it means for its market to have settled."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.control.wire import SandboxError, bad_argument
from spreadbook.clients.market.participant import Participant
from spreadbook.clients.market.simulation import Simulation
from spreadbook.protocol.commands import Command
from spreadbook.protocol.limits import MAX_NOTE_LENGTH
from spreadbook.protocol.reasons import quoted

from ...engine.procedures.requests import Request
from ...engine.state.accounts import Account
from ...gateway.link import Link
from ...server import Server
from .clock import SandboxClock
from .state import OPERATOR, SandboxState, Trouble, save_state

# So that settling ends even while some client never stops sending.
_MOST_ROUNDS: Final = 1_000
_MOST_ROUNDS_FOR_OTHERS: Final = 20


class Running:
    def __init__(self, state: SandboxState, server: Server, clock: SandboxClock) -> None:
        self.state = state
        self.server = server
        self.clock = clock
        self.sequencer = server.sequencer
        self.core = server.sequencer.venue.engine.core  # to read, and never to change
        self.trouble = state.crashed_with or Trouble()
        self.lock = asyncio.Lock()  # a control, a live step and a reaction never overlap
        folder = Folder(server.config.folder)
        self.simulation = Simulation(folder, state.passwords, state.maker, clock)
        self.operator = Participant(folder, OPERATOR, state.passwords)
        server.gateway.delays = self.trouble.delays

    def save(self) -> None:
        self.state.now = self.clock()
        save_state(self.server.config.folder, self.state)

    def account(self, user: str) -> Account:
        if user not in self.server.config.participants or user in self.state.passwords:
            raise SandboxError("unknown_participant", f"there is no participant {quoted(user)}")
        return self.core.accounts[user]

    def send_as_server(self, command: Command) -> None:
        self.sequencer.submit_own(command)

    async def catch_up(self) -> None:
        """Wait until the simulated participants have heard all that has happened."""
        await self.simulation.feed.sync()
        for session in self.simulation.sessions:
            await session.catch_up(self.sequencer.durable_reports.get(session.user, 0))

    async def settle(self) -> None:
        """Let the simulated participants answer and the short timers run, until nothing is left."""
        venue, rounds_for_others = self.sequencer.venue, _MOST_ROUNDS_FOR_OTHERS
        for _ in range(_MOST_ROUNDS):
            commands = venue.commands
            await self.catch_up()
            if await self.simulation.react():
                continue
            if venue.commands != commands and rounds_for_others:
                rounds_for_others -= 1  # a client has sent more, which may need an answer
            elif not self._jump_to_next_timer():
                break
        await self.sequencer.flush()

    def run_timers_until(self, time: int) -> None:
        """Move the clock there, and fire each timer on the way at its own time."""
        engine = self.sequencer.venue.engine
        while (deadline := engine.deadline()) is not None and deadline <= time:
            self.clock.jump_to(deadline)
            self.sequencer.check_deadline()
            if self.sequencer.failure.done():
                break
        self.clock.jump_to(time)

    @contextmanager
    def others_waiting(self) -> Iterator[None]:
        """What users send meanwhile is left unread, so that to them a control is one event."""
        links = [
            link
            for link in self.server.gateway.connections.open
            if isinstance(link, Link) and link.TRADES and link.user not in self.state.passwords
        ]
        for link in links:
            link.hold()
        try:
            yield
        finally:
            for link in links:
                link.release()

    def _jump_to_next_timer(self) -> bool:
        if self.clock.is_running or self.trouble.timer_holds:
            return False
        # A request's own timer is its lapse, which its broker must be able to act before.
        now, running = self.clock(), self.core.procedures.running()
        times = [each.due for each in running if not isinstance(each, Request)]
        times += [x.opens_at for x in running if isinstance(x, Request) and x.opens_at > now]
        if times:
            self.run_timers_until(min(times))
        return bool(times)


def check_note(text: str) -> None:
    if len(text) > MAX_NOTE_LENGTH or not text.isprintable():
        raise bad_argument(f"{quoted(text)} is not up to {MAX_NOTE_LENGTH} printable characters")
