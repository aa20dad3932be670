"""The live market at a venue that is no sandbox, and whose clock is therefore the real one."""

import asyncio
from contextlib import suppress
from random import Random
from time import monotonic_ns
from typing import Final

from spreadbook.protocol.commands import MassCancel
from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.symbols import parse_option

from ..chain.model import Chain, Quoted
from ..chain.times import start_of
from ..pricing.surface import Surface
from .live import STEP_SECONDS, Life
from .simulation import Simulation
from .state import ClassState

_MOST_ROUNDS: Final = 20
_LEAVING_SECONDS: Final = 2


class Bots:
    def __init__(self, simulation: Simulation, chain: Chain, seed: int) -> None:
        """Prices are as of the chain's own time, which runs on from now."""
        self._simulation = simulation
        self._given = {quote.option.symbol: quote for quote in chain.quotes}
        self._life = Life(simulation, Random(seed))
        books = simulation.books
        listed = [self._quoted(symbol) for symbol in books.by_symbol]
        self.unpriced = sorted(
            {book.underlying for book in books.series.values()}
            - {books.find(quote.option.symbol).underlying for quote in listed if quote.ask}
        )
        has_own_time = any(symbol in self._given for symbol in books.by_symbol)
        self._start = int(start_of(chain if has_own_time else Chain(listed)).timestamp()) * SECOND
        self._began = monotonic_ns()

    async def open(self) -> None:
        """Quote every listed series."""
        books = self._simulation.books
        for name, settings in books.classes.items():
            symbols = [book.symbol for book in books.series.values() if book.underlying == name]
            if symbols:
                surface = Surface.fit([*map(self._quoted, symbols)], settings.tick, self._start)
                await self._simulation.make_market(name, ClassState(surface, self._now()))
        await self._answer()

    async def trade(self) -> None:
        """Until cancelled."""
        changed = self._simulation.changed
        while True:
            self._life.wander(self._now())
            await self._answer()
            await self._life.trade()
            next_step = asyncio.get_running_loop().time() + STEP_SECONDS
            while await _is_set_by(changed, next_step):
                await self._answer()

    async def leave(self) -> None:
        """Prices that nobody keeps up would soon be wrong."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_LEAVING_SECONDS):
                for session in self._simulation.sessions:
                    await session.attempt(MassCancel(0))

    def _now(self) -> int:
        return self._start + monotonic_ns() - self._began

    def _quoted(self, symbol: str) -> Quoted:
        return self._given.get(symbol) or Quoted(parse_option(symbol), None, None)

    async def _answer(self) -> None:
        for _ in range(_MOST_ROUNDS):
            await self._simulation.feed.sync()
            self._simulation.changed.clear()
            if not await self._simulation.react():
                return


async def _is_set_by(event: asyncio.Event, deadline: float) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout_at(deadline):
            await event.wait()
    return asyncio.get_running_loop().time() < deadline
