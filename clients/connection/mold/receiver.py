"""Turns packets into an unbroken stream of messages, asking again for those that are lost."""

import asyncio
from collections.abc import Callable
from itertools import islice
from time import monotonic
from typing import Final

from spreadbook.protocol.framing import FramingError
from spreadbook.protocol.mold import MAX_REQUEST, Header, unpack

from .window import Window

SILENCE_SECONDS: Final = 3.0  # three heartbeats
_STUCK_SECONDS: Final = 1.0
_RETRY_SECONDS: Final = 0.03
_GAPS_AT_ONCE: Final = 16
_MAX_BEHIND: Final = 500_000  # messages; a replay over TCP mends so many sooner


class Unmendable(Exception):
    """Re-requests cannot bring the messages that are due."""


class Receiver:
    """It serves from one number on, until `ended` has the exception that stopped it, or None."""

    def __init__(
        self,
        session: bytes,
        first: int,
        deliver: Callable[[list[bytes]], None],
        ask: Callable[[bytes], None],
    ) -> None:
        self._loop = asyncio.get_running_loop()
        self.ended: asyncio.Future[Exception | None] = self._loop.create_future()
        self._session = session
        self._window = Window(first)
        self._deliver = deliver
        self._ask = ask
        self._asked_at: dict[int, float] = {}  # by a gap's first number
        self._heard_at = self._moved_at = monotonic()
        self._timer = self._loop.call_later(SILENCE_SECONDS, self._check)

    def stop(self, cause: Exception | None = None) -> None:
        self._timer.cancel()
        if not self.ended.done():
            self.ended.set_result(cause)

    def take(self, packet: bytes) -> None:
        if self.ended.done() or not packet.startswith(self._session):
            return
        try:
            first, messages = Header.decode(packet).first, unpack(packet)
        except FramingError:
            return
        was_level = not self._window.behind
        released = self._window.add(first, messages)
        self._heard_at = monotonic()
        if released or was_level:
            self._moved_at = self._heard_at
        if self._window.behind:
            self._ask_for_gaps()
            if was_level:
                self._check_in(_RETRY_SECONDS)
        try:
            self._deliver(released)
        except Exception as error:
            self.stop(error)

    def _check(self) -> None:
        now, behind = monotonic(), self._window.behind
        if now - self._heard_at >= SILENCE_SECONDS:
            self.stop(Unmendable("no packets are arriving"))
        elif behind > _MAX_BEHIND:
            self.stop(Unmendable(f"it is {behind} messages behind"))
        elif behind and now - self._moved_at > _STUCK_SECONDS:
            self.stop(Unmendable("re-requests are not answered"))
        elif behind:
            self._ask_for_gaps()
            self._check_in(_RETRY_SECONDS)
        else:
            self._check_in(self._heard_at + SILENCE_SECONDS - now)

    def _check_in(self, seconds: float) -> None:
        self._timer.cancel()
        self._timer = self._loop.call_later(seconds, self._check)

    def _ask_for_gaps(self) -> None:
        now, before, self._asked_at = monotonic(), self._asked_at, {}
        for gap in islice(self._window.gaps(), _GAPS_AT_ONCE):
            asked_at = before.get(gap.start)
            if asked_at is None or now - asked_at >= _RETRY_SECONDS:
                count = min(gap.stop - gap.start, MAX_REQUEST)
                self._ask(Header(self._session, gap.start, count).encode())
                asked_at = now
            self._asked_at[gap.start] = asked_at
