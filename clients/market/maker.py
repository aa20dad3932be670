"""A market maker that quotes a whole chain, and keeps the busy part of it freshest."""

import asyncio
from itertools import cycle, islice
from random import Random

from spreadbook.protocol.prices import to_decimal

from ..api.trader import SizeAndPrice, Trader
from .model import ImaginedMarket

_ROUND_SECONDS = 0.2
_QUIET_SERIES_A_ROUND = 150


async def quote_chain(trader: Trader, market: ImaginedMarket, widen: int, random: Random) -> None:
    await trader.quote({symbol: _sides(market, symbol, widen, random) for symbol in market.symbols})


async def keep_quoting(trader: Trader, market: ImaginedMarket, widen: int, random: Random) -> None:
    busy = market.busy_series()
    everything = cycle(market.symbols)
    while True:
        await asyncio.sleep(_ROUND_SECONDS)
        symbols = [*busy, *islice(everything, _QUIET_SERIES_A_ROUND)]
        await trader.quote({symbol: _sides(market, symbol, widen, random) for symbol in symbols})


def _sides(
    market: ImaginedMarket, symbol: str, widen: int, random: Random
) -> tuple[SizeAndPrice, SizeAndPrice]:
    bid, offer = market.quote(symbol, widen)
    size = random.choice((20, 20, 20, 30, 50))
    return (size, to_decimal(bid)) if bid else None, (size, to_decimal(offer))
