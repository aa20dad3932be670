"""What the controls give back. Prices and money are Decimals, and greeks are floats."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from spreadbook.protocol.terms import Side


class ChainRow(NamedTuple):
    """One series. The greeks are for one share: theta for a day, vega and rho for a point."""

    symbol: str
    kind: Literal["call", "put"]
    strike: Decimal
    expiry: date
    bid: Decimal | None
    ask: Decimal | None
    implied_volatility: float
    """0.35 is 35%."""
    delta: float
    gamma: float
    theta: float
    vega: float
    rho: float

    @property
    def iv(self) -> float:
        """Short for `implied_volatility`."""
        return self.implied_volatility


@dataclass(frozen=True)
class OpenOrder:
    """A participant's open order, whichever protocol it came by."""

    user: str
    id: int
    instrument: str
    side: Side
    open: int
    price: Decimal


@dataclass(frozen=True)
class MarkedPosition:
    """A position at the middle of its market. The greeks are the whole position's."""

    quantity: int
    average_price: Decimal
    realized: Decimal
    price: Decimal
    value: Decimal
    """In dollars, and negative if short."""
    unrealized: Decimal
    delta: float
    """In shares."""
    gamma: float
    theta: float
    """In dollars."""
    vega: float
    rho: float


class Marks(dict[str, MarkedPosition]):
    """Marked positions by symbol, with their totals as attributes."""

    def __init__(self, positions: dict[str, MarkedPosition]) -> None:
        super().__init__(positions)
        each = positions.values()
        self.value = sum((x.value for x in each), Decimal(0))
        self.realized = sum((x.realized for x in each), Decimal(0))
        self.unrealized = sum((x.unrealized for x in each), Decimal(0))
        self.delta = sum(x.delta for x in each)
        self.gamma = sum(x.gamma for x in each)
        self.theta = sum(x.theta for x in each)
        self.vega = sum(x.vega for x in each)
        self.rho = sum(x.rho for x in each)
