"""Decides when a running server takes a snapshot."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from spreadbook.protocol.commands import NoteSnapshot

from ...journal.records import JournalError, Record
from ...process.log import log
from ..recovery import save_snapshot
from ..sequencer import Sequencer

TakeSnapshot = Callable[[int], Awaitable[None]]
"""Has a snapshot taken after that record, without the help of the server's loop."""


class Snapshots:
    def __init__(
        self, sequencer: Sequencer, every_commands: int, last_at: int, take: TakeSnapshot
    ) -> None:
        self._take_elsewhere = take
        self._sequencer = sequencer
        self._every = every_commands
        self._last_at = last_at  # in commands
        self._task: asyncio.Task[None] | None = None
        self.failures = 0

    def begin(self) -> None:
        self._sequencer.venue.engine.core.snapshot_wanted = False  # whoever asked has been cut off
        self._sequencer.listeners.append(self._consider)

    async def take_last(self) -> None:
        await self.cancel()
        venue, journal = self._sequencer.venue, self._sequencer.journal
        try:
            await save_snapshot(journal, venue)
        except (JournalError, OSError) as error:
            log.error("the snapshot failed", cause=str(error))

    async def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()
            with suppress(asyncio.CancelledError):
                await self._task
            self._task = None

    def _consider(self, record: Record | None = None) -> None:
        venue = self._sequencer.venue
        asked = venue.engine.core.snapshot_wanted
        if self._task is None and (asked or venue.commands - self._last_at >= self._every):
            self._last_at, venue.engine.core.snapshot_wanted = venue.commands, False
            self._task = asyncio.create_task(self._take(self._sequencer.durable_records, asked))

    async def _take(self, number: int, asked: bool) -> None:
        cause = ""
        try:
            await self._take_elsewhere(number)
            log.info("snapshot taken", record=number)
        except (JournalError, OSError) as error:
            cause = str(error)[:1000]
            self.failures += 1
            log.error("the snapshot failed", cause=cause)  # the journal still holds it all
        if asked:
            self._sequencer.submit_own(NoteSnapshot(0, number, cause))
        self._task = None
        if self._sequencer.venue.engine.core.snapshot_wanted:
            self._consider()
