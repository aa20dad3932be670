"""What can be traded, and how a sender's words are resolved to it."""

from typing import Final

from spreadbook.protocol.reasons import quoted, refuse
from spreadbook.protocol.strategy import Form, canonical_form, read_series
from spreadbook.protocol.symbols import Option
from spreadbook.protocol.terms import Instrument, Legs

from .markets import OptionClass, Series, Strategy, Written

# A strategy can be spelt in endless ways, so the memory of spellings is bounded.
_MAX_SPELLINGS: Final = 200_000


class Listings:
    def __init__(self) -> None:
        self.classes: dict[str, OptionClass] = {}
        self.strategies: dict[Legs, Strategy] = {}
        self.last_id = 0
        self.closed_through = ""  # the latest day closed, as YYYY-MM-DD
        self._series: dict[str, Written] = {}
        self._spellings: dict[Legs, Written] = {}

    def find_class(self, name: str) -> OptionClass:
        option_class = self.classes.get(name)
        if option_class is None:
            raise refuse("unknown_class", f"no class {quoted(name)} is listed")
        return option_class

    def listed(self, symbol: str) -> Series | None:
        written = self._series.get(symbol)
        market = None if written is None else written.market
        return market if isinstance(market, Series) else None

    def resolve(self, instrument: Instrument) -> Written:
        if isinstance(instrument, str):
            written = self._series.get(instrument)
            return self._respelt(instrument) if written is None else written
        written = self._spellings.get(instrument)
        return self._read_legs(instrument) if written is None else written

    def find_series(self, symbol: str) -> Series:
        market = self.resolve(symbol).market
        assert isinstance(market, Series)
        return market

    def add_series(self, option_class: OptionClass, series_id: int, option: Option) -> Series:
        series = Series(option_class, series_id, option)
        option_class.series.append(series)
        self._series[series.symbol] = Written(series, series.symbol, 1, "")
        return series

    def add_strategy(self, strategy: Strategy, strategy_id: int) -> None:
        strategy.id = strategy_id
        strategy.option_class.strategies.append(strategy)
        self.strategies[strategy.legs] = strategy

    def next_id(self) -> int:
        self.last_id += 1
        return self.last_id

    def drop(self, option_class: OptionClass, series: set[Series], idle: set[Strategy]) -> None:
        option_class.series = [each for each in option_class.series if each not in series]
        option_class.strategies = [each for each in option_class.strategies if each not in idle]
        for gone in series:
            del self._series[gone.symbol]
        for strategy in idle:
            del self.strategies[strategy.legs]
        self._spellings.clear()

    def _respelt(self, text: str) -> Written:
        symbol = read_series(text).symbol
        if symbol not in self._series:
            raise refuse("unknown_series", f"{symbol} is not listed")
        return self._series[symbol]

    def _read_legs(self, legs: Legs) -> Written:
        form = canonical_form(legs, self._underlying_of)
        strategy = self.strategies.get(form.legs)
        if strategy is None:
            return _as_written(self._draft(form), form)
        if len(self._spellings) >= _MAX_SPELLINGS:
            self._spellings.clear()
        written = self._spellings[legs] = _as_written(strategy, form)
        return written

    def _draft(self, form: Form) -> Strategy:
        name = canonical_form(form.legs, self._underlying_of).name if form.has_stock else form.name
        return Strategy(form.legs, [self.find_series(symbol) for symbol, _ in form.legs], name)

    def _underlying_of(self, symbol: str) -> str:
        return self.find_series(symbol).option_class.name


def _as_written(strategy: Strategy, form: Form) -> Written:
    written = Written(strategy, form.written, form.flip, form.name)
    symbols = [series.symbol for series in strategy.series]
    written.positions = [symbols.index(symbol) for symbol, _ in form.written if symbol in symbols]
    return written
