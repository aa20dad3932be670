"""One connection of any protocol, and the limits that keep it from harming the others.

Input is handled in short turns. A connection with more to say, or over its rate, or ahead of the
disk, is not read until its next turn, so TCP itself slows the sender and nothing is discarded.
Output is never waited for: a reader that lets too much pile up is dropped.
"""

import asyncio
from collections.abc import Coroutine
from typing import Any, ClassVar, Final, cast

from ..journal.records import Stream
from ..process.log import log
from .connections import SPARE_SECONDS
from .delays import DelayedInput
from .handshakes import arrivals
from .services import Services

TURN_BYTES: Final = 16 << 10
CHECK_SECONDS: Final = 0.25  # between calls of each connection's `check`
LINGER_SECONDS: Final = 2.0  # for the last words of a closing connection to be read
_MOST_DELAYED_BYTES: Final = 16 << 20  # beyond it, the sender waits
_POLL_SECONDS: Final = 0.002


class Link(asyncio.Protocol):
    TRADES: ClassVar[bool] = True
    may_be_operator = False
    transport: asyncio.Transport

    def __init__(self, services: Services) -> None:
        self.services = services
        self.limits = services.config.limits
        self.loop = asyncio.get_running_loop()
        self.user = ""  # once logged in
        self.peer = ""
        self.closed = False
        self.arrival = next(arrivals)
        self.opened_at = self.heard_at = self.spoke_at = self.loop.time()
        self.lateness = 0.0  # seconds by which the input in hand was delayed
        self._delayed = DelayedInput(self._arrive)
        self._is_early = False  # the input in hand came with the login, and is not due yet
        self._is_queued = False  # its login waits for an earlier connection's delayed input
        self._holds = 0  # reasons not to read just now
        self._allowance = float(self.limits.messages_per_second)
        self._allowance_at = self.opened_at
        self._excused_bytes = 0
        self._writable = asyncio.Event()
        self._writable.set()
        self._tasks: set[asyncio.Task[None]] = set()

    # What a protocol provides.

    def feed(self, data: bytes) -> None:
        raise NotImplementedError

    def take_turn(self, max_messages: int) -> int:
        """Handle some whole messages, and say how many. 0 means that none has arrived."""
        raise NotImplementedError

    def has_input(self) -> bool:
        raise NotImplementedError

    def keep_alive(self, now: float) -> None:
        raise NotImplementedError

    def farewell(self, cause: str) -> bytes:
        raise NotImplementedError

    def deliver(self, stream: Stream) -> None:
        """Reports for its participant have become durable."""

    def leave(self) -> None:
        """The connection is over. Called once."""

    def displace(self) -> None:
        """Its participant has another order-entry connection now."""

    def stop(self) -> None:
        """The server is stopping. What is journaled now is still delivered."""
        self.hold()

    # Input.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.peer = (transport.get_extra_info("peername") or ("",))[0]
        self.services.connections.add(self)

    def data_received(self, data: bytes) -> None:
        if self._delayed.pieces or (self.user in self.services.delays and self.TRADES):
            self._delay(data)
        else:
            self._arrive(data, 0.0)

    def delay_input_in_hand(self) -> None:
        """What came right behind a login was read before its sender was known."""
        if self.user in self.services.delays and self.has_input():
            self._is_early = True
            self._delay(b"")

    async def catch_up(self) -> None:
        """Wait until delayed input is handled, and if the peer has left, until the end."""
        if self._delayed.pieces:
            await self._handle_delayed()
            while not self.closed and self.transport.is_closing():
                await asyncio.sleep(_POLL_SECONDS)

    async def _handle_delayed(self) -> None:
        await self._delayed.wait()
        while not self.closed and self.has_input():
            await asyncio.sleep(_POLL_SECONDS)

    async def wait_for_earlier_input(self, user: str) -> None:
        self._is_queued = True
        await self.services.connections.catch_up(user)
        self._is_queued = False

    def _delay(self, data: bytes) -> None:
        if self.closed:
            return
        seconds = self.services.delays.get(self.user, 0.0)
        self._delayed.add(data, seconds)
        if self._delayed.size > _MOST_DELAYED_BYTES:
            self.hold()
            self.spawn(self._release_when_due())

    async def _release_when_due(self) -> None:
        await self._delayed.wait()
        self.release()

    def _arrive(self, data: bytes, lateness: float) -> None:
        if not self.closed:
            self.heard_at, self.lateness, self._is_early = self.loop.time(), lateness, False
            self.feed(data)
            self._turn()

    def hold(self) -> None:
        self._holds += 1
        if self._holds == 1 and not self.closed and not self.transport.is_closing():
            self.transport.pause_reading()

    def release(self) -> None:
        self._holds -= 1
        if self._holds == 0 and not self.closed:
            self.heard_at = self.loop.time()  # the silence was ours
            if not self.transport.is_closing():
                self.transport.resume_reading()
            self._turn()

    def _turn(self) -> None:
        if self._holds or self.closed or self._is_early:
            return
        sequencer = self.services.sequencer
        if not sequencer.has_room:
            self.hold()
            sequencer.when_room(self.release)
            return
        allowed = self._refill()
        if allowed < 1:
            self.hold()
            self.loop.call_later(max(1 / self.limits.messages_per_second, 0.002), self.release)
            return
        self._allowance -= self.take_turn(allowed)
        if not self.closed and self.has_input():
            self.hold()
            self.loop.call_soon(self.release)

    def _refill(self) -> int:
        """A token bucket that holds one second's messages."""
        rate, now = self.limits.messages_per_second, self.heard_at
        self._allowance = min(rate, self._allowance + (now - self._allowance_at) * rate)
        self._allowance_at = now
        return int(self._allowance)

    # Output.

    def write(self, data: bytes) -> None:
        if self.closed or self.transport.is_closing():
            return
        self.spoke_at = self.loop.time()
        # Judged before the write, so that one large record does not drop a prompt reader.
        unsent = self.transport.get_write_buffer_size()
        self._excused_bytes = min(self._excused_bytes, unsent)
        if unsent > self.limits.unsent_bytes + self._excused_bytes:
            self.drop_slow_reader(unsent)
        elif data:
            self.transport.write(data)

    def drop_slow_reader(self, unsent: int) -> None:
        log.warning("dropped a slow reader", user=self.user, peer=self.peer, unsent=unsent)
        self.services.connections.dropped_readers += 1
        self._end()
        self.transport.abort()  # close() would wait for it to read

    def write_snapshot(self, data: bytes) -> None:
        """Write something that may alone be larger than the limit on unsent bytes."""
        self.write(data)
        self._excused_bytes += len(data)

    def pause_writing(self) -> None:
        self._writable.clear()

    def resume_writing(self) -> None:
        self._writable.set()

    async def writable(self) -> None:
        await self._writable.wait()

    # Life and death.

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        """Run something for as long as the connection lasts."""
        task = self.loop.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)

    @property
    def refusal(self) -> str:
        """Why the client should be at another server, if it should."""
        return self.services.why_closed(self.TRADES)

    def check(self, now: float) -> None:
        if self.user and self.refusal:
            self.drop(self.refusal)
        elif self.user:
            if self._holds or self._delayed.pieces:
                self.heard_at = now
            self.keep_alive(now)
        elif self._is_queued:
            self.opened_at = now
        elif now - self.opened_at > self.limits.login_seconds:
            self.drop(f"no login within {self.limits.login_seconds:g} seconds")
        elif now - self.opened_at > SPARE_SECONDS and self._idles_in_a_spare_place():
            self.drop(self.services.connections.why_full)

    def _idles_in_a_spare_place(self) -> bool:
        return self.may_be_operator and not self._holds and self.services.connections.is_full

    def drop(self, cause: str) -> None:
        if not self.closed:
            log.warning("dropped a connection", user=self.user, peer=self.peer, cause=cause)
            self.close(self.farewell(cause))

    def close(self, last_words: bytes = b"") -> None:
        if self.closed:
            return
        if last_words and not self.transport.is_closing():
            self.transport.write(last_words)
        self._end()
        self.transport.close()
        self.loop.call_later(LINGER_SECONDS, self.transport.abort)

    def abort(self) -> None:
        self._end()
        self.transport.abort()

    def connection_lost(self, error: Exception | None) -> None:
        if self._delayed.pieces:  # what it sent before it left still takes effect
            last_words = self.loop.create_task(self._handle_delayed())
            last_words.add_done_callback(self._forget)
            self._tasks.add(last_words)
        else:
            self._forget()

    def _forget(self, _: object = None) -> None:
        self._end()
        self.services.connections.open.discard(self)

    def _end(self) -> None:
        if not self.closed:
            self.closed = True
            self._delayed.discard()
            for task in self._tasks:
                task.cancel()
            self.leave()

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and task.exception() is not None:
            log.error("a connection failed", user=self.user, exc_info=task.exception())
            self.drop("the server failed to serve this connection")
