"""The controls of one class's simulated market."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Protocol

from msgspec import convert

from spreadbook.protocol.notation import Written, parse_instrument
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT, is_stock
from spreadbook.protocol.terms import Instrument

from ..api.positions import Position
from ..api.views import Market
from ..pricing.greeks import Greeks
from .arguments import (
    Moment,
    Number,
    User,
    as_text,
    read_date,
    read_level,
    read_number,
    read_price,
    read_user,
)
from .awaited import Awaited
from .views import ChainRow, MarkedPosition, Marks
from .wire import bad_argument


class Asks(Protocol):
    def __call__(self, name: str, *arguments: object) -> Any: ...


class HasPositions(Protocol):
    def positions(self) -> Mapping[str, Position]: ...


class SimulatedMarket:
    """What `Sandbox.market()` gives. A control that cannot be done raises `SandboxError`."""

    def __init__(self, underlying: str, ask: Asks) -> None:
        self.underlying = underlying
        self.aio = Awaited(self)
        """The same calls, to be awaited. A property becomes a call."""
        self._ask_sandbox = ask

    def __repr__(self) -> str:
        return f"<SimulatedMarket {self.underlying}>"

    @property
    def spot(self) -> Decimal:
        """The stock's price."""
        return Decimal(self._ask("spot"))

    @property
    def volatility(self) -> float:
        """The implied volatility at the money, about a month out. 0.35 is 35%."""
        return float(self._ask("volatility"))

    @property
    def expiries(self) -> list[date]:
        """Those that are listed, soonest first."""
        return convert(self._ask("expiries"), list[date])

    def chain(self, expiry: Moment | None = None) -> list[ChainRow]:
        """Every series, or those of one expiry, with its best prices and its greeks."""
        rows = self._ask("chain", None if expiry is None else read_date(expiry))
        return convert(rows, list[ChainRow])

    def find(
        self,
        kind: str,
        *,
        days: float | None = None,
        expiry: Moment | None = None,
        delta: float | None = None,
        strike: Number | None = None,
    ) -> str:
        """The symbol of the nearest "call" or "put".

        With neither `days` nor `expiry` it is of the first expiry, and with neither `delta` nor
        `strike` it is at the money. A put's delta may have either sign.
        """
        day = None if expiry is None else read_date(expiry)
        price = None if strike is None else read_level(strike)
        days, delta = (None if each is None else read_number(each) for each in (days, delta))
        return str(self._ask("find", kind, days, day, delta, price))

    def quote(self, instrument: Written) -> Market:
        """The best bid and offer of a series, or those that a strategy's legs make."""
        return convert(self._ask("quote", _instrument(instrument)), Market)

    def mid(self, instrument: Written) -> Decimal:
        """The middle of `quote`, on the tick. A missing bid counts as 0.

        Where the maker's size is used up or pulled, its price still counts.
        """
        return Decimal(self._ask("mid", _instrument(instrument)))

    def greeks(self, instrument: Written) -> Greeks:
        """Of a series or a strategy, for one share."""
        return convert(self._ask("greeks", _instrument(instrument)), Greeks)

    def mark(self, trader: HasPositions) -> Marks:
        """That trader's positions in this class, with their value, profit and greeks."""
        if not hasattr(trader, "positions"):
            raise bad_argument(f'give a client, such as `trader("ann")`, not {trader!r}')
        positions = trader.positions()
        prices = convert(self._ask("marks", list(positions)), dict[str, tuple[Decimal, Greeks]])
        return Marks({name: _marked(name, positions[name], *prices[name]) for name in prices})

    def move(self, spot: Number | None = None, volatility: str | None = None) -> None:
        """Move the stock by "+2%" or "-0.50" or to "31.25", and volatility by "+5" points."""
        if not isinstance(volatility, str | None):
            raise bad_argument(f'write points of volatility such as "+5", not {volatility!r}')
        self._ask("move", None if spot is None else as_text(spot), volatility)

    def set_quote(
        self, symbol: str, bid: Number | None, offer: Number | None, size: int | None = None
    ) -> None:
        """Pin the maker's quote in one series, until `pull` or `restore`. None is no such side."""
        prices = (None if price is None else read_price(price) for price in (bid, offer))
        self._ask("set_quote", symbol, *prices, size)

    def pull(self) -> None:
        """Take all the simulated liquidity away, until `restore`."""
        self._ask("pull")

    def restore(self) -> None:
        """Have every series quoted again at full size, and none pinned."""
        self._ask("restore")

    def trade_stock(
        self, user: User, shares: int, reference: str = "", limit: Number | None = None
    ) -> Decimal:
        """Have a participant buy shares at the offer, or sell them at the bid. Gives the price.

        It is refused if that price is worse than `limit`.
        """
        worst = None if limit is None else read_price(limit)
        return Decimal(self._ask("trade_stock", read_user(user), shares, reference, worst))

    def exercise(
        self, user: User, symbol: str, quantity: int | None = None, reference: str = ""
    ) -> None:
        """Turn a participant's long options, all unless told, into shares at the strike."""
        self._ask("exercise", read_user(user), symbol, quantity, reference)

    def _ask(self, name: str, *arguments: object) -> Any:
        return self._ask_sandbox(name, self.underlying, *arguments)


def _instrument(written: Written) -> Instrument:
    if isinstance(written, str) and is_stock(written):
        return written
    try:
        return parse_instrument(written)
    except (TypeError, ValueError) as error:
        raise bad_argument(str(error)) from None


def _marked(symbol: str, position: Position, price: Decimal, greeks: Greeks) -> MarkedPosition:
    shares = position.quantity * (1 if is_stock(symbol) else SHARES_PER_CONTRACT)
    return MarkedPosition(
        position.quantity,
        position.average_price,
        position.realized,
        price,
        shares * price,
        round(shares * (price - position.average_price), 4),
        *(shares * each for each in greeks),
    )
