"""Holds back what a connection has sent, as a slow network would."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import NamedTuple


class Piece(NamedTuple):
    data: bytes
    came_at: float
    due: float


class DelayedInput:
    """Each piece is handed on when it is due, but never ahead of one that came before it."""

    def __init__(self, hand_on: Callable[[bytes, float], None]) -> None:
        self.pieces: deque[Piece] = deque()
        self.size = 0  # in bytes
        self._hand_on = hand_on  # takes the data, and how many seconds it has waited
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._progress = asyncio.Event()

    def add(self, data: bytes, seconds: float) -> None:
        now = self._loop.time()
        self.pieces.append(Piece(data, now, now + seconds))
        self.size += len(data)
        if self._timer is None:
            self._timer = self._loop.call_later(seconds, self._hand_on_due)

    def discard(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer, self.size = None, 0
        self.pieces.clear()
        self._progress.set()

    async def wait(self) -> None:
        """Until all that has come so far has been handed on, or discarded."""
        now = self._loop.time()
        while self.pieces and self.pieces[0].came_at <= now:
            self._progress.clear()
            await self._progress.wait()

    def _hand_on_due(self) -> None:
        now = self._loop.time()
        while self.pieces and self.pieces[0].due <= now:
            piece = self.pieces.popleft()
            self.size -= len(piece.data)
            self._hand_on(piece.data, now - piece.came_at)
        self._progress.set()
        self._timer = None
        if self.pieces:
            self._timer = self._loop.call_at(self.pieces[0].due, self._hand_on_due)
