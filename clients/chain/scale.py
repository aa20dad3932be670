"""Checks strikes against the file's own prices, since some vendors give them in thousandths."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from statistics import median_low

from spreadbook.protocol.prices import DOLLAR, format_price

from .model import STRIKE_LIMIT, Quoted
from .tables.table import Entry

# The middle strike over the highest price. Whole chains are under 10, and a few rows near the
# money on their last day may reach 1,000. In thousandths, a chain is at 300 or more.
_ODD, _ABSURD = 200, 5_000
_FAR = 20  # times the underlying's price, the next strike down, or the highest price
_FLAT = 50  # dollars of strike for each dollar by which a call's price falls
_WHICH = "say which with --strikes dollars or --strikes thousandths"


def in_dollars(entries: list[Entry], per_dollar: int | None, notes: list[str]) -> list[Entry]:
    """The entries with their strikes in dollars. Raises ValueError if the unit is in doubt."""
    unit = per_dollar or _unit([entry for entry in entries if entry.spelt_out], notes)
    if unit != 1:
        entries = [_divided(entry, unit) if entry.spelt_out else entry for entry in entries]
    for group in _by_root(entries):
        notes += _strays(group)
        if per_dollar is None and _looks_high(group):
            advice = "if they are not in dollars, say so with --strikes"
            advice = advice if group[0].spelt_out else "check that both are in dollars"
            notes.append(f"{_contrast(group)}; {advice}")
    return entries


def _unit(entries: list[Entry], notes: list[str]) -> int:
    strikes = [_strike(entry) for entry in entries]
    if min(strikes, default=0) < 500 * DOLLAR:  # No strike is below half a dollar.
        return 1
    if any(entry.optionmetrics for entry in entries):  # Many of its users divide them again.
        if max(strikes) < STRIKE_LIMIT:
            raise ValueError(
                f"{entries[0].place}: strike_price may be in dollars or in thousandths; {_WHICH}"
            )
        notes.append("took strike_price to be in thousandths of a dollar, as OptionMetrics has it")
        return 1_000
    for group in _by_root(entries):
        if _cannot_be_dollars(group):
            raise ValueError(f"{_contrast(group)}, so they may be in thousandths; {_WHICH}")
    return 1


def _cannot_be_dollars(group: list[Entry]) -> bool:
    if spot := _spot(group):
        return _middle(group) > _FAR * spot
    ratio = _ratio(group)
    too_wide = max(map(_strike, group)) >= STRIKE_LIMIT
    return ratio > _ABSURD or (ratio > _ODD and (too_wide or _costs_too_little(group)))


def _looks_high(group: list[Entry]) -> bool:
    if not group[0].spelt_out:
        return _ratio(group) > _ABSURD
    if spot := _spot(group):
        return _middle(group) > _FAR * spot
    if not _highest(group):
        return _middle(group) >= 10_000 * DOLLAR
    ratio = _ratio(group)
    if ratio > _ODD and _middle(group) >= 500 * DOLLAR:
        return True
    return ratio > _FAR and (_costs_too_little(group) or _hardly_changes(group))


def _costs_too_little(group: list[Entry]) -> bool:
    """A call and a put of a higher strike together pay at least the gap between their strikes."""
    for quotes in _by_expiry([entry for entry in group if entry.quote.ask]):
        call, put = quotes[0], quotes[-1]
        cost = (call.ask or 0) + (put.ask or 0)
        gap = put.option.strike - call.option.strike
        if (call.option.kind, put.option.kind) == ("C", "P") and 2 * cost < gap:
            return True
    return False


def _hardly_changes(group: list[Entry]) -> bool:
    """Far out of the money a call's price falls steeply, and in the money it follows the strike."""
    calls = [e for e in group if e.quote.option.kind == "C" and (e.quote.bid or 0) >= DOLLAR]
    for quotes in _by_expiry(calls):
        low, high = quotes[0].option.strike, quotes[-1].option.strike
        dear, cheap = quotes[0].bid or 0, quotes[-1].bid or 0
        if 0 < (dear - cheap) * _FLAT < high - low and cheap * high > dear * low:
            return True
    return False


def _by_expiry(entries: list[Entry]) -> list[list[Quoted]]:
    """Calls and then puts, by strike. In a history, only quotes of one time can be compared."""
    is_history = len({entry.quote.option for entry in entries}) < len(entries)
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.quote.option.expiry, is_history and entry.stamp].append(entry.quote)
    return [sorted(quotes, key=lambda quote: quote.option) for quotes in groups.values()]


def _strays(group: list[Entry]) -> list[str]:
    """Notes on single strikes that do not fit the others, or their own prices."""
    by_strike = {_strike(entry): entry for entry in reversed(group)}
    notes = [
        f"{by_strike[high].place}: the strike {format_price(high)} is out of scale with "
        f"{format_price(low)}, the next below it ({by_strike[low].place}); check both"
        for low, high in pairwise(sorted(by_strike))
        if high > _FAR * low
    ]
    dear = (e for e in group if e.quote.option.kind == "P" and (e.quote.bid or 0) > 2 * _strike(e))
    if put := next(dear, None):
        notes.append(
            f"{put.place}: the strike {format_price(_strike(put))} is out of scale with the put's "
            "bid, which is more than it can ever pay; check that both are in dollars"
        )
    dear = (e for e in group if e.quote.option.kind == "C" and 0 < 2 * e.spot < (e.quote.bid or 0))
    if call := next(dear, None):
        notes.append(
            f"{call.place}: the call's bid is out of scale with an underlying at "
            f"{format_price(call.spot)}; check that both are in dollars"
        )
    return notes


def _contrast(group: list[Entry]) -> str:
    said = f"{group[0].place}: strikes such as {format_price(_middle(group))}"
    if group[0].spelt_out and (spot := _spot(group)):
        return f"{said} are out of scale with an underlying at {format_price(spot)}"
    if highest := _highest(group):
        return f"{said} are out of scale with prices of at most {format_price(highest)}"
    return f"{said} are high, and there are no prices to check them by"


def _by_root(entries: list[Entry]) -> list[list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.quote.option.root, entry.spelt_out].append(entry)
    return list(groups.values())


def _divided(entry: Entry, unit: int) -> Entry:
    strike, rest = divmod(_strike(entry), unit)
    if rest:
        raise ValueError(
            f"{entry.place}: the strike {format_price(_strike(entry))} is too fine for that unit; "
            "check --strikes"
        )
    return entry.changed(strike=strike)


def _ratio(group: list[Entry]) -> Fraction:
    """Exact, since a spoilt strike may be too large for a float."""
    highest = _highest(group)
    return Fraction(_middle(group), highest) if highest else Fraction(0)


def _highest(group: list[Entry]) -> int:
    return max(price or 0 for entry in group for price in (entry.quote.bid, entry.quote.ask))


def _middle(group: list[Entry]) -> int:
    return median_low(map(_strike, group))


def _spot(group: list[Entry]) -> int:
    return max(entry.spot for entry in group)


def _strike(entry: Entry) -> int:
    return entry.quote.option.strike
