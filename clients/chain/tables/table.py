"""Reads the rows under one header."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import Option, is_option

from ..cells import Prices, is_nothing, is_number, read_kind, read_root
from ..dates import Dates
from ..descriptions import Named, read_symbol
from ..faults import NotAnOptionError, StopError
from ..hints import Hints
from ..model import Quoted
from ..sheets import Row, Sheet
from .layout import Half, Layout
from .stamps import Stamps
from .titles import expiry_in, kind_in, root_in, size_in

_ODD_ROOT = re.compile(r"\d[A-Z]{1,5}\d?")  # of a FLEX or adjusted contract
# Vendors differ on the unit of the strike in XYZ 260717C30, so only its root is taken.
_AFTER_THE_ROOT = re.compile(r" \d{6}[CP][\d.]+$")
_YES = re.compile(r"true|yes|y|1(\.0)?", re.IGNORECASE)
_OTHER_PRODUCTS = re.compile(r"stk|stock|equity|etf|ind(ex)?|fut(ures?)?|perpetual", re.IGNORECASE)
_INTERACTIVE_BROKERS = {"conid", "sectype", "localsymbol", "lasttradedateorcontractmonth", "right"}
_LIKE_A_SYMBOL = re.compile(r"\d{6}[CP]|[CP]\d{6}|\(\w+\d{4}[A-X]\d", re.IGNORECASE)
_SET_ASIDE = re.compile(r"#(?!n/a|ref!|value!)|(grand |sub)?totals?\b|sum:?$", re.IGNORECASE)


class Entry(NamedTuple):
    quote: Quoted
    place: str
    day: str  # the quote date's cell
    venue: str
    undated: bool
    spelt_out: bool  # in columns, as opposed to a symbol
    ticker: str  # the underlying's, if a column gives it
    spot: int  # the underlying's price, or 0
    multiplier: str
    optionmetrics: bool  # The labels are those under which strikes are in thousandths.
    stamp: str  # its quote time as a column or a title has it, if any does

    def changed(self, **parts: Any) -> "Entry":
        """The same quote for an option with other parts."""
        return self._replace(quote=self.quote._replace(option=self.quote.option._replace(**parts)))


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
        self._kind = next(filter(None, map(kind_in, names)), None)
        self._titled_expiry = next(filter(None, map(expiry_in, names)), None)
        self._titled_size = next(filter(None, map(size_in, names)), "")
        self._disagrees = False  # a symbol with its columns, which is noted only once
        self._titled = ""  # the root that the latest title names
        above = titles[-1].cells if titles else []
        try:
            self._layout = Layout(above, header.cells if header else [], rows)
        except ValueError as error:
            raise ValueError(f"{self.place}: {error}") from None
        self._labels = {label.lower().split(".")[-1] for label in self._layout.header}
        self.stamps = Stamps(self._layout.header, rows)
        self.holds_options = bool(self._layout.halves)

    def cells(self, *meanings: str) -> list[str]:
        halves = self._layout.halves
        return [cell for row in self.rows for half in halves for cell in half.cells(row, *meanings)]

    def entries(
        self, prices: Prices, dates: Dates, titled: str, notes: list[str], faults: list[str]
    ) -> Iterator[Entry]:
        """`titled` is the root that a title above names. Damaged quotes are added to `faults`."""
        self._prices, self._dates, self._titled = prices, dates, titled
        self._notes = notes
        notes += self._layout.notes
        if unpriced := [m for m in ("bid", "ask") if m not in self._layout.halves[0].columns]:
            notes.append(f"found no column headed {' or '.join(unpriced)}, so read no such prices")
        for row in self.rows:
            if self._is_remark(row):
                self._heading = row.text()
                self._kind = kind_in(self._heading) or self._kind
                self._titled_expiry = expiry_in(self._heading) or self._titled_expiry
                self._titled_size = size_in(self._heading) or self._titled_size
                self._titled = root_in(self._heading) or self._titled
                notes.append(f"{row.place}: passed over {quoted(row.text())}")
                continue
            try:
                self._check_width(row, notes)
                yield from self._read_row(row, faults)
            except ValueError as error:
                raise ValueError(f"{row.place}: {error}") from None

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

    def _read_row(self, row: Row, faults: list[str]) -> Iterator[Entry]:
        halves = self._layout.halves
        for half in [half for half in halves if _is_filled(row, half)] or halves:
            try:
                yield self._entry(row, half)
            except StopError:
                raise
            except NotAnOptionError as error:
                self._notes.append(f"{row.place}: passed over, since {error}")
            except ValueError as error:
                faults.append(f"{row.place}: {error}")

    def _entry(self, row: Row, half: Half) -> Entry:
        plain = half.symbol is None
        option, venue, undated = Named(self._option(row, half)) if plain else _named(row, half)
        if not plain:
            option = self._checked_by_columns(option, row, half)
        elif _YES.fullmatch(half.cell(row, "adjusted")) and option.root.isalpha():
            raise NotAnOptionError(f"it is marked as not a standard contract of {option.root}")
        bid, ask = (self._price(half.cell(row, side)) for side in ("bid", "ask"))
        # A cell such as "Apple" is a company's name, not its ticker.
        tickers = (read_root(cell) for cell in half.cells(row, "underlying") if cell.isupper())
        return Entry(
            Quoted(option, bid, ask),
            row.place,
            half.cell(row, "day", "stamp"),
            venue,
            undated,
            plain,
            next(filter(None, tickers), ""),
            self._number(half.cell(row, "spot")),
            re.sub(r"[.,]0+$", "", half.cell(row, "multiplier")) or self._titled_size,
            {"cp_flag", "strike_price"} <= self._labels,
            self.stamps.of(row),
        )

    def _checked_by_columns(self, option: Option, row: Row, half: Half) -> Option:
        """The symbol wins, but for one such as XYZ260717C30000, which may be in thousandths."""
        strike = self._number(half.cell(row, "strike"))
        if strike * 1_000 == option.strike and f"{strike * 100:08}" not in row.cell(half.symbol):
            return option._replace(strike=strike)
        kinds = set(filter(None, map(read_kind, half.cells(row, "kind"))))
        fits = any(abs(strike - option.strike * unit) <= 100 * unit for unit in (1, 100, 1_000))
        if not self._disagrees and ((strike and not fits) or (kinds and option.kind not in kinds)):
            self._disagrees = True
            self._notes.append(
                f"{row.place}: the strike or type is not that of {option.symbol}; "
                "here and below, took the symbol's"
            )
        return option

    def _price(self, cell: str) -> int | None:
        """Interactive Brokers writes -1 for no price."""
        if re.fullmatch(r"-1([.,]0+)?", cell) and self._labels & _INTERACTIVE_BROKERS:
            return None
        return self._prices.read(cell)

    def _number(self, cell: str) -> int:
        with suppress(ValueError):
            return int(self._prices.exact(cell))
        return 0

    def _option(self, row: Row, half: Half) -> Option:
        cells = half.cells(row, "kind")
        other = next(filter(_OTHER_PRODUCTS.fullmatch, cells), None)
        if other and not is_number(half.cell(row, "strike").strip("0.,")):
            raise NotAnOptionError(f"{quoted(other)} is not a type of option")
        strike = self._prices.read_strike(half.cell(row, "strike"))
        root = self._root(row, half)
        return Option(self._expiry(row, half), self._kind_of(row, half), strike, root)

    def _root(self, row: Row, half: Half) -> str:
        """A root that fits no symbol is kept as it is, lest the row pass for a standard one."""
        cells = [c.upper() for c in half.cells(row, "root", "underlying") if not is_nothing(c)]
        for cell in cells:
            if root := read_root(_AFTER_THE_ROOT.sub("", cell)):
                return root
            is_own = cell == half.cell(row, "root").upper() and not is_number(cell)
            if _ODD_ROOT.fullmatch(cell) or (is_own and " " not in cell):
                return cell
        if self._titled and not self._hints.symbol:
            self._notes.append(f"took the root {self._titled} from the title")
        if root := self._titled or self._hints.symbol:
            return root
        if cells:
            raise ValueError(
                f"{quoted(cells[0])} is not a root of up to 6 letters and digits; "
                "name one with --symbol"
            )
        raise ValueError("the table does not name its underlying; name it with --symbol")

    def _expiry(self, row: Row, half: Half) -> date:
        if "expiry" in half.columns:
            return self._dates.read_under(self._heading, half.cell(row, "expiry"))
        if self._titled_expiry:
            self._notes.append(f"took the expiry {self._titled_expiry} from the title")
            return self._dates.read(self._titled_expiry)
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


def _is_filled(row: Row, half: Half) -> bool:
    cells = row.cell(half.symbol), *half.cells(row, "bid", "ask")
    return half.symbol is None or not all(map(is_nothing, cells))


def _named(row: Row, half: Half) -> Named:
    named = read_symbol(cell := row.cell(half.symbol))
    if named is None and re.fullmatch(r"[A-Z_]+-(PERPETUAL|\d\d?[A-Z]{3}\d\d)", cell):
        raise NotAnOptionError(f"{quoted(cell)} is a future")
    if named is None:
        raise ValueError(
            f"{quoted(cell)} is not an option symbol such as XYZ260717C00030000; "
            "correct it, or remove the row"
        )
    # A description says XYZ for the XYZW and 2XYZ contracts too, so a column of roots overrules it.
    root = half.cell(row, "root").upper()
    if named.option.root in root and root.isalnum() and not is_option(cell):
        return named._replace(option=named.option._replace(root=root))
    return named
