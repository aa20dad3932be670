"""The controls of one class. Each makes all its checks before its first change."""

from decimal import Decimal

from spreadbook.clients.control.wire import SandboxError, bad_argument
from spreadbook.clients.market.participant import MAKER
from spreadbook.protocol.commands import Adjust, QuoteEntry
from spreadbook.protocol.limits import MAX_QUANTITY
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reports import Adjustment
from spreadbook.protocol.strategy import read_series

from ...engine.protections.screening import check_two_sides
from .calendar import delivery
from .moves import moved_spot, volatility_change
from .running import Running, check_note


class MarketControls:
    def __init__(self, running: Running, name: str) -> None:
        self._running = running
        self._name = name
        self._quoter = running.simulation.quoters[name]
        self._state = self._quoter.state

    async def move(self, spot: str | None, volatility: str | None) -> None:
        if spot is None and volatility is None:
            raise bad_argument('say what moves, such as spot="-3%" or volatility="+5"')
        surface = self._state.surface
        price = surface.spot if spot is None else moved_spot(surface.spot, spot)
        change = 0.0
        if volatility is not None:
            change = volatility_change(surface.typical_volatility(), volatility)
        surface.move(price, change)
        self._quoter.reprice(self._running.clock())

    async def set_quote(
        self, symbol: str, bid: int | None, offer: int | None, size: int | None
    ) -> None:
        core = self._running.core
        series = core.listings.find_series(symbol)
        if series.symbol not in self._state.surface:
            raise SandboxError("unknown_series", f"{series.symbol} is not in {self._name}'s chain")
        size = self._quoter.settings.size if size is None else size
        entry = QuoteEntry(series.symbol, size, bid or None, size, offer)
        check_two_sides(core.accounts[MAKER], series, size, entry.bid, size, offer)
        self._state.pins[series.symbol] = entry
        if self._is_halted():
            self._state.needs_quoting = True
        else:
            await self._quoter.send([entry])

    async def pull(self) -> None:
        self._set_pulled(True)

    async def restore(self) -> None:
        self._set_pulled(False)

    async def trade_stock(
        self, user: str, shares: int, reference: str, limit: int | None
    ) -> Decimal:
        self._running.account(user)
        if not 0 < abs(shares) <= MAX_QUANTITY:
            raise bad_argument(f"shares are from 1 to {MAX_QUANTITY}, with a minus sign to sell")
        if self._is_halted():
            raise SandboxError("halted", f"{self._name} is halted")
        price = self._quoter.stock_prices()[shares > 0]
        if limit is not None and shares * (price - limit) > 0:
            raise SandboxError("price", f"{self._name} is at {to_decimal(price)}, beyond the limit")
        self._adjust(user, Adjustment("stock", ((self._name, shares, price),), reference))
        return to_decimal(price)

    async def exercise(self, user: str, symbol: str, quantity: int | None, reference: str) -> None:
        self._running.account(user)
        option = read_series(symbol)
        held = self._running.state.holdings.by_user.get(user, {}).get(option.symbol, 0)
        quantity = held if quantity is None else quantity
        if option.symbol not in self._state.surface or not 0 < quantity <= held:
            raise SandboxError(
                "no_position", f"{user} cannot exercise that, holding {held} of {option.symbol}"
            )
        changes = (option.symbol, -quantity, 0), delivery(option, quantity, self._name)
        self._adjust(user, Adjustment("exercise", changes, reference))

    def _adjust(self, user: str, adjustment: Adjustment) -> None:
        check_note(adjustment.reference)
        self._running.send_as_server(Adjust(0, user, adjustment))

    def _is_halted(self) -> bool:
        return self._name in self._running.simulation.books.halted

    def _set_pulled(self, is_pulled: bool) -> None:
        self._state.is_pulled = is_pulled
        self._state.pins.clear()
        self._quoter.reprice(self._state.priced_at)
