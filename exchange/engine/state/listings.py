"""What can be traded, and how a sender's words are resolved to it.

A strategy stays listed until the close, but its book and triggers take ten times the memory of its
definition. So a class with many books frees those that nothing uses, and builds one again when it
is next named. No result depends on when that happens.
"""

from collections import deque
from typing import Final

from spreadbook.protocol.reasons import quoted, refuse
from spreadbook.protocol.strategy import STOCK_ELSEWHERE, Form, canonical_form, read_series
from spreadbook.protocol.symbols import Option
from spreadbook.protocol.terms import Instrument, Legs

from .markets import Definition, OptionClass, Series, Strategy, Written

# A strategy can be spelt in endless ways, so the memory of spellings is bounded.
_MAX_SPELLINGS: Final = 200_000
_BOOKS_KEPT: Final = 2_000  # in a class, however few of them are in use


class Listings:
    def __init__(self) -> None:
        self.classes: dict[str, OptionClass] = {}
        self.strategies: dict[Legs, Strategy] = {}
        self.last_id = 0
        self.closed_through = ""  # the latest day closed, as YYYY-MM-DD
        self.books_built = 0  # since unused ones were last looked for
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
        strategy.id = strategy.definition.id = strategy_id
        strategy.option_class.definitions[strategy.legs] = strategy.definition
        self._keep_book(strategy)

    def restore_definition(
        self, option_class: OptionClass, strategy_id: int, legs: Legs, published: bool
    ) -> None:
        definition = Definition(
            strategy_id, legs, canonical_form(legs, self._underlying_of, lambda _: True).name
        )
        definition.published = published
        option_class.definitions[legs] = definition

    def free_unused_books(self, spared: Strategy) -> None:
        """Look at two of its class's books for each one built, so the work is never in a lump."""
        books, looks = spared.option_class.strategies, min(2 * self.books_built, 100)
        self.books_built = 0
        while looks and len(books) > _BOOKS_KEPT:
            looks -= 1
            strategy = books.popleft()
            # One that has just changed may still have a legging order to withdraw.
            if strategy is spared or strategy.changed or strategy.is_in_use():
                books.append(strategy)
            else:
                self._free_book(strategy)

    def next_id(self) -> int:
        self.last_id += 1
        return self.last_id

    def drop_series(self, option_class: OptionClass, expired: set[Series]) -> None:
        option_class.series = [each for each in option_class.series if each not in expired]
        for series in expired:
            del self._series[series.symbol]

    def drop_unused_strategies(self, option_class: OptionClass) -> list[Definition]:
        books, option_class.strategies = option_class.strategies, deque()
        for strategy in books:
            if strategy.is_in_use():
                option_class.strategies.append(strategy)
            else:
                self._free_book(strategy)
        definitions = option_class.definitions
        return [definitions.pop(legs) for legs in list(definitions) if legs not in self.strategies]

    def forget_spellings(self) -> None:
        self._spellings.clear()
        for strategy in self.strategies.values():
            strategy.spellings.clear()

    def _keep_book(self, strategy: Strategy) -> None:
        strategy.option_class.strategies.append(strategy)
        self.strategies[strategy.legs] = strategy
        self.books_built += 1

    def _free_book(self, strategy: Strategy) -> None:
        del self.strategies[strategy.legs]
        for legs in strategy.spellings:
            self._spellings.pop(legs, None)
        for watch in strategy.buyers, strategy.sellers:
            watch.discard()
        for candidate in strategy.candidates:
            candidate.discard()
            candidate.twin.discard()
        strategy.candidates = []

    def _respelt(self, text: str) -> Written:
        symbol = read_series(text).symbol
        if symbol not in self._series:
            raise refuse("unknown_series", f"{symbol} is not listed")
        return self._series[symbol]

    def _read_legs(self, legs: Legs) -> Written:
        form = canonical_form(legs, self._underlying_of, self._trades_stock)
        strategy = self.strategies.get(form.legs) or self._build_book(form)
        written = _as_written(strategy, form)
        if strategy.id:
            self._remember(legs, strategy, written)
        return written

    def _remember(self, legs: Legs, strategy: Strategy, written: Written) -> None:
        if len(self._spellings) >= _MAX_SPELLINGS:
            self.forget_spellings()
        self._spellings[legs] = written
        strategy.spellings.append(legs)

    def _build_book(self, form: Form) -> Strategy:
        stock = self.classes[form.underlying].stock
        series = [
            stock if each == stock.symbol else self.find_series(each) for each, _ in form.legs
        ]
        definition = series[0].option_class.definitions.get(form.legs)
        if definition is not None:
            strategy = Strategy(definition, series)
            self._keep_book(strategy)
            return strategy
        name = form.name
        if name in STOCK_ELSEWHERE:  # the only names that depend on how it was written
            name = canonical_form(form.legs, self._underlying_of, self._trades_stock).name
        # With the series' own symbols, which take no more memory.
        legs = tuple([(series[leg].symbol, form.legs[leg][1]) for leg in range(len(series))])
        return Strategy(Definition(0, legs, name), series)

    def _trades_stock(self, underlying: str) -> bool:
        return self.classes[underlying].trades_stock

    def _underlying_of(self, symbol: str) -> str:
        return self.find_series(symbol).option_class.name


def _as_written(strategy: Strategy, form: Form) -> Written:
    written = Written(strategy, form.written, form.flip, form.name)
    symbols = [series.symbol for series in strategy.series]
    written.positions = [symbols.index(symbol) for symbol, _ in form.written if symbol in symbols]
    return written
