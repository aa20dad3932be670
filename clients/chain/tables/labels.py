"""What a column's label says that it holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..cells import read_kind
from ..descriptions import read_symbol

_EXPIRY = "(exp|expir[ey]?|expires|expiration|maturity)"
_WHEN = "(close|closing|last|latest|current|nbbo|national|market|mkt|quote|top|cf)*"
_MEANINGS = {
    meaning: re.compile(pattern)
    for meaning, pattern in {
        "bid": "bid",
        "ask": "ask|offer",
        "strike": "strikes?|exercise|k",
        "expiry": f"{_EXPIRY}(date|dt|day|datetime)?|exdate|lasttradedateorcontractmonth",
        "kind": "type|right|kind|side|(callput|putcall|callorput|cp|pc)(flag|type|ind(icator)?)?",
        "root": "root(symbol)?|tradingclass",
        "spot": "(underlying|stock|under|und|stk|index)(price|px|last|close)+|spot(price)?",
        "multiplier": "mult(iplier)?|sharespercontract|contractsize",
        "adjusted": "(is)?nonstandard|isadjusted|adjustedflag|ssflag",
        "underlying": "(underlying|act|stock|base)?(symbol|ticker)|underlying",
        "name": "name|contract|osi|occ",
        "day": "(quote|data|asof|snapshot|trade)?(date|datetime|timestamp)|asof|quote(read)?time",
    }.items()
}
# These count only where the table has no plainer label of the same meaning.
_LOOSE_MEANINGS = {
    meaning: re.compile(pattern)
    for meaning, pattern in {
        "bid": f"{_WHEN}bid{_WHEN}",
        "ask": f"{_WHEN}(ask|offer){_WHEN}",
        "strike": "strike(value|level|rate)|stkprc|strk",
        "expiry": f"(real)?{_EXPIRY}(date)?(time|timestamp|ts|unix|epoch|ms|utc|at|on)*"
        "|strike(date|time)|lasttrading(day|date)",
        "underlying": "(underlying)?asset|under(lier)?|undl?(sym(bol)?|ticker)|chainsymbol",
    }.items()
}
_INCIDENTAL = {"", "stamp", "spot", "multiplier", "adjusted"}  # These make no row a header.
_SHORT = {"bp": "bid", "ap": "ask"}  # Alpaca's
_STAMP = re.compile("(?!.*(last|exp|matur|timeto|value|hours))(.*(date|time|snapshot).*|.*edat)")
_NOT_THE_QUOTE = re.compile(r"underl|stock|prev|greek|trade|bar\b|day\b|deliver|iv\b|vol")
_FILLER = re.compile("contract|option|price|best|usd|eod|opt|px|prc")
_SIDED = re.compile(r"(calls?|puts?|c|p)(.*)"), re.compile(r"(.*?)(calls?|puts?|c|p)")


class Label(NamedTuple):
    meaning: str = ""
    kind: str | None = None  # if the column is only the calls' or only the puts'
    loose: bool = False  # It gives way to a plainer label.


def is_header(cells: list[str]) -> bool:
    # A row of data may hold a ticker such as ROOT, and a title may run "Bid,589.26,Ask,589.35".
    numbers = sum(cell[:1].isdigit() for cell in cells)
    if numbers > len(cells) / 2:
        return False
    meanings = {read_label(cell).meaning for cell in cells} - _INCIDENTAL
    if len(meanings) <= numbers or any(read_symbol(cell) for cell in cells):
        return False
    return len(meanings) >= 2 or meanings <= {"underlying", "name"}


@lru_cache(maxsize=4_096)
def read_label(text: str) -> Label:
    if len(text) > 60 or re.search(r":\s*\S|%", text):  # such as "Bid: 589.26" and "% Bid"
        return Label()
    letters = re.sub(r"\(.*\)|[^a-z]", "", text.lower())
    if letters in _SHORT:
        return Label(_SHORT[letters], loose=True)
    label = _plain(letters)
    if label == Label() and (path := re.fullmatch(r"([a-z_][\w.]*)\.(\w+)", text.lower())):
        label = _nested(*path.groups())
    if label == Label() and len(text) <= 40 and _STAMP.fullmatch(letters):
        return Label("stamp")
    return label


def side_of(text: str) -> str | None:
    """The type that a label of any meaning is for, as in "Call Volume", C_LAST and putOI."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", text)
    kinds = set(filter(None, map(read_kind, words[:1] + words[-1:])))
    return kinds.pop() if len(kinds) == 1 else None


def _plain(letters: str) -> Label:
    plain = _FILLER.sub("", letters)
    for label in _meaning(letters), _meaning(plain):
        if label.meaning:
            return label
    for pattern, order in zip(_SIDED, (1, -1), strict=True):
        if match := pattern.fullmatch(plain):
            side, rest = match.groups()[::order]
            if _meaning(rest).meaning or (not rest and len(side) > 1):
                return _meaning(rest)._replace(kind=read_kind(side))
    return Label()


def _nested(parents: str, last: str) -> Label:
    """As in details.strike_price. The bid in underlying.bid or prev_day.bid is not the quote."""
    label = read_label(last)
    if re.search("underl|stock", parents) and last in ("price", "last"):
        return Label("spot")
    if not label.meaning or (_NOT_THE_QUOTE.search(parents) and label.meaning != "underlying"):
        return Label()
    kind = next(filter(None, map(read_kind, parents.split("."))), label.kind)
    return Label(label.meaning, kind, loose=True)


def _meaning(letters: str) -> Label:
    for meanings, loose in (_MEANINGS, False), (_LOOSE_MEANINGS, True):
        for name, pattern in meanings.items():
            if pattern.fullmatch(letters):
                return Label(name, loose=loose)
    return Label()
