"""A session's commands, from when they are numbered until they are answered. No I/O.

All programs that trade under one name share its numbers, and an answer names its command only by
number. So a command that is awaited takes a number that no other program would take next. Those
that count up by one, as FIX and the first release do, first use the number that was left out below
it. Those that count as we do begin at a random place. Either way, a number that is not ours is
answered before any of ours could be mistaken.
"""

import asyncio
from collections import deque
from random import Random, SystemRandom
from typing import Final, NamedTuple

from spreadbook.protocol.codec import encode
from spreadbook.protocol.commands import Numbered
from spreadbook.protocol.framing import UNSEQUENCED, packet
from spreadbook.protocol.limits import MAX_FRAME_BYTES
from spreadbook.protocol.reports import Answer

_STEP: Final = 2
_MAX_FIRST_STEP: Final = 1 << 28


class _Kept(NamedTuple):
    number: int
    frame: bytes
    answer: asyncio.Future[Answer] | None  # cancelled if its caller has given up


class Outbox:
    def __init__(self) -> None:
        self.random: Random = SystemRandom()  # two programs may seed the shared one alike
        self.last_number = 0
        self.last_answered = 0
        self._has_asked = False
        self._unwritten: dict[int, _Kept] = {}  # on this connection, by number
        self._written: deque[_Kept] = deque()

    def __len__(self) -> int:
        return len(self._unwritten) + len(self._written)

    def start_after(self, number: int) -> None:
        self.last_number = self.last_answered = number

    def add(self, command: Numbered, answer: asyncio.Future[Answer] | None) -> int:
        """Give the command its number, and keep it."""
        if answer is None:
            step = 1
        else:
            step = _STEP if self._has_asked else self.random.randint(_STEP, _MAX_FIRST_STEP)
        number = command.number = self.last_number + step
        payload = encode(command)
        if len(payload) >= MAX_FRAME_BYTES:
            raise ValueError(f"a message holds under {MAX_FRAME_BYTES} bytes, not {len(payload)}")
        self.last_number = number
        self._has_asked |= answer is not None
        self._unwritten[number] = _Kept(number, packet(UNSEQUENCED, payload), answer)
        return number

    def discard(self, number: int) -> None:
        """Forget a command, unless the server may have it."""
        self._unwritten.pop(number, None)

    def take_frames(self) -> bytes:
        """What is to be written now, which leaves out whatever has been given up on."""
        wanted = [k for k in self._unwritten.values() if not (k.answer and k.answer.cancelled())]
        self._unwritten.clear()
        self._written += wanted
        return b"".join([kept.frame for kept in wanted])

    def resume_after(self, number: int) -> bool:
        """The server has had commands up to `number`. False if that is another program's."""
        if number > self.last_answered and all(kept.number != number for kept in self._written):
            return False
        lost = {kept.number: kept for kept in self._written if kept.number > number}
        self._written = deque(kept for kept in self._written if kept.number <= number)
        self._unwritten = lost | self._unwritten
        return True

    def is_foreign(self, answer: Answer) -> bool:
        """Whether it answers a command that another program has sent since this one logged in."""
        if answer.number <= self.last_answered:
            return False
        return not self._written or self._written[0].number != answer.number

    def settle(self, answer: Answer) -> None:
        """Give an answer, which is not foreign, to whoever awaits it."""
        if answer.number > self.last_answered:
            self.last_answered, _, awaited = self._written.popleft()
            if awaited is not None and not awaited.done():
                awaited.set_result(answer)

    def fail(self, error: Exception) -> None:
        for kept in (*self._written, *self._unwritten.values()):
            if kept.answer is not None and not kept.answer.done():
                kept.answer.set_exception(error)
        self._unwritten.clear()
        self._written.clear()
