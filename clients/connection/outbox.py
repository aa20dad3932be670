"""A session's commands, from when they are numbered until they are answered. No I/O.

All programs that trade under one name share its numbers, and an answer names its command only by
number. So a command that is awaited takes a number that no other program would take next. Those
that count up by one, as FIX and the first release do, first use the number that was left out below
it. Those that count as we do begin at a random place. Either way, a number that is not ours is
answered before any of ours could be mistaken.
"""

import asyncio
from collections import deque
from collections.abc import Callable, Sequence
from random import Random, SystemRandom
from typing import Any, Final

from spreadbook.protocol.codec import encode
from spreadbook.protocol.commands import Numbered
from spreadbook.protocol.framing import UNSEQUENCED, packet
from spreadbook.protocol.limits import MAX_FRAME_BYTES
from spreadbook.protocol.reports import Answer

_STEP: Final = 2
_MAX_FIRST_STEP: Final = 1 << 28


class Call:
    """Somebody's wait for the answer to one command."""

    def __init__(self, future: asyncio.Future[Any]) -> None:
        self.future = future  # cancelled if its caller has given up

    def answered(self, answer: Answer) -> None:
        if not self.future.done():
            self.future.set_result(answer)


class CallOfMany(Call):
    """A wait for the answers to several commands, each of which is read as soon as it comes."""

    def __init__(
        self, future: asyncio.Future[Any], count: int, read: Callable[[Answer], object]
    ) -> None:
        super().__init__(future)
        self._count = count
        self._read = read
        self._results: list[object] = []

    def answered(self, answer: Answer) -> None:
        self._results.append(self._read(answer))
        if len(self._results) == self._count and not self.future.done():
            self.future.set_result(self._results)


class _Kept:
    __slots__ = ("call", "frame", "number")

    def __init__(self, number: int, frame: bytes, call: Call | None) -> None:
        self.number = number
        self.frame = frame
        self.call = call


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

    def add(self, commands: Sequence[Numbered], call: Call | None) -> None:
        """Give the commands their numbers, and keep them. If one is too long, none is kept."""
        step = 1 if call is None else _STEP
        number = self.last_number
        if call is not None and not self._has_asked:
            number += self.random.randint(_STEP, _MAX_FIRST_STEP) - _STEP
        added: dict[int, _Kept] = {}
        for command in commands:
            number += step
            command.number = number
            added[number] = _Kept(number, _frame(command), call)
        self.last_number = number
        self._has_asked |= call is not None
        self._unwritten.update(added)

    def discard(self, numbers: list[int]) -> None:
        """Forget commands, unless the server may have them."""
        for number in numbers:
            self._unwritten.pop(number, None)

    def take_frames(self) -> bytes:
        """What is to be written now, which leaves out whatever has been given up on."""
        wanted = [
            kept
            for kept in self._unwritten.values()
            if kept.call is None or not kept.call.future.cancelled()
        ]
        self._unwritten.clear()
        self._written.extend(wanted)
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
            kept = self._written.popleft()
            self.last_answered = kept.number
            if kept.call is not None:
                kept.call.answered(answer)

    def fail(self, error: Exception) -> None:
        for kept in (*self._written, *self._unwritten.values()):
            if kept.call is not None and not kept.call.future.done():
                kept.call.future.set_exception(error)
        self._unwritten.clear()
        self._written.clear()


def _frame(command: Numbered) -> bytes:
    payload = encode(command)
    if len(payload) >= MAX_FRAME_BYTES:
        raise ValueError(f"a message holds under {MAX_FRAME_BYTES} bytes, not {len(payload)}")
    return packet(UNSEQUENCED, payload)
