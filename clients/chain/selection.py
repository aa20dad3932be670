"""From all that a file holds to one quote for each series, with a note on whatever is left out."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from spreadbook.protocol.prices import DOLLAR, format_price
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import ROOT, Option

from .dates import Dates, time_of_day
from .history import timed
from .model import STRIKE_LIMIT, Quoted, belongs
from .tables.table import Entry

UNTIMED = "the table has no column of quote dates"


def of_underlying(entries: list[Entry], symbol: str, notes: list[str]) -> list[Entry]:
    kept = [
        e
        for e in entries
        if e.undated or e.ticker == symbol or belongs(e.quote.option.root, symbol)
    ]
    if kept:
        return _noting(entries, kept, "of other underlyings", notes)
    roots = _some({entry.quote.option.root for entry in entries})
    notes.append(f"listed {roots} under {symbol}, as --symbol says")
    # A root that begins with a digit is not the standard contract's, whatever that is called.
    return [
        e.changed(root=symbol) if e.spelt_out and not e.quote.option.root[0].isdigit() else e
        for e in entries
    ]


def listable(entries: list[Entry], notes: list[str]) -> list[Entry]:
    """Those that a symbol can name. Raises ValueError if there are none."""
    sizes: dict[str, Counter[str]] = defaultdict(Counter)
    for entry in entries:
        if entry.multiplier[:1].isdigit():
            sizes[entry.quote.option.root][entry.multiplier] += 1
    kept, causes = [], []
    for entry in entries:
        if cause := _why_unlistable(entry, sizes[entry.quote.option.root]):
            causes.append(cause)
            notes.append(f"{entry.place}: passed over, since {cause}")
        else:
            kept.append(entry)
    if not kept:
        raise ValueError(f"no series can be listed; at {entries[0].place}, {causes[0]}")
    return kept


def note_if_swapped(entries: list[Entry], notes: list[str]) -> None:
    """A few quotes of a real chain may be crossed, but not most."""
    quotes = (entry.quote for entry in entries)
    crossed = [bid > ask for _, bid, ask in quotes if bid and ask]
    if 2 * sum(crossed) > len(crossed):
        notes.append("most bids are above their asks; check the headings")


def tickers_by_root(entries: list[Entry], notes: list[str]) -> dict[str, str]:
    """The class of each root whose rows all give one ticker."""
    given = defaultdict(set)
    for entry in entries:
        given[entry.quote.option.root].add(entry.ticker)
    tickers = {root: min(each) for root, each in given.items() if len(each) == 1 and min(each)}
    notes += [
        f"put the root {root} in the class of its ticker, {ticker}"
        for root, ticker in tickers.items()
        if not belongs(root, ticker)
    ]
    return tickers


def of_expiry(entries: list[Entry], expiry: date, notes: list[str]) -> list[Entry]:
    kept = [entry for entry in entries if entry.quote.option.expiry == expiry]
    if not kept:
        expiries = _some({entry.quote.option.expiry for entry in entries})
        raise ValueError(f"no series expires on {expiry}; give --expiry one of {expiries}")
    return _noting(entries, kept, "of other expiries", notes)


def of_date(entries: list[Entry], day: date, dates: Dates, notes: list[str]) -> list[Entry]:
    """Each series' last quotes of that day."""
    if not any(entry.day for entry in entries):
        return of_day(entries, day, dates, notes)
    days = {cell: _day_of(entry, dates) for cell, entry in {e.day: e for e in entries}.items()}
    kept = [entry for entry in entries if days[entry.day] == day]
    if not kept:
        raise ValueError(f"no row was quoted on {day}; give --date one of {_some(days.values())}")
    _noting(entries, kept, "of other dates", notes)
    times = {cell: time_of_day(cell) for cell in days}
    last = {e.quote.option: times[e.day] for e in sorted(kept, key=lambda e: times[e.day])}
    latest = [entry for entry in kept if times[entry.day] == last[entry.quote.option]]
    return _noting(kept, latest, "from earlier in the day", notes)


def of_day(entries: list[Entry], day: date, dates: Dates, notes: list[str]) -> list[Entry]:
    """All the quotes of that day in New York. A file that tells no time is taken to be of it."""
    if not any(entry.stamp for entry in entries):
        notes.append(UNTIMED)
        return entries
    entries, times = timed(entries, dates, notes)
    kept = [entry for entry in entries if times[entry.stamp].date() == day]
    if not kept:
        days = _some(time.date() for time in times.values())
        raise ValueError(f"no row was quoted on {day}; give --date one of {days}")
    return _noting(entries, kept, "of other dates", notes)


def one_each(entries: list[Entry], notes: list[str]) -> list[Quoted]:
    composite = {entry.quote.option for entry in entries if not entry.venue}
    kept = [e for e in entries if not e.venue or e.quote.option not in composite]
    _noting(entries, kept, "of single exchanges, for the composite ones", notes)
    chosen: dict[Option, Entry] = {}
    for entry in kept:
        _check_same(chosen.setdefault(entry.quote.option, entry), entry)
    return [e.quote for e in _noting(kept, list(chosen.values()), "already read", notes)]


def _check_same(first: Entry, again: Entry) -> None:
    places = f"{first.place} and {again.place}: {first.quote.option.symbol}"
    if first.day != again.day:
        raise ValueError(
            f"{places} has several quote dates ({first.day} and {again.day}); "
            "choose one with --date YYYY-MM-DD"
        )
    if first.quote != again.quote:
        raise ValueError(f"{places} stands twice with different prices; remove one")


def _day_of(entry: Entry, dates: Dates) -> date:
    try:
        return dates.read(entry.day)
    except ValueError as error:
        raise ValueError(f"{entry.place}: {error}") from None


def _why_unlistable(entry: Entry, sizes: Counter[str]) -> str | None:
    _, _, strike, root = entry.quote.option
    if not ROOT.fullmatch(root):
        return f"its root {quoted(root)} does not fit a symbol, which has a letter and up to 5 more"
    if strike >= STRIKE_LIMIT or strike % (DOLLAR // 1000):
        return f"its strike {format_price(strike)} does not fit a symbol (0.001 to 99999.999)"
    if entry.spelt_out and entry.multiplier in sizes:
        usual = "100" if "100" in sizes else sizes.most_common(1)[0][0]
        if entry.multiplier != usual:
            return f"its multiplier is {entry.multiplier}, and the rest of {root} has {usual}"
    return None


def _noting(entries: list[Entry], kept: list[Entry], which: str, notes: list[str]) -> list[Entry]:
    if left := len(entries) - len(kept):
        notes.append(f"passed over {left} quote{'s' * (left > 1)} {which}")
    return kept


def _some(values: Iterable[object]) -> str:
    texts = sorted(set(map(str, values)))
    return ", ".join(texts if len(texts) <= 5 else [*texts[:3], "...", texts[-1]])
