"""What the simulated market must remember. A sandbox stores it: add fields only with defaults."""

from msgspec import Struct

from spreadbook.protocol.commands import QuoteEntry

from ..pricing.stock_path import StockPath
from ..pricing.surface import Surface

DEFAULT_SIZE = 50
DEFAULT_EDGE = 0.66  # what ORATS's backtester assumes for two legs


class MakerSettings(Struct):
    size: int = DEFAULT_SIZE  # contracts on a side of a series, and units on a side of a strategy
    width: int | None = None  # of every quote; each series keeps its own, unless set
    edge: float = DEFAULT_EDGE  # how far across the leg market an order must come


class ClassState(Struct):
    surface: Surface
    priced_at: int  # the time that the quotes are for, in nanoseconds since 1970
    is_made_up: bool = False  # if so, new series are listed as old ones go
    is_pulled: bool = False
    needs_quoting: bool = True
    pins: dict[str, QuoteEntry] = {}
    taken: dict[str, int] = {}  # units on each side of each strategy, since sizes were renewed
    path: StockPath | None = None

    def stock_path(self) -> StockPath:
        """Up to the present price. It starts when it is first asked for."""
        surface = self.surface
        if self.path is None:
            self.path = StockPath(self.priced_at, surface.spot, surface.typical_volatility())
        self.path.note(self.priced_at, surface.spot)
        return self.path
