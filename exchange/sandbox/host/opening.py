"""Opens a sandbox's folder, and brings its market back to where it was."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from time import time_ns
from typing import Final

from spreadbook.clients.market.participant import ROLES
from spreadbook.protocol.folder import CONFIG_FILE
from spreadbook.protocol.settings import SECOND

from ...config.reading import load_config
from ...config.sections import Config
from ...journal.files import FileJournal
from ...process.errors import UserError
from ...server import Server
from . import calendar
from .clock import SandboxClock
from .holdings import keep_counting
from .running import Running
from .state import OPERATOR, STATE_FILE, SandboxState, load_state, remove_drafts

# No two commands share a time, so the journal's runs a little ahead of a clock that stands still.
_DRIFT: Final = SECOND // 100


@asynccontextmanager
async def open_sandbox(folder: Path) -> AsyncIterator[Running]:
    """Users can log in only once it is entered, with the market quoted."""
    state, config = load_state(folder), load_config(folder)
    _check_agree(state, config)
    clock = SandboxClock(state.now)
    journal = FileJournal.in_folder(folder, config.journal.segment_bytes)
    async with AsyncExitStack() as stack:
        server = await stack.enter_async_context(Server(config, journal, clock, None, time_ns))
        remove_drafts(folder)
        with server.gateway.logins.admitting_only(state.passwords):
            was_cut_short = server.sequencer.venue.time - clock() > _DRIFT
            if was_cut_short:  # it was killed with its journal ahead of its last save
                clock.jump_to(server.sequencer.venue.time)
            running = Running(state, server, clock)
            await keep_counting(state.holdings, server.sequencer)
            await stack.enter_async_context(running.operator)
            await stack.enter_async_context(running.simulation)
            await _make_markets(running, was_cut_short)
        yield running
        await running.sequencer.flush()
        running.save()


async def _make_markets(running: Running, was_cut_short: bool) -> None:
    state, simulation = running.state, running.simulation
    has_crashed, state.crashed_with = state.crashed_with is not None, None
    for name, class_state in state.classes.items():
        await simulation.make_market(name, class_state)
        if not has_crashed:  # a crash renews no size
            simulation.quoters[name].reprice(class_state.priced_at)
    if was_cut_short:
        await calendar.advance(running, running.clock())
    running.clock.run(state.live)
    await running.settle()
    if has_crashed or was_cut_short:
        running.save()  # or a later start would take this crash for its own


def _check_agree(state: SandboxState, config: Config) -> None:
    logins = {*ROLES, OPERATOR}
    for file, missing in (
        (STATE_FILE, logins - state.passwords.keys()),
        (CONFIG_FILE, logins - config.participants.keys()),
        (CONFIG_FILE, state.classes.keys() - config.classes.keys()),
    ):
        if missing:
            raise UserError(
                f"{config.folder / file} lacks {min(missing)}, which the sandbox needs; "
                "restore it, or name a new folder"
            )
