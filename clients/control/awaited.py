"""The controls for asyncio programs."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any


class Awaited:
    """Has the same calls as what it wraps. Each runs on a thread, and so blocks no loop."""

    def __init__(self, blocking: object) -> None:
        self._blocking = blocking

    def __getattr__(self, name: str) -> Callable[..., Awaitable[Any]]:
        if isinstance(getattr(type(self._blocking), name), property):
            return partial(asyncio.to_thread, getattr, self._blocking, name)
        return partial(asyncio.to_thread, getattr(self._blocking, name))
