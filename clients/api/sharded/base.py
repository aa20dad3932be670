"""What a sharded trader and a sharded subscriber have in common."""

import asyncio
from collections.abc import Awaitable, Iterable, Sequence
from contextlib import AsyncExitStack
from typing import Generic, Self, TypeVar

from spreadbook.protocol.notation import Written, parse_instrument
from spreadbook.protocol.symbols import is_option

from ..subscriber import Subscriber
from ..trader import Trader

T = TypeVar("T")
Shard = TypeVar("Shard", Trader, Subscriber)


class Sharded(Generic[Shard]):
    def __init__(self, shards: Sequence[Shard]) -> None:
        if not shards:
            raise ValueError("name at least one shard")
        self.shards: list[Shard] = list(shards)
        self._stack = AsyncExitStack()

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            for shard in self.shards:
                await stack.enter_async_context(shard)
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    @property
    def connected(self) -> bool:
        """Whether every shard is logged in just now."""
        return all(shard.connected for shard in self.shards)


async def await_all(calls: Iterable[Awaitable[T]]) -> list[T]:
    """An error is raised only once every call has ended, so none is left to be sent later."""
    results = []
    for outcome in await asyncio.gather(*calls, return_exceptions=True):
        if isinstance(outcome, BaseException):
            raise outcome
        results.append(outcome)
    return results


def first_option(instrument: Written) -> str:
    legs = parse_instrument(instrument)
    symbols = [legs] if isinstance(legs, str) else [symbol for symbol, _ in legs]
    return next(filter(is_option, symbols), symbols[0])
