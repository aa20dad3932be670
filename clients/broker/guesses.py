"""Slows down the guessing of secrets, on the same schedule as the exchange's own login."""

from asyncio import Lock, sleep
from collections.abc import Awaitable, Callable
from typing import Final

from spreadbook.protocol.guessing import FREE_FAILURES, delay_after

from .errors import unauthorized

_MOST_WAITING: Final = 8
_MOST_REMEMBERED: Final = 10_000


class Attempts:
    """One address's tries at one key. They are checked one at a time."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._waiting = 0
        self._failures = 0
        self._last_wrong: int | None = None

    async def check(self, guess: int, is_right: Callable[[], Awaitable[bool]]) -> bool:
        """`guess` identifies the secret. A right one waits too, or the wait would reveal a miss.

        A misconfigured bot repeats one wrong secret for ever, which counts as one failure.
        """
        if guess == self._last_wrong:
            return False
        self._waiting += 1
        try:
            self._limit_queue()
            async with self._lock:
                return guess != self._last_wrong and await self._check_in_turn(guess, is_right)
        finally:
            self._waiting -= 1

    def _limit_queue(self) -> None:
        """So that a burst of guesses cannot hold connections open, or lock a key out for long."""
        if self._failures > FREE_FAILURES and self._waiting > _MOST_WAITING:
            raise unauthorized("too many wrong secrets were sent for this key; try again later")

    async def _check_in_turn(self, guess: int, is_right: Callable[[], Awaitable[bool]]) -> bool:
        self._limit_queue()
        if seconds := delay_after(self._failures):
            await sleep(seconds)
        if await is_right():
            self._failures = 0
            return True
        self._failures += 1
        self._last_wrong = guess
        return False


class Guesses:
    def __init__(self) -> None:
        self._attempts: dict[tuple[str | None, str], Attempts] = {}

    def of(self, address: str | None, user: str) -> Attempts:
        attempts = self._attempts.pop((address, user), None) or Attempts()
        if len(self._attempts) >= _MOST_REMEMBERED:
            del self._attempts[next(iter(self._attempts))]  # the least recently used
        self._attempts[address, user] = attempts
        return attempts
