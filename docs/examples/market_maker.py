"""Quotes two calls, and leans its prices against the position that it builds up.

python market_maker.py FOLDER
"""

import asyncio
import sys
from collections import Counter
from contextlib import suppress
from decimal import Decimal

from spreadbook import Trader

VALUES = {"XYZ260717C00030000": Decimal("2.30"), "XYZ260717C00035000": Decimal("1.15")}
NICKEL = Decimal("0.05")


def two_sides(value: Decimal, position: int) -> tuple[tuple[int, Decimal], tuple[int, Decimal]]:
    """A nickel lower for each ten contracts long, up to a dime."""
    middle = value - NICKEL * max(-2, min(round(position / 10), 2))
    return (10, middle - 2 * NICKEL), (10, middle + 2 * NICKEL)


async def main(folder: str) -> None:
    position: Counter[str] = Counter()
    async with Trader.from_folder(folder, "mm2") as maker:
        fills = maker.fills()
        while True:
            await maker.quote({s: two_sides(value, position[s]) for s, value in VALUES.items()})
            print("quoting, with a position of", dict(position), flush=True)
            for leg in (await anext(fills)).legs:
                position[leg.symbol] += leg.quantity if leg.side == "buy" else -leg.quantity


with suppress(KeyboardInterrupt):
    asyncio.run(main(sys.argv[1]))
