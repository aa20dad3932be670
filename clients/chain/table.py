"""Reads the rows under one header."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import Option

from .cells import Prices, is_nothing, is_number, read_kind, read_root
from .dates import Dates
from .descriptions import Named, read_symbol
from .hints import Hints
from .layout import Half, Layout
from .model import Quoted
from .sheets import Row, Sheet

_STRIKE_LIMIT = 100_000 * DOLLAR
_LIKE_A_SYMBOL = re.compile(r"\d{6}[CP]|[CP]\d{6}|\(\w+\d{4}[A-X]\d", re.IGNORECASE)
_SET_ASIDE = re.compile(r"#(?!n/a|ref!|value!)|(grand |sub)?totals?\b|sum:?$", re.IGNORECASE)


class Entry(NamedTuple):
    quote: Quoted
    place: str
    day: str  # the quote date's cell
    venue: str
    undated: bool
    spelt_out: bool  # in columns, as opposed to a symbol


class Table:
    def __init__(
        self, sheet: Sheet, titles: list[Row], header: Row | None, rows: list[Row], hints: Hints
    ) -> None:
        self.rows = rows
        self.place = (header or rows[0]).place
        self._hints = hints
        self._spaced = sheet.separator == " "
        self._heading = ""  # the latest remark among the rows
        names = [*(title.text() for title in reversed(titles)), sheet.name]
        self._kind = next(filter(None, map(_kind_in, names)), None)
        above = titles[-1].cells if titles else []
        try:
            self._layout = Layout(above, header.cells if header else [], rows)
        except ValueError as error:
            raise ValueError(f"{self.place}: {error}") from None
        self.holds_options = bool(self._layout.halves)

    def cells(self, *meanings: str) -> list[str]:
        halves = self._layout.halves
        return [cell for row in self.rows for half in halves for cell in half.cells(row, *meanings)]

    def entries(self, prices: Prices, dates: Dates, notes: list[str]) -> Iterator[Entry]:
        self._prices, self._dates = prices, dates
        self._per_dollar = self._hints.strikes_per_dollar or self._strike_unit()
        notes += self._layout.notes
        if unpriced := [m for m in ("bid", "ask") if m not in self._layout.halves[0].columns]:
            notes.append(f"found no column headed {' or '.join(unpriced)}, so read no such prices")
        for row in self.rows:
            if self._is_remark(row):
                self._heading = row.text()
                self._kind = _kind_in(self._heading) or self._kind
                notes.append(f"{row.place}: passed over {quoted(row.text())}")
                continue
            try:
                self._check_width(row, notes)
                yield from self._read_row(row)
            except ValueError as error:
                raise ValueError(f"{row.place}: {error}") from None

    def _strike_unit(self) -> int:
        """OptionMetrics gives strikes in thousandths, and many of its users divide them again."""
        if not {"cp_flag", "strike_price"} <= {label.lower() for label in self._layout.header}:
            return 1
        cells = filter(is_number, self.cells("strike"))
        strikes = [self._prices.read(cell, 1_000) or 0 for cell in cells]
        if self._layout.halves[0].symbol is not None or min(strikes, default=0) < DOLLAR // 2:
            return 1
        if max(strikes) * 1_000 >= _STRIKE_LIMIT:
            return 1_000
        raise ValueError(
            f"{self.place}: strike_price may be in dollars or in thousandths of one; "
            "say which with --strikes dollars or --strikes thousandths"
        )

    def _is_remark(self, row: Row) -> bool:
        """A title, a footnote, a total or the stock, as opposed to a row of data that is wrong."""
        filled = [cell for cell in row.cells if cell]
        if any(map(read_symbol, filled)):
            return False
        half = self._layout.halves[0]
        typed = any(map(read_kind, half.cells(row, "kind"))) and len(filled) > 1
        if _SET_ASIDE.match(filled[0]) and (filled[0][0] == "#" or not typed):
            return True
        if typed or _LIKE_A_SYMBOL.search(row.text()):
            return False
        if len(filled) == 1:
            return not is_number(filled[0])
        if any(map(is_number, half.cells(row, "strike"))):
            return False
        is_stock = half.symbol is not None and read_root(row.cell(half.symbol)) is not None
        prices = [cell for each in self._layout.halves for cell in each.cells(row, "bid", "ask")]
        return is_stock or not any(map(is_number, prices))

    def _check_width(self, row: Row, notes: list[str]) -> None:
        width = len(self._layout.header)
        if self._spaced and len(row.cells) != width:
            raise ValueError("spaces do not show which cell is in which column; save it as CSV")
        if width and any(row.cells[width:]):
            raise ValueError("it has more cells than the header; put quotes round any with a comma")
        halves = self._layout.halves
        prices = [c for half in halves for m in ("bid", "ask") for c in half.columns.get(m, ())]
        if len(row.cells) <= max(prices, default=-1):
            notes.append(f"{row.place}: it ends before its last price, so it may be cut short")

    def _read_row(self, row: Row) -> Iterator[Entry]:
        halves = self._layout.halves
        for half in [half for half in halves if _is_filled(row, half)] or halves:
            plain = half.symbol is None
            option, venue, undated = Named(self._option(row, half)) if plain else _named(row, half)
            bid, ask = (self._prices.read(half.cell(row, side)) for side in ("bid", "ask"))
            day = half.cell(row, "day", "stamp")
            yield Entry(Quoted(option, bid, ask), row.place, day, venue, undated, plain)

    def _option(self, row: Row, half: Half) -> Option:
        strike = self._prices.read(cell := half.cell(row, "strike"), self._per_dollar)
        if strike is None or strike % (DOLLAR // 1000) or strike >= _STRIKE_LIMIT:
            raise ValueError(f"{quoted(cell)} is not a strike; write dollars from 0.001 to 99999")
        roots = map(read_root, half.cells(row, "root", "underlying"))
        root = next(filter(None, roots), self._hints.symbol)
        if not root:
            raise ValueError("the table does not name its underlying; name it with --symbol")
        return Option(self._expiry(row, half), self._kind_of(row, half), strike, root)

    def _expiry(self, row: Row, half: Half) -> date:
        if "expiry" in half.columns:
            return self._dates.read_under(self._heading, half.cell(row, "expiry"))
        if self._hints.expiry is None:
            raise ValueError("the table has no expiry column; give one with --expiry YYYY-MM-DD")
        return self._hints.expiry

    def _kind_of(self, row: Row, half: Half) -> str:
        cells = half.cells(row, "kind")
        kind = half.kind or (next(filter(None, map(read_kind, cells)), "") if cells else self._kind)
        if kind:
            return kind
        if cells:
            raise ValueError(f"{quoted(cells[0])} is not a type; write call or put")
        raise ValueError("the table has no type column; add one that says call or put")


def _kind_in(title: str) -> str | None:
    """As in "Calls" and "XYZ put options", but not "Calls and puts"."""
    words = re.findall(r"(?<![a-z])(?:call|put)s?(?![a-z])", title.lower())
    kinds = set(map(read_kind, words))
    return kinds.pop() if len(kinds) == 1 else None


def _is_filled(row: Row, half: Half) -> bool:
    cells = row.cell(half.symbol), *half.cells(row, "bid", "ask")
    return half.symbol is None or not all(map(is_nothing, cells))


def _named(row: Row, half: Half) -> Named:
    named = read_symbol(cell := row.cell(half.symbol))
    if named is None:
        raise ValueError(
            f"{quoted(cell)} is not an option symbol such as XYZ260717C00030000; "
            "correct it, or remove the row"
        )
    return named
