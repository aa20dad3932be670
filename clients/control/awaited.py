"""The controls for asyncio programs."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import ExitStack, asynccontextmanager
from datetime import datetime
from functools import partial
from typing import Any


class Awaited:
    """Has the same calls as what it wraps. Each runs on a thread, and so blocks no loop."""

    def __init__(self, blocking: Any) -> None:
        self._blocking = blocking

    def __getattr__(self, name: str) -> Callable[..., Awaitable[Any]]:
        if name.startswith("_"):
            raise AttributeError(name)
        if isinstance(getattr(type(self._blocking), name), property):
            return partial(asyncio.to_thread, getattr, self._blocking, name)
        return partial(asyncio.to_thread, getattr(self._blocking, name))


class AwaitedSandbox(Awaited):
    """Adds the calls that are not plain ones."""

    @asynccontextmanager
    async def hold_timers(self) -> AsyncIterator[None]:
        """For `async with`."""
        held = ExitStack()
        try:
            await asyncio.to_thread(held.enter_context, self._blocking.hold_timers())
            yield
        finally:
            await asyncio.to_thread(held.close)

    async def history(self) -> AsyncIterator[datetime]:
        """For `async for`."""
        moments = self._blocking.history()
        while (moment := await asyncio.to_thread(next, moments, None)) is not None:
            yield moment
