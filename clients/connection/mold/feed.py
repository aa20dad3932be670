"""A feed that listens to MoldUDP64, and holds a TCP connection only while it needs one.

It needs one for its snapshot, for a `sync`, for an event that no packet holds, and when re-requests
cannot help. Both copies of the feed have the same numbers, so it changes over at the end of a run.
"""

import asyncio
import logging
from collections import deque
from contextlib import suppress
from time import monotonic
from typing import Any, Final

from spreadbook.protocol import feed
from spreadbook.protocol.codec import MALFORMED, decode_event, encode
from spreadbook.protocol.framing import LOGOUT, packet
from spreadbook.protocol.mold import session_field

from ..errors import ConnectionFailed
from ..feed import Feed
from ..soup import Interrupted
from .receiver import Receiver, Unmendable
from .sockets import Sockets

_STAY_AFTER_SYNC_SECONDS: Final = 0.5  # so that a program which syncs often logs in once
_STAY_AFTER_FAILURE_SECONDS: Final = 5.0
_SPARE_PACKETS: Final = 1_024
# A message is an array of under 16 items, so its type number is its second byte.
_MARK: Final = encode(feed.Mark("", 0, 0))[1:2]
_OVERSIZED: Final = encode(feed.Oversized(0))[1:2]

_log: Final = logging.getLogger("spreadbook")


class _NeedsTcp(Exception):
    """Nothing is wrong, but the next run cannot be had from packets."""


class MoldFeed(Feed):
    def __init__(self, mold: str, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._sockets = Sockets(mold, self._heard)
        self._receiver: Receiver | None = None
        self._spare: deque[bytes] = deque(maxlen=_SPARE_PACKETS)  # heard while TCP was in use
        self._partial: list[bytes] = []  # a run whose mark has yet to come
        self._server: tuple[Any, ...] = ()  # the last one logged in to, which takes re-requests
        self._has_left_tcp = False
        self._hears_packets = True  # until it finds otherwise
        self._tcp_until = 0.0

    @property
    def connected(self) -> bool:
        return self._has_left_tcp or super().connected

    @property
    def on_mold(self) -> bool:
        return self._receiver is not None and not self._receiver.ended.done()

    async def connect(self) -> None:
        try:
            await self._sockets.open(self.addresses)  # first, so that the snapshot meets packets
            await super().connect()
        except BaseException:
            self._sockets.close()
            raise

    async def sync(self) -> None:
        self._tcp_until = max(self._tcp_until, monotonic() + _STAY_AFTER_SYNC_SECONDS)
        if self._receiver is not None:
            self._receiver.stop()
        await super().sync()

    def synced(self) -> None:
        super().synced()
        if self._socket is not None and self._may_leave_tcp():
            self._server = self._socket.transport.get_extra_info("peername")
            self._has_left_tcp = True
            self.write(packet(LOGOUT))
            raise Interrupted("going over to MoldUDP64")

    def ended(self) -> None:
        self._has_left_tcp = False
        self._sockets.close()
        super().ended()

    async def _reconnect(self) -> None:
        if self._has_left_tcp:
            self.addresses.insert(0, self.addresses.pop())  # that server did not fail
            if self._asked is None:
                await self._listen()
            with suppress(ConnectionFailed):
                await self._connect_to_any()
                return
            self._has_left_tcp = False
        await super()._reconnect()

    def accepted(self, sequence: int) -> None:
        super().accepted(sequence)
        self._has_left_tcp = False

    def _may_leave_tcp(self) -> bool:
        is_level = self._asked is None and self.next_number() > 0
        return is_level and self._hears_packets and monotonic() >= self._tcp_until

    def _heard(self, data: bytes) -> None:
        if self._receiver is not None:
            self._receiver.take(data)
        elif not self.session or data.startswith(session_field(self.session)):
            self._spare.append(data)
            self._hears_packets = True
            if self._socket is not None and not self._has_left_tcp and self._may_leave_tcp():
                self._ask(feed.Sync())  # its answer is the place to change over

    async def _listen(self) -> None:
        """Take the feed from packets, until TCP is needed."""
        self._partial = []
        receiver = self._receiver = Receiver(
            session_field(self.session),
            self.next_number(),
            self._take_messages,
            lambda request: self._sockets.ask(request, self._server),
        )
        try:
            while self._spare:
                receiver.take(self._spare.popleft())
            cause = await asyncio.shield(receiver.ended)
        finally:
            receiver.stop()
            self._receiver = None
        if isinstance(cause, (Unmendable, Interrupted, *MALFORMED)):
            _log.warning("using TCP in place of MoldUDP64 at %s: %s", self._sockets.address, cause)
            self._hears_packets = False
            self._tcp_until = monotonic() + _STAY_AFTER_FAILURE_SECONDS
        elif cause is not None and not isinstance(cause, _NeedsTcp):
            raise cause

    def _take_messages(self, messages: list[bytes]) -> None:
        for message in messages:
            self._partial.append(message)
            if message[1:2] == _MARK:
                run, self._partial = self._partial, []
                self._take_run(run)

    def _take_run(self, run: list[bytes]) -> None:
        mark = decode_event(run[-1])
        if type(mark) is not feed.Mark or mark.sequence != self.sequence + len(run):
            raise Unmendable("a run's mark does not have its number")
        if self._classes and mark.underlying not in self._classes:
            self.sequence = mark.sequence
        elif _OVERSIZED in [message[1:2] for message in run]:
            raise _NeedsTcp
        else:
            self.take(run)
