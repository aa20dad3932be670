"""Hands an account's events to its streams, and drops a reader that does not keep up."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Final

import msgspec

MOST_UNSENT_BYTES: Final = 4 << 20


class Reader:
    def __init__(self, drop: Callable[[], None]) -> None:
        self.drop = drop
        self.is_listening = False
        self._unsent: deque[bytes] = deque()
        self._unsent_bytes = 0
        self._has_more = asyncio.Event()

    def put(self, message: bytes) -> None:
        if self._unsent_bytes + len(message) > MOST_UNSENT_BYTES:
            self.drop()
            return
        self._unsent.append(message)
        self._unsent_bytes += len(message)
        self._has_more.set()

    async def take(self) -> bytes:
        while not self._unsent:
            self._has_more.clear()
            await self._has_more.wait()
        self._unsent_bytes -= len(self._unsent[0])
        return self._unsent.popleft()


class Updates:
    def __init__(self) -> None:
        self.readers: set[Reader] = set()

    def send(self, update: object) -> None:
        message = framed("trade_updates", update)
        for reader in self.readers:
            if reader.is_listening:
                reader.put(message)

    def drop_all(self) -> None:
        for reader in self.readers:
            reader.drop()


def framed(stream: str, data: object) -> bytes:
    return msgspec.json.encode({"stream": stream, "data": data})
