"""What makes a market live: the underlying wanders, and passers-by trade."""

import math
from random import Random
from typing import Final

from spreadbook.protocol.settings import SECOND
from spreadbook.protocol.terms import Legs, Side

from .passers_by import PassersBy, popular_strategies
from .quotes import CENT, Quoter
from .simulation import Simulation

STEP_SECONDS: Final = 0.2
_TRADES_A_STEP: Final = 3
_REQUESTS_A_STEP: Final = 0.04
_SERIES_A_SECOND: Final = 2_000  # that are repriced, so a large chain moves less often
_TRADING_SECONDS_A_YEAR: Final = 252 * 6.5 * 3_600
_LONGEST_STEP_SECONDS: Final = 60


class Life:
    def __init__(self, simulation: Simulation, random: Random) -> None:
        self._simulation = simulation
        self._random = random
        self._passers_by = PassersBy(simulation.passers_by, simulation.books, random)
        self._spots: dict[str, float] = {}  # finer than the cent that a surface has
        self._popular: dict[str, list[Legs]] = {}

    def wander(self, now: int) -> None:
        """Move each underlying that is due, at its own implied volatility."""
        for quoter in self._simulation.quoters.values():
            seconds = (now - quoter.state.priced_at) / SECOND
            if seconds >= len(quoter.state.surface.symbols()) / _SERIES_A_SECOND:
                self._move(quoter, min(seconds, _LONGEST_STEP_SECONDS))
                quoter.reprice(now)
                self._popular.pop(quoter.name, None)

    async def trade(self) -> None:
        simulation, random = self._simulation, self._random
        name = random.choice(list(simulation.quoters))
        strategies = self._strategies(simulation.quoters[name])
        for _ in range(_TRADES_A_STEP if strategies else 0):
            await self._passers_by.trade(simulation.spreads[name], random.choice(strategies))
        if strategies and random.random() < _REQUESTS_A_STEP:
            side: Side = random.choice(("buy", "sell"))
            await simulation.broker.request(
                side, random.choice((50, 100)), random.choice(strategies)
            )

    def _strategies(self, quoter: Quoter) -> list[Legs]:
        books = self._simulation.books
        if quoter.state.is_pulled or quoter.name in books.halted:
            return []
        known = self._popular.get(quoter.name)
        if known is None or any(s not in books.by_symbol for legs in known for s, _ in legs):
            surface = quoter.state.surface
            listed = [symbol for symbol in surface.symbols() if symbol in books.by_symbol]
            known = self._popular[quoter.name] = popular_strategies(listed, surface.spot)
        return known

    def _move(self, quoter: Quoter, seconds: float) -> None:
        surface = quoter.state.surface
        spot = self._spots.get(quoter.name, 0.0)
        if abs(spot - surface.spot) > CENT:  # a control has moved it
            spot = surface.spot
        deviation = surface.typical_volatility() * math.sqrt(seconds / _TRADING_SECONDS_A_YEAR)
        self._spots[quoter.name] = spot = spot * math.exp(self._random.gauss(0, deviation))
        surface.move(max(round(spot / CENT), 2) * CENT)
