"""A strategy as someone typed it: as the screen shows one, or with whole symbols."""

import re
from datetime import date, datetime

from spreadbook.protocol.limits import MAX_LEGS, MAX_RATIO
from spreadbook.protocol.notation import parse_instrument
from spreadbook.protocol.reasons import Refusal, quoted
from spreadbook.protocol.symbols import ROOT, parse_option
from spreadbook.protocol.terms import Legs

from .market import Market
from .tables import as_legs

_FLAGS = re.ASCII | re.IGNORECASE
_DAY = r"[A-Z]{3} ?\d\d? ?'\d\d"
_COUNT = r"(?P<sign>[+-]?) ?(?:(?P<count>\d{1,6}) ?\* ?)?"
# A root and an expiry hold for the legs after them. A fill's line puts its count before them.
_TERM = re.compile(
    rf"(?:(?:(?P<before>[+-]\d{{1,6}}) )?(?:(?P<root>{ROOT.pattern}) )?(?P<day>{_DAY}) )?{_COUNT}"
    rf"(?:(?P<strike>\d{{1,5}}(?:\.\d{{1,3}})?) ?(?P<kind>[CP])|(?P<stock>{ROOT.pattern}))"
    r"(?:, ?| |$|(?=[+-]))",
    _FLAGS,
)
_WHOLE_SYMBOL = re.compile(r"\d{6}|\d[/-]\d+[/-]\d")  # or at least the date in one
# A phone's keyboard curls the apostrophe, and a fill's line has a true minus.
_PLAIN = str.maketrans("\N{RIGHT SINGLE QUOTATION MARK}\N{MINUS SIGN}\N{EN DASH}", "'--")


def read_legs(market: Market, text: str, root: str = "", expiry: str = "") -> Legs:
    """Listed series and shares. Raises ValueError or Refusal, saying what is wrong.

    A bare strike, as in +30C, is of the given root and expiry.
    """
    legs = _parse(" ".join(text.translate(_PLAIN).split()), root, expiry)
    if len(legs) > MAX_LEGS or not all(0 < abs(n) <= MAX_RATIO for _, n in legs):
        raise ValueError(f"a strategy has up to {MAX_LEGS} legs, in ratios from 1 to {MAX_RATIO}")
    market.check_listed(legs)
    return legs


def _parse(text: str, root: str, expiry: str) -> Legs:
    if not re.search(_DAY, text, _FLAGS):
        try:
            return as_legs(parse_instrument(text))
        except (ValueError, Refusal):
            if not text or _WHOLE_SYMBOL.search(text):
                raise
    return _as_shown(text, root, date.fromisoformat(expiry) if expiry else None)


def _as_shown(text: str, root: str, day: date | None) -> Legs:
    """The reverse of `short_name`."""
    legs = []
    while text:
        term = _TERM.match(text)
        if term and term["day"]:
            root, day = term["root"] or root, _read_day(term["day"])
        if term is None or not (term["count"] if term["stock"] else root and day):
            raise ValueError(f"cannot read {quoted(text)}; write it as XYZ Jul17'26 +30C -2*35C")
        if term["stock"]:
            symbol = term["stock"].upper()
        else:
            symbol = parse_option(
                f"{root} {day:%m/%d/%Y} {term['strike']} {term['kind']}".upper()
            ).symbol
        legs.append((symbol, int(term["before"] or 1) * int(term["sign"] + (term["count"] or "1"))))
        text = text[term.end() :]
    return tuple(legs)


def _read_day(text: str) -> date:
    try:
        return datetime.strptime(text.replace(" ", ""), "%b%d'%y").date()
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a date such as Jul17'26") from None
