"""Reads a chain from a file. A row is listed, or noted as passed over, or an error: never lost."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import ROOT

from .cells import Prices, is_number, read_kind
from .dates import Dates
from .descriptions import read_symbol
from .faults import excuse
from .formats.files import read_sheets
from .hints import Hints
from .history import latest_time, snapshots
from .model import Chain
from .scale import in_dollars
from .selection import (
    listable,
    note_if_swapped,
    of_date,
    of_day,
    of_expiry,
    of_underlying,
    one_each,
    tickers_by_root,
)
from .sheets import Row, Sheet
from .tables.labels import is_header
from .tables.table import Entry, Table
from .tables.titles import root_in, time_in
from .times import daytime

__all__ = ["Hints", "read_chain", "read_history"]

_Split = Callable[[list[Entry], Dates, list[str]], list[list[Entry]]]
_CBOE_TITLE = re.compile(rf"[$^]?({ROOT.pattern}) \(.+\)")  # SPX (S&P 500 INDEX),2750.79,-16.34
_UNDATED = (
    "symbols from before 2010 give only the month, so each series was taken to expire on the "
    "Saturday after its third Friday, as all but weeklies and quarterlies did"
)


def read_chain(path: Path, hints: Hints) -> Chain:
    """Raises ValueError with a sentence that names the place, the cause and the remedy."""
    notes: list[str] = []
    entries, dates, underlying = _read_file(path, hints, notes)
    if hints.quote_date:
        entries = of_date(entries, hints.quote_date, dates, notes)
    return _chains(entries, dates, underlying, hints, notes, _all_as_one)[0]


def read_history(path: Path, hints: Hints) -> list[Chain]:
    """A chain for each quote time in the file, oldest first. The notes are on the first.

    Raises ValueError as `read_chain` does.
    """
    notes: list[str] = []
    entries, dates, underlying = _read_file(path, hints, notes)
    if hints.quote_date:
        entries = of_day(entries, hints.quote_date, dates, notes)
    return _chains(entries, dates, underlying, hints, notes, snapshots)


def _read_file(path: Path, hints: Hints, notes: list[str]) -> tuple[list[Entry], Dates, str]:
    """The entries of the chosen underlying and expiry, and the underlying's name if it is known."""
    if hints.symbol and not ROOT.fullmatch(hints.symbol):
        raise ValueError(f"--symbol takes up to 6 letters and digits, not {quoted(hints.symbol)}")
    sheets = [sheet for sheet in read_sheets(path.read_bytes()) if sheet.rows]
    entries, dates = _read_entries(sheets, hints, notes)
    underlying = hints.symbol
    if any(entry.undated for entry in entries):
        notes.append(_UNDATED)
        underlying = underlying or _titled(sheets[0].rows[0])
    if hints.symbol:
        entries = of_underlying(entries, hints.symbol, notes)
    if hints.expiry:
        entries = of_expiry(entries, hints.expiry, notes)
    return entries, dates, underlying


def _chains(
    entries: list[Entry],
    dates: Dates,
    underlying: str,
    hints: Hints,
    notes: list[str],
    split: _Split,
) -> list[Chain]:
    entries = listable(in_dollars(entries, hints.strikes_per_dollar, notes), notes)
    note_if_swapped(entries, notes)
    tickers = {} if underlying else tickers_by_root(entries, notes)
    hinted = daytime(hints.quote_date) if hints.quote_date else None
    chains = [
        Chain(
            one_each(part, notes),
            underlying,
            [],
            tickers,
            latest_time(part, dates, notes) or hinted,
        )
        for part in split(entries, dates, notes)
    ]
    chains[0].notes = list(dict.fromkeys(notes))
    return chains


def _all_as_one(entries: list[Entry], _dates: Dates, _notes: list[str]) -> list[list[Entry]]:
    return [entries]


def _read_entries(sheets: list[Sheet], hints: Hints, notes: list[str]) -> tuple[list[Entry], Dates]:
    tables = [list(_option_tables(sheet, hints, notes)) for sheet in sheets]
    days = [c for group in tables for t in group for c in t.cells("expiry", "day", "stamp")]
    dates = Dates(days, hints.day_first)
    entries: list[Entry] = []
    faults: list[str] = []
    for sheet, group in zip(sheets, tables, strict=True):
        numbers = [cell for table in group for cell in table.cells("bid", "ask", "strike")]
        prices = Prices(numbers, hints.decimal_mark, sheet.separator == ",")
        titled = _titled_roots(sheet) if group else {}
        found: list[Entry] = []
        for table in group:
            found += table.entries(prices, dates, titled[table.rows[0].place], notes, faults)
        entries += _with_titled_times(found, sheet)
    excuse(faults, len(entries), notes)
    if not entries and any(is_header(sheet.rows[-1].cells) for sheet in sheets):
        raise ValueError("no options were found, since the header has no rows under it")
    if not entries:
        raise ValueError(
            "no options were found; it needs a column of option symbols, "
            "or columns headed type, strike and expiry"
        )
    return entries, Dates({*days, *(entry.stamp for entry in entries)}, hints.day_first)


def _option_tables(sheet: Sheet, hints: Hints, notes: list[str]) -> Iterator[Table]:
    for table in _tables(sheet, hints, notes):
        if table.holds_options:
            yield table
        else:
            notes.append(f"{table.place}: passed over a table with no option symbols or strikes")


def _tables(sheet: Sheet, hints: Hints, notes: list[str]) -> Iterator[Table]:
    """A header begins a table. What is above the first is titles, unless it holds options."""
    rows = sheet.rows
    starts = [0] if sheet.headed else [n for n, row in enumerate(rows) if is_header(row.cells)]
    top = rows[: starts[0]] if starts else rows
    if top and (not starts or any(read_symbol(cell) for row in top for cell in row.cells)):
        yield Table(sheet, [], None, top, hints)
    else:
        notes += [f"{r.place}: passed over a row above the header" for r in top if _is_data(r)]
    for start, stop in zip(starts, [*starts[1:], None], strict=False):
        above = top if start == starts[0] else [rows[start - 1]]
        titles = [row for row in above if not _is_data(row)]
        if body := rows[start + 1 : stop]:
            yield Table(sheet, titles, rows[start], body, hints)


def _titled_roots(sheet: Sheet) -> dict[str, str]:
    """For each row's place, the root that the nearest title above it names, if any."""
    roots, root = {}, ""
    for row in sheet.rows:
        roots[row.place] = root
        if not sheet.headed and sum(map(bool, row.cells)) <= 3:
            root = root_in(row.text()) or root
    return roots


def _with_titled_times(entries: list[Entry], sheet: Sheet) -> list[Entry]:
    """An entry with no time of its own takes the nearest title's above it, or else a footnote's."""
    if sheet.headed or any(entry.stamp for entry in entries):
        return entries
    of_options = {entry.place for entry in entries}
    said = {r.place: time_in(r.text()) for r in sheet.rows if r.place not in of_options}
    stamps, stamp = {}, next(filter(None, said.values()), "")
    for row in sheet.rows:
        stamps[row.place] = stamp = said.get(row.place) or stamp
    return [entry._replace(stamp=stamps[entry.place]) for entry in entries] if stamp else entries


def _is_data(row: Row) -> bool:
    return any(map(read_kind, row.cells)) and any(map(is_number, row.cells))


def _titled(row: Row) -> str:
    match = _CBOE_TITLE.fullmatch(row.cell(0).upper())
    return match[1] if match else ""
