"""Puts commands in one order, and lets nothing out until the journal holds it.

While one record is being made durable, the commands that arrive are applied and gather into the
next. So a lone order costs one sync, and a flood shares each sync among thousands.
"""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from time import monotonic
from typing import Any, Final

from spreadbook.protocol.codec import encode
from spreadbook.protocol.commands import Command, Tick
from spreadbook.protocol.settings import SECOND

from ..engine.state.accounts import SYSTEM
from ..journal.interface import Journal
from ..journal.records import Record
from .clock import Clock
from .venue import Malformed, Venue

MAX_BATCH_BYTES: Final = 128 << 10  # of commands; beyond it, senders wait for the disk

Callback = Callable[[], None]


@dataclass
class Batch:
    record: Record
    feed_sequence: int  # the last number that it gave
    begun_at: float  # when its first command came
    then: list[Callback] = field(default_factory=list)


class Sequencer:
    def __init__(self, venue: Venue, journal: Journal, clock: Clock, wall_clock: Clock) -> None:
        self.venue = venue
        self.journal = journal
        self.clock = clock  # the time on commands, reports and the feed
        self.wall_clock = wall_clock  # for what a peer compares with its own clock
        self.listeners: list[Callable[[Record], None]] = []  # told of each durable record
        self.on_timing: Callable[[float, float], None] = lambda sync, in_all: None  # in seconds
        self.durable_records = venue.records
        self.durable_reports = dict(venue.report_counts)
        self.durable_feed = venue.feed_sequence  # it counts a record before listeners are told
        self._loop = asyncio.get_running_loop()
        self.failure: asyncio.Future[BaseException] = self._loop.create_future()
        self._batches: deque[Batch] = deque()  # sealed; the first is being written
        self._unsealed_bytes = 0
        self._begun_at = self._writing_since = monotonic()
        self._waiting: deque[Callback] = deque()
        self._timer: asyncio.TimerHandle | None = None
        self._stopped = False

    @property
    def has_room(self) -> bool:
        return self._unsealed_bytes < MAX_BATCH_BYTES

    @property
    def stalled_seconds(self) -> float:
        """How long the record that is being written has taken so far."""
        return monotonic() - self._writing_since if self._batches else 0.0

    def submit(self, sender: str, payloads: list[bytes]) -> None:
        """Apply a participant's encoded commands. Raises Malformed at one that is not."""
        now = self.clock()
        self._pass_time(now)
        self._apply(sender, payloads, now)

    def submit_own(self, command: Command) -> None:
        self.submit(SYSTEM, [encode(command)])

    def when_room(self, callback: Callback) -> None:
        self._waiting.append(callback)

    def when_durable(self, callback: Callback) -> None:
        """Call back once all commands so far are delivered, and before any later one is."""
        self.seal()
        if self._batches:
            self._batches[-1].then.append(callback)
        elif not self.failure.done():
            callback()

    async def flush(self) -> None:
        """Wait until all commands so far are delivered, or the journal has failed."""
        done: asyncio.Future[Any] = self._loop.create_future()
        self.when_durable(lambda: done.set_result(None))
        await asyncio.wait([done, self.failure], return_when=asyncio.FIRST_COMPLETED)

    def check_deadline(self) -> None:
        """Fire the engine's timers that are due, and wait for the next."""
        self._stop_timer()
        now = self.clock()
        self._pass_time(now)
        deadline = self.venue.engine.deadline()
        if deadline is not None and not self._halted:
            # At most a second, in case the wall clock is stepped meanwhile.
            wait = min((deadline - now) / SECOND, 1.0)
            self._timer = self._loop.call_later(wait, self.check_deadline)

    def stop(self) -> None:
        """Apply nothing more, not even a timer, so that a flush leaves the journal level."""
        self._stopped = True
        self._stop_timer()

    def seal(self) -> None:
        """End the record here. Nothing is delivered before this returns."""
        if self._close_batch() and len(self._batches) == 1:
            self._write_soon()

    def fail(self, error: BaseException) -> None:
        """Stop for good. What is in memory may be ahead of the journal, and must not be seen."""
        if not self.failure.done():
            self.failure.set_result(error)

    def deliver(self, record: Record, feed_sequence: int) -> None:
        self.durable_records, self.durable_feed = record.number, feed_sequence
        for stream in record.reports:
            self.durable_reports[stream.name] = stream.last
        for listener in self.listeners:
            listener(record)

    @property
    def _halted(self) -> bool:
        return self._stopped or self.failure.done()

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None

    def _pass_time(self, now: int) -> None:
        deadline = self.venue.engine.deadline()
        if deadline is not None and deadline <= max(now, self.venue.time + 1):
            self._apply(SYSTEM, [encode(Tick(0))], now)

    def _apply(self, sender: str, payloads: list[bytes], now: int) -> None:
        if self._halted:
            return
        if not self.venue.unsealed:
            self._begun_at = monotonic()
            if not self._batches:
                self._loop.call_soon(self._seal_if_idle)  # after the other sockets that are ready
        self._unsealed_bytes += sum(map(len, payloads))
        try:
            self.venue.apply(sender, payloads, now)
        except Malformed:
            raise
        except Exception as error:
            self.fail(error)  # a bug, and the books may be half changed

    def _seal_if_idle(self) -> None:
        if not self.venue.unsealed:
            self._unsealed_bytes = 0  # it was all malformed
            self._make_room()
        elif not self._batches and self._close_batch():
            self._write()
            self._make_room()

    def _close_batch(self) -> bool:
        if not self.venue.unsealed or self.failure.done():
            return False
        try:
            record = self.venue.seal()
        except Exception as error:
            self.fail(error)
            return False
        self._batches.append(Batch(record, self.venue.feed_sequence, self._begun_at))
        self._unsealed_bytes = 0
        return True

    def _write_soon(self) -> None:
        """For a caller in the middle of other work, as the journal may answer at once."""
        self._writing_since = monotonic()
        self._loop.call_soon(self._write)

    def _write(self) -> None:
        self._writing_since = monotonic()
        self.journal.append(self._batches[0].record, self._written)

    def _written(self, error: BaseException | None) -> None:
        if error is not None:
            self.fail(error)
        if self.failure.done():
            return
        batch, sync_seconds = self._batches.popleft(), monotonic() - self._writing_since
        if self._batches:
            self._write_soon()
        elif self._unsealed_bytes:
            self._loop.call_soon(self._seal_if_idle)
        self.deliver(batch.record, batch.feed_sequence)
        for callback in batch.then:
            callback()
        self.on_timing(sync_seconds, monotonic() - batch.begun_at)
        self._make_room()
        if self._timer is not None or self.venue.engine.deadline() is not None:
            self.check_deadline()

    def _make_room(self) -> None:
        while self._waiting and self.has_room:
            self._waiting.popleft()()
