"""A chain, and the classes and ticks that fit it."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from math import gcd
from typing import NamedTuple

from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.settings import ClassSettings
from spreadbook.protocol.symbols import Option

STRIKE_LIMIT = 100_000 * DOLLAR  # A symbol has five digits for whole dollars.
_USUAL_TICKS = (500, 1_000), (100, 500), (100, 100)


class Quoted(NamedTuple):
    option: Option
    bid: int | None
    ask: int | None


@dataclass
class Chain:
    quotes: list[Quoted]
    underlying: str = ""  # if the user or the file's title named it
    notes: list[str] = field(default_factory=list)  # on every row that was passed over
    tickers: dict[str, str] = field(default_factory=dict)  # by root, where the file gives both
    quoted_at: datetime | None = None  # in New York's time, if the file tells it

    def classes(self) -> dict[str, list[Quoted]]:
        """Weekly and adjusted roots, such as SPXW and XYZ1, join their stem if it is here too."""
        roots = {quote.option.root for quote in self.quotes}
        classes: dict[str, list[Quoted]] = {}
        for quote in self.quotes:
            root = quote.option.root
            stem = next(s for s in (root[:-2], root[:-1], root) if s in roots and belongs(root, s))
            classes.setdefault(self.underlying or self.tickers.get(stem, stem), []).append(quote)
        return classes


def belongs(root: str, underlying: str) -> bool:
    """A letter after a short ticker makes another company's: CW is not a weekly of C."""
    endings = r"\d?" if len(underlying) < 3 else r"\d?|W|Q|PM"
    return root.startswith(underlying) and bool(re.fullmatch(endings, root[len(underlying) :]))


def fitting_tick(quotes: list[Quoted]) -> tuple[int, int]:
    """The coarsest usual tick that every price is on. With no prices, pennies."""
    prices = [price for quote in quotes for price in (quote.bid, quote.ask) if price]
    for tick in _USUAL_TICKS if prices else ():
        settings = ClassSettings("", tick=tick)
        if all(price % settings.tick_at(price) == 0 for price in prices):
            return tick
    step = gcd(100, *prices)
    return step, step
