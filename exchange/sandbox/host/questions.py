"""What a sandbox can be asked about one class. Nothing here changes anything."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from math import isfinite

from spreadbook.clients.api.views import Market, PriceLevel
from spreadbook.clients.chain.model import belongs
from spreadbook.clients.control.arguments import to_datetime
from spreadbook.clients.control.views import ChainRow
from spreadbook.clients.control.wire import SandboxError, bad_argument
from spreadbook.clients.pricing.greeks import Greeks
from spreadbook.clients.pricing.stock_path import StockPath
from spreadbook.clients.pricing.surface import Model
from spreadbook.protocol.prices import DOLLAR, to_decimal
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.strategy import SHARES_PER_CONTRACT, is_stock, ratio_of
from spreadbook.protocol.symbols import Option, parse_option
from spreadbook.protocol.terms import Instrument, Legs

from .calendar import close_of
from .running import Running

_KINDS = {"call": "C", "c": "C", "put": "P", "p": "P"}
_OF_A_SHARE = Greeks(1.0, 0.0, 0.0, 0.0, 0.0)


class MarketQuestions:
    def __init__(self, running: Running, name: str) -> None:
        self._name = name
        self._seed = running.state.seed
        self._quoter = running.simulation.quoters[name]
        self._spreads = running.simulation.spreads[name]
        self._books = running.simulation.books
        self._surface = self._quoter.state.surface
        self._now = self._quoter.state.priced_at

    async def spot(self) -> Decimal:
        return to_decimal(self._surface.spot)

    async def volatility(self) -> float:
        return self._surface.typical_volatility()

    async def expiries(self) -> list[date]:
        return sorted({option.expiry for option in self._options()})

    async def chain(self, expiry: date | None) -> list[ChainRow]:
        options = [option for option in self._options() if expiry in (None, option.expiry)]
        if expiry is not None and not options:
            raise bad_argument(f"nothing of {self._name} expires on {expiry}; see `expiries`")
        return [self._row(option) for option in sorted(options)]

    async def find(
        self,
        kind: str,
        days: float | None,
        expiry: date | None,
        delta: float | None,
        strike: int | None,
    ) -> str:
        if kind.lower() not in _KINDS:
            raise bad_argument(f'the kind is "call" or "put", not {quoted(kind)}')
        options = [each for each in self._options() if each.kind == _KINDS[kind.lower()]]
        if not options:
            raise SandboxError("unknown_series", f"{self._name} has no such series listed")
        chosen = self._nearest_expiry({option.expiry for option in options}, days, expiry)
        in_expiry = sorted(option for option in options if option.expiry == chosen)
        return min(in_expiry, key=self._distance(delta, strike)).symbol

    async def quote(self, instrument: Instrument) -> Market:
        if instrument == self._name:
            shares = self._quoter.settings.size * SHARES_PER_CONTRACT
            return Market(*(_level((shares, price)) for price in self._quoter.stock_prices()))
        self._legs(instrument)
        bid, offer = (self._books.leg_market(instrument, side) for side in ("buy", "sell"))
        return Market(_level(bid), _level(offer))

    async def mid(self, instrument: Instrument) -> Decimal:
        if instrument == self._name:
            return await self.spot()
        self._legs(instrument)
        middle = self._spreads.middle(instrument)
        if middle is None:
            raise SandboxError("no_market", "it has no middle, as a leg has no offer")
        return to_decimal(middle)

    async def greeks(self, instrument: Instrument) -> Greeks:
        legs = [(ratio_of(leg), self._greeks(leg[0])) for leg in self._legs(instrument)]
        return Greeks(*map(sum, zip(*([n * x for x in each] for n, each in legs), strict=True)))

    async def marks(self, symbols: list[str]) -> dict[str, tuple[Decimal, Greeks]]:
        """Of those in this class. One that has expired is worth nothing more."""
        marks = {}
        for symbol in symbols:
            if symbol == self._name or symbol in self._surface:
                marks[symbol] = to_decimal(self._mark(symbol)), self._greeks(symbol)
            elif not is_stock(symbol) and belongs(parse_option(symbol).root, self._name):
                marks[symbol] = Decimal(0), Greeks(0.0, 0.0, 0.0, 0.0, 0.0)
        return marks

    async def past(self) -> tuple[int, StockPath]:
        return self._seed, self._quoter.state.stock_path()

    async def models(self, symbols: list[str]) -> dict[str, Model]:
        """Of those in the sandbox's chain."""
        return {s: self._surface.model(s, self._now) for s in symbols if s in self._surface}

    def _options(self) -> list[Option]:
        listed = self._books.by_symbol
        return [parse_option(symbol) for symbol in self._surface.symbols() if symbol in listed]

    def _legs(self, instrument: Instrument) -> Legs:
        """As written. Raises Refusal unless it is an instrument of this class."""
        if instrument == self._name:
            return ((self._name, SHARES_PER_CONTRACT),)
        if (underlying := self._books.underlying_of(instrument)) != self._name:
            raise bad_argument(f"that is in class {underlying}, and this market is {self._name}")
        return ((instrument, 1),) if isinstance(instrument, str) else instrument

    def _greeks(self, symbol: str) -> Greeks:
        if is_stock(symbol):
            return _OF_A_SHARE
        if symbol not in self._surface:
            raise SandboxError("unknown_series", f"{symbol} is not in the sandbox's chain")
        return self._surface.greeks(symbol, self._now)

    def _mark(self, symbol: str) -> int:
        if is_stock(symbol):
            return self._surface.spot
        market = self._spreads.leg_market(symbol) if symbol in self._books.by_symbol else None
        return (
            sum(market) // 2 if market else round(self._surface.value(symbol, self._now) * DOLLAR)
        )

    def _row(self, option: Option) -> ChainRow:
        symbol = option.symbol
        best = (self._books.by_symbol[symbol].best(side) for side in ("buy", "sell"))
        bid, ask = (each and to_decimal(each[1]) for each in best)
        return ChainRow(
            symbol,
            "call" if option.kind == "C" else "put",
            to_decimal(option.strike),
            option.expiry,
            bid,
            ask,
            self._surface.volatility(symbol, self._now),
            *self._greeks(symbol),
        )

    def _nearest_expiry(self, listed: set[date], days: float | None, expiry: date | None) -> date:
        if days is not None and expiry is not None:
            raise bad_argument("give days or an expiry, not both")
        if days is not None and not (isfinite(days) and days >= 0):
            raise bad_argument(f"days to expiry are 0 or more, not {days:g}")
        if expiry is not None:
            return min(sorted(listed), key=lambda each: abs(each - expiry))
        now = to_datetime(self._now)
        to_come = [each for each in listed if close_of(each) >= now] or listed
        return min(sorted(to_come), key=lambda each: abs((each - now.date()).days - (days or 0)))

    def _distance(self, delta: float | None, strike: int | None) -> Callable[[Option], float]:
        if delta is None:
            return lambda option: abs(option.strike - (strike or self._surface.spot))
        if strike is not None:
            raise bad_argument("give a delta or a strike, not both")
        if not abs(delta) <= 1:
            raise bad_argument(f"a delta is from 0 to 1, such as 0.30, not {delta:g}")
        return lambda option: abs(abs(self._greeks(option.symbol).delta) - abs(delta))


def _level(best: tuple[int, int] | None) -> PriceLevel | None:
    return None if best is None else PriceLevel(best[0], to_decimal(best[1]))
