"""Sends a subscriber the feed from an old number, out of the journal, until it has caught up.

The journal is read at the subscriber's pace. What is published meanwhile waits in memory, since a
busy venue would always have moved on by the end of a read. If too much waits it is let go, and the
journal is read again. So however far behind a subscriber is, it is not dropped for that.
"""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from typing import Final

from spreadbook.protocol.framing import skip_frames

from ..journal.interface import SharedJournal
from ..journal.records import JournalError, Record, Stream
from ..process.log import log
from ..sequencing.numbering import numbered
from ..sequencing.resend import stored_feed
from ..sequencing.sequencer import Sequencer
from .publisher import Publisher
from .subscriptions import Reader, Subscription

_TURN_BYTES: Final = 16 << 10
_MOST_WAITING_BYTES: Final = 16 << 20
_POLL_SECONDS: Final = 0.005


async def can_replay(sequencer: Sequencer, wanted: int) -> bool:
    """Whether number `wanted` is in the journal, or is the next to be given."""
    await _follow_up_to(sequencer, wanted - 1)
    if wanted > sequencer.durable_feed:
        return wanted == sequencer.durable_feed + 1
    try:
        return await anext(stored_feed(sequencer, wanted), None) is not None
    except JournalError as error:
        log.warning("cannot replay the feed", number=wanted, cause=str(error))
        return False


async def _follow_up_to(sequencer: Sequencer, number: int) -> None:
    """A subscriber may have had more from another server than this one has applied yet."""
    if number <= sequencer.durable_feed or not isinstance(sequencer.journal, SharedJournal):
        return
    async for record in sequencer.journal.read(sequencer.durable_records + 1):
        while sequencer.durable_records < record.number:
            await asyncio.sleep(_POLL_SECONDS)
        if number <= sequencer.durable_feed:
            return


class Replay:
    def __init__(
        self, sequencer: Sequencer, publisher: Publisher, reader: Reader, wanted: Subscription
    ) -> None:
        self._sequencer = sequencer
        self._publisher = publisher
        self._reader = reader
        self._wanted = wanted
        self._next = 0  # the first number that has not been sent
        self._waiting: deque[tuple[Stream, int]] = deque()  # each with its first number
        self._waiting_bytes = 0

    async def run(self, first: int) -> None:
        """Send all from `first` on, and then leave the reader to the publisher."""
        self._next = first
        self._sequencer.listeners.append(self._keep)
        try:
            while self._next <= self._sequencer.durable_feed:
                await self._send(stored_feed(self._sequencer, self._next))
                await self._send(self._kept())
        except JournalError as error:
            log.warning("cannot replay the feed", number=self._next, cause=str(error))
            self._publisher.subscribe(self._reader, self._wanted)
        else:
            self._publisher.join(self._reader, self._wanted)
            self._publisher.sync(self._reader)
        finally:
            self._sequencer.listeners.remove(self._keep)

    def _keep(self, record: Record) -> None:
        if self._waiting_bytes > _MOST_WAITING_BYTES:
            self._waiting.clear()
            self._waiting_bytes = 0
        self._waiting += numbered(record)
        self._waiting_bytes += sum(len(stream.frames) for stream in record.feed)

    async def _kept(self) -> AsyncIterator[tuple[Stream, int]]:
        while self._waiting and self._waiting[0][1] <= self._next:
            stream, first = self._waiting.popleft()
            self._waiting_bytes -= len(stream.frames)
            if first == self._next:
                yield stream, first

    async def _send(self, streams: AsyncIterator[tuple[Stream, int]]) -> None:
        listed = self._sequencer.venue.engine.core.listings.classes
        parts: list[bytes] = []
        size = 0
        try:
            async for stream, first in streams:
                if self._wanted.covers(stream.name):
                    frames = skip_frames(stream.frames, self._next - first)
                    parts.append(self._wanted.of_run(listed[stream.name], frames))
                self._next = first + stream.count + 1
                size += len(stream.frames)
                if size >= _TURN_BYTES:
                    self._write(parts)
                    size = 0
                    await asyncio.sleep(0)
                    await self._reader.writable()
        finally:
            self._write(parts)

    def _write(self, parts: list[bytes]) -> None:
        if data := b"".join(parts):
            self._reader.write_snapshot(data)
        parts.clear()
