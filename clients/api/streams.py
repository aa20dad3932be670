"""Hands items to any number of `async for` loops."""

import asyncio
from collections import deque
from typing import Generic, TypeVar
from weakref import ref

T = TypeVar("T")


class Stream(Generic[T]):
    """Everything since it was made, once each and in order. It keeps what has not been read."""

    def __init__(self, *sources: "Broadcast[T]") -> None:
        self._sources = sources
        self.unread: deque[T] = deque()
        self._changed = asyncio.Event()
        for source in sources:
            source._streams = [*source._still_read(), ref(self)]
            self.unread += source._kept or ()
            source._kept, source.is_read = None, True

    def __aiter__(self) -> "Stream[T]":
        return self

    async def __anext__(self) -> T:
        if not self.unread:
            await self.wait()
        return self.unread.popleft()

    async def wait(self) -> None:
        """Wait until something is unread. Raises whatever has ended the stream."""
        while not self.unread:
            for source in self._sources:
                if source.ended:
                    raise source.error or StopAsyncIteration
            self._changed.clear()
            await self._changed.wait()


class Broadcast(Generic[T]):
    def __init__(self, *, keeps: bool = False) -> None:
        """If it `keeps`, its first stream also has all that was sent before."""
        self._kept: list[T] | None = [] if keeps else None
        self.is_read = keeps  # if not, a sender may skip making its item
        self.ended = False
        self.error: Exception | None = None
        self._streams: list[ref[Stream[T]]] = []  # weak, so an abandoned one keeps nothing

    def stream(self) -> Stream[T]:
        return Stream(self)

    def send(self, item: T) -> None:
        if self._kept is not None:
            self._kept.append(item)
        for reference in self._streams:
            if (stream := reference()) is None:
                self._streams = self._still_read()
                self.is_read = bool(self._streams)
            else:
                stream.unread.append(item)
                stream._changed.set()

    def end(self, error: Exception | None) -> None:
        self.ended, self.error = True, error
        for reference in self._streams:
            if (stream := reference()) is not None:
                stream._changed.set()

    def _still_read(self) -> list[ref[Stream[T]]]:
        return [reference for reference in self._streams if reference() is not None]
