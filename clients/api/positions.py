"""Positions and cash, from one participant's reports. No I/O.

Money is kept in the wire's integers. What a position has realized is the cost of what it still
holds, less all that was paid for it, so the rounding of an average can never add up.
"""

from dataclasses import dataclass
from decimal import Context, Decimal
from typing import Final

from spreadbook.protocol import reports
from spreadbook.protocol.prices import DOLLAR, to_decimal
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT, is_stock
from spreadbook.protocol.trades import leg_prints

_FINE: Final = 10**12  # parts of a wire unit in which a cost is kept
_DIVISION: Final = Context(prec=28)  # our own, since a program may have changed the thread's


@dataclass(frozen=True)
class Position:
    """What is held of one series, or of a class's stock."""

    quantity: int
    """Contracts or shares, and negative if short."""
    average_price: Decimal
    """Of one share, at average cost. It is 0 once the position is closed."""
    realized: Decimal
    """Profit or loss on what has been closed, in dollars."""


@dataclass(frozen=True)
class Adjustment:
    """Positions have changed without a fill. Each change counts as a trade at its price."""

    time: int
    """Nanoseconds since 1970."""
    cause: str
    """It is "expiry", "exercise" or "stock"."""
    changes: tuple[tuple[str, int, Decimal], ...]
    """Each is a symbol, a signed quantity and a price."""
    reference: str = ""

    @classmethod
    def of(cls, time: int, told: reports.Adjustment) -> "Adjustment":
        """The adjustment that a report on the wire tells of."""
        changes = tuple((symbol, n, to_decimal(price)) for symbol, n, price in told.changes)
        return cls(time, told.cause, changes, told.reference)


class Holding:
    """One symbol's running totals, in the wire's integers."""

    __slots__ = ("_basis_cost", "_basis_quantity", "multiplier", "paid", "quantity")

    def __init__(self, symbol: str) -> None:
        self.multiplier = 1 if is_stock(symbol) else SHARES_PER_CONTRACT
        self.quantity = 0
        self.paid = 0  # for all purchases, less what sales brought in
        # As of the last trade that added to it. Their ratio is the average, which a trade that
        # only reduces the position must leave exactly as it is.
        self._basis_cost, self._basis_quantity = 0, 1

    @property
    def cost(self) -> int:
        """Of what is held now, to the nearest 0.0001 dollar. It is negative for a short."""
        return (self._fine_cost() + _FINE // 2) // _FINE

    def profit(self, mark: int) -> int:
        """Realized and unrealized together, if a share is worth `mark`."""
        return self.quantity * self.multiplier * mark - self.paid

    def trade(self, quantity: int, price: int) -> int:
        """Buy, or with a negative quantity sell. Gives what that cost."""
        each, after = price * self.multiplier, self.quantity + quantity
        if self.quantity * quantity > 0:
            self._basis_cost = self._fine_cost() + quantity * each * _FINE
            self._basis_quantity = after
        elif self.quantity * after <= 0:  # it opens, closes or changes sides
            self._basis_cost, self._basis_quantity = each * _FINE, 1
        self.quantity = after
        self.paid += quantity * each
        return quantity * each

    def position(self) -> Position:
        return Position(self.quantity, self._average_price(), to_decimal(self.cost - self.paid))

    def _fine_cost(self) -> int:
        return self._basis_cost * self.quantity // self._basis_quantity

    def _average_price(self) -> Decimal:
        shares = self._basis_quantity * self.multiplier * _FINE
        price, rest = divmod(self._basis_cost if self.quantity else 0, shares)
        return _DIVISION.divide(self._basis_cost, shares * DOLLAR) if rest else to_decimal(price)


class Positions:
    """Feed it every report of one participant, in order."""

    def __init__(self) -> None:
        self.holdings: dict[str, Holding] = {}  # by symbol, or for shares by the class's name
        self.received = 0  # less what was paid, in the wire's integers

    @property
    def cash(self) -> Decimal:
        """Dollars received, less dollars paid."""
        return to_decimal(self.received)

    def by_symbol(self) -> dict[str, Position]:
        """Every position as it is now, closed ones included."""
        return {symbol: holding.position() for symbol, holding in self.holdings.items()}

    def receive(self, report: reports.Report) -> None:
        """Count a fill or an adjustment. Any other report, even a drop copy, changes nothing."""
        if type(report) is reports.Filled:
            bought = report.quantity if report.side == "buy" else -report.quantity
            self._trade(report.symbol, bought, report.price)
        elif isinstance(report, reports.ComplexFilled):
            for symbol, side, quantity, price in leg_prints(report):
                self._trade(symbol, quantity if side == "buy" else -quantity, price)
        elif isinstance(report, reports.Done) and report.adjustment is not None:
            for change in report.adjustment.changes:
                self._trade(*change)

    def _trade(self, symbol: str, quantity: int, price: int) -> None:
        holding = self.holdings.get(symbol)
        if holding is None:
            holding = self.holdings[symbol] = Holding(symbol)
        self.received -= holding.trade(quantity, price)
