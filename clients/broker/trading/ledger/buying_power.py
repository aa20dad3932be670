"""What an account may still spend, and whether it may send an order. No I/O."""

from collections import Counter, defaultdict

from spreadbook.protocol.prices import format_price
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT

from ....connection.books import Books
from ...errors import forbidden
from .blotter import Blotter
from .prices import class_of, likely_cost, middle
from .risk import Risk, risk_of
from .store import Ticket


class BuyingPower:
    """Cash, less the most that positions can lose, less what each open order would take."""

    def __init__(self, cash: int, blotter: Blotter, books: Books, but_for: str | None = None):
        self._books = books
        self._blotter = blotter
        self._classes: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for symbol, quantity in blotter.quantities().items():
            self._classes[class_of(books, symbol)][symbol] = quantity
        self._risks = {name: self._risk(name, held) for name, held in self._classes.items()}
        self.margin = sum(risk.loss for risk in self._risks.values())
        self.left = cash - self.margin
        for order in blotter.open.values():
            if order.ticket.id != but_for:
                self.left -= self._hold(order.ticket, order.open).loss

    def check(self, ticket: Ticket, units: int) -> None:
        """An order that only closes always passes, even if it leaves a short leg alone."""
        if all(self._only_closes(ticket, s, ratio * units) for s, ratio in ticket.legs):
            return
        uncovered, needed = self._hold(ticket, units)
        if uncovered > 0 and not ticket.is_stock:
            raise forbidden(
                "account not eligible to trade uncovered option contracts: a short call needs "
                "100 shares, or a long call that expires no sooner"
            )
        if needed > max(self.left, 0):
            raise forbidden(
                f"insufficient {'' if ticket.is_stock else 'options '}buying power (required: "
                f"{format_price(needed)}, available: {format_price(max(self.left, 0))})"
            )

    def _only_closes(self, ticket: Ticket, symbol: str, change: int) -> bool:
        available = self._blotter.available(symbol, ticket.replaces)
        return symbol in ticket.closes and abs(change) <= available

    def _hold(self, ticket: Ticket, units: int) -> Risk:
        """What an order adds. It may never fill, so it uses cover but never provides it."""
        name = class_of(self._books, ticket.legs[0][0])
        changes = Counter({symbol: ratio * units for symbol, ratio in ticket.legs})
        together = self._classes[name].copy()
        together.update(changes)
        before, after = self._risks.get(name, Risk(0, 0)), self._risk(name, together)
        added = Risk(after.uncovered - before.uncovered, after.loss - before.loss)
        alone = self._risk(name, changes)
        if any(alone) and added != alone and min(added) >= 0:
            self._classes[name], self._risks[name] = together, after
        shares = units * (1 if ticket.is_stock else SHARES_PER_CONTRACT)
        cost = shares * likely_cost(self._books, ticket)
        return Risk(added.uncovered, max(cost + added.loss, 0))

    def _risk(self, name: str, quantities: Counter[str]) -> Risk:
        return risk_of(quantities, middle(self._books, name) or 0)


def check_quantity(blotter: Blotter, ticket: Ticket, units: int, must_close: set[str]) -> None:
    """Two orders never close the same contracts. One that is being replaced holds none.

    Shares, and a spread's leg, may go from long to short in one order, unless it says "to close".
    """
    is_single_option = isinstance(ticket.instrument, str) and not ticket.is_stock
    for symbol, ratio in ticket.legs:
        closes = symbol in ticket.closes
        available = blotter.available(symbol, ticket.replaces) if closes else 0
        is_limited = closes and (is_single_option or available < abs(blotter.held(symbol)))
        if (is_limited or symbol in must_close) and abs(ratio) * units > available:
            raise forbidden(
                f"insufficient qty available for order in {symbol} "
                f"(requested: {abs(ratio) * units}, available: {available})"
            )
