"""A strategy as someone typed it: as the screen shows one, or with whole symbols."""

import re
from datetime import datetime

from spreadbook.protocol.limits import MAX_LEGS, MAX_RATIO
from spreadbook.protocol.notation import parse_instrument
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import ROOT, is_option, parse_option
from spreadbook.protocol.terms import Legs

from ..connection.books import Books
from .tables import as_legs

_DAY = r"[A-Z]{3} ?\d\d? ?'\d\d"
_COUNT = r"(?P<sign>[+-]?) ?(?:(?P<count>\d{1,6}) ?\* ?)?"
# A root and an expiry hold for the legs after them. A fill's line puts its count before them.
_TERM = re.compile(
    rf"(?:(?:(?P<before>[+-]\d{{1,6}}) )?(?P<root>{ROOT.pattern}) (?P<day>{_DAY}) )?"
    rf"{_COUNT}(?:(?P<strike>\d+(?:\.\d+)?)(?P<kind>[CP])|(?P<stock>{ROOT.pattern}))(?: |$)",
    re.ASCII,
)


def read_legs(books: Books, text: str) -> Legs:
    """Listed series and shares. Raises ValueError or Refusal, saying what is wrong."""
    # A phone's keyboard curls the apostrophe.
    plain = " ".join(text.upper().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'").split())
    legs = _as_shown(plain) if re.search(_DAY, plain) else as_legs(parse_instrument(text))
    if len(legs) > MAX_LEGS or not all(0 < abs(ratio) <= MAX_RATIO for _, ratio in legs):
        raise ValueError(f"a strategy has up to {MAX_LEGS} legs, in ratios from 1 to {MAX_RATIO}")
    for symbol, _ in legs:
        if is_option(symbol):
            books.find(symbol)
    return legs


def _as_shown(text: str) -> Legs:
    """The reverse of `short_name`."""
    legs, series = [], ""
    while text:
        term = _TERM.match(text)
        if term and term["root"]:
            series = f"{term['root']} {_read_day(term['day']):%m/%d/%Y}"
        if term is None or not (term["count"] if term["stock"] else series):
            raise ValueError(f"cannot read {quoted(text)}; write it as XYZ Jul17'26 +30C -2*35C")
        symbol = term["stock"] or parse_option(f"{series} {term['strike']} {term['kind']}").symbol
        legs.append((symbol, int(term["before"] or 1) * int(term["sign"] + (term["count"] or "1"))))
        text = text[term.end() :]
    return tuple(legs)


def _read_day(text: str) -> datetime:
    try:
        return datetime.strptime(text.replace(" ", ""), "%b%d'%y")
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a date such as Jul17'26") from None
