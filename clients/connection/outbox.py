"""A session's commands, from when they are numbered until they are answered. No I/O.

All programs that trade under one name share its numbers, and an answer names its command only by
number. So a command that is awaited takes a number that no other program would take next. Those
that count up by one, as FIX and the first release do, first use the number that was left out below
it. Those that count as we do begin at a random place. Either way, a number that is not ours is
answered before any of ours could be mistaken.
"""

import asyncio
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Sequence
from random import Random, SystemRandom
from typing import Any, Final

from spreadbook.protocol.commands import Numbered
from spreadbook.protocol.framing import skip_frames, unsequenced
from spreadbook.protocol.limits import MAX_FRAME_BYTES
from spreadbook.protocol.reports import Answer

_STEP: Final = 2
_MAX_FIRST_STEP: Final = 1 << 28


class Call:
    """Somebody's wait for the answer to one command."""

    def __init__(self, future: asyncio.Future[Any]) -> None:
        self.future = future  # cancelled if its caller has given up

    def answered(self, answer: Answer, result: object) -> None:
        if not self.future.done():
            self.future.set_result(answer)


class CallOfMany(Call):
    """A wait for what the session's owner makes of the answers to several commands."""

    def __init__(self, future: asyncio.Future[Any], count: int) -> None:
        super().__init__(future)
        self._left = count
        self._results: list[object] = []

    def answered(self, answer: Answer, result: object) -> None:
        self._results.append(result)
        self._left -= 1
        if not self._left and not self.future.done():
            self.future.set_result(self._results)


class _Group:
    """Commands that were added together. They are kept as one, so that a batch costs little."""

    __slots__ = ("call", "due", "frames", "numbers")

    def __init__(self, numbers: range, frames: bytes, call: Call | None) -> None:
        self.numbers = numbers
        self.frames = frames
        self.call = call
        self.due = numbers.start  # the first that has no answer yet

    def split_after(self, number: int) -> "_Group":
        """Keep the commands up to that number, and give the rest."""
        count = bisect_right(self.numbers, number)
        rest = _Group(self.numbers[count:], skip_frames(self.frames, count), self.call)
        self.numbers = self.numbers[:count]
        self.frames = self.frames[: len(self.frames) - len(rest.frames)]
        return rest


class Outbox:
    def __init__(self) -> None:
        self.random: Random = SystemRandom()  # two programs may seed the shared one alike
        self.last_number = 0
        self.last_answered = 0
        self._has_asked = False
        self._count = 0  # of the commands that are kept
        self._unwritten: dict[int, _Group] = {}  # on this connection, by their first numbers
        self._written: deque[_Group] = deque()

    def __len__(self) -> int:
        return self._count

    def start_after(self, number: int) -> None:
        self.last_number = self.last_answered = number

    def add(self, commands: Sequence[Numbered], call: Call | None) -> None:
        """Give the commands their numbers, and keep them. If one is too long, none is kept."""
        step = 1 if call is None else _STEP
        first = self.last_number + step
        if call is not None and not self._has_asked:
            first += self.random.randint(_STEP, _MAX_FIRST_STEP) - _STEP
        numbers = range(first, first + step * len(commands), step)
        for command, number in zip(commands, numbers, strict=True):
            command.number = number
        self._unwritten[first] = _Group(numbers, unsequenced(commands, MAX_FRAME_BYTES), call)
        self._count += len(numbers)
        self.last_number = numbers[-1]
        self._has_asked |= call is not None

    def discard(self, first: int) -> None:
        """Forget the commands that were added with that number first, if none is written."""
        if group := self._unwritten.pop(first, None):
            self._count -= len(group.numbers)

    def take_frames(self) -> bytes:
        """What is to be written now, which leaves out whatever has been given up on."""
        frames = []
        for group in self._unwritten.values():
            if group.call is not None and group.call.future.cancelled():
                self._count -= len(group.numbers)
            else:
                self._written.append(group)
                frames.append(group.frames)
        self._unwritten.clear()
        return b"".join(frames)

    def resume_after(self, number: int) -> bool:
        """The server has had commands up to `number`. False if that is another program's."""
        written = self._written
        if number > self.last_answered and all(number not in group.numbers for group in written):
            return False
        number = max(number, self.last_answered)
        parts = [group.split_after(number) for group in written]
        self._written = deque(group for group in written if group.due in group.numbers)
        self._unwritten = {part.due: part for part in parts if part.numbers} | self._unwritten
        return True

    def settle(self, answer: Answer, apply: Callable[[Any], object]) -> bool:
        """Apply the answer, and pass it to whoever awaits it. False if it is another program's."""
        if not self._written or (group := self._written[0]).due != answer.number:
            return False
        result = apply(answer)
        self.last_answered = group.due
        self._count -= 1
        group.due += group.numbers.step
        if group.due >= group.numbers.stop:
            self._written.popleft()
        if group.call is not None:
            group.call.answered(answer, result)
        return True

    def fail(self, error: Exception) -> None:
        for group in (*self._written, *self._unwritten.values()):
            if group.call is not None and not group.call.future.done():
                group.call.future.set_exception(error)
        self._unwritten.clear()
        self._written.clear()
        self._count = 0
