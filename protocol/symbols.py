"""Option symbols. The canonical spelling is OSI without its padding: SPY261218C00600500."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from .prices import DOLLAR
from .reasons import quoted

ROOT = re.compile(r"[A-Z][A-Z0-9]{0,5}")
_PER_MILL = DOLLAR // 1000  # OSI counts strikes in thousandths of a dollar

_NAME = rf"(?P<root>{ROOT.pattern})"
_YYMMDD = r"(?P<year>\d\d)(?P<month>\d\d)(?P<day>\d\d)"
_MM_DD_YYYY = r"(?P<month>\d\d?)/(?P<day>\d\d?)/(?:20)?(?P<year>\d\d)"
_DOLLARS = r"(?P<dollars>\d{1,5}(?:\.\d{1,3}0*)?)"
_SPELLINGS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"(?:O:)?{_NAME} *{_YYMMDD}(?P<kind>[CP])(?P<mills>\d{{8}})",
        rf"[.-]?{_NAME}{_YYMMDD}(?P<kind>[CP])(?!0\d){_DOLLARS}",
        rf"{_NAME} +{_MM_DD_YYYY} +\$?{_DOLLARS} +(?P<kind>C(?:ALL)?|P(?:UT)?)",
    )
]


class Option(NamedTuple):
    """One series. Options sort as a strategy's legs do: expiry, calls first, strike."""

    expiry: date
    kind: str  # "C" or "P"
    strike: int  # a price
    root: str

    @property
    def symbol(self) -> str:
        return f"{self.root}{self.expiry:%y%m%d}{self.kind}{self.strike // _PER_MILL:08d}"


def parse_option(text: str) -> Option:
    """Read a symbol in any of its usual spellings, or raise ValueError."""
    if not isinstance(text, str):
        raise TypeError(f'write a symbol as a string, such as "XYZ260717C00030000", not {text!r}')
    # Length first, so that the cache never holds a stranger's long strings.
    option = _parse(text) if len(text) <= 64 else None
    if option is None:
        raise ValueError(f"{quoted(text)} is not an option symbol such as XYZ260717C00030000")
    return option


def is_option(text: str) -> bool:
    try:
        parse_option(text)
    except ValueError:
        return False
    return True


@lru_cache(maxsize=16_384)
def _parse(text: str) -> Option | None:
    plain = " ".join(text.upper().split())
    match = next(filter(None, (spelling.fullmatch(plain) for spelling in _SPELLINGS)), None)
    if match is None:
        return None
    part = match.groupdict()
    try:
        expiry = date(2000 + int(part["year"]), int(part["month"]), int(part["day"]))
    except ValueError:
        raise ValueError(f"the expiry in {quoted(text)} is not a date") from None
    mills = int(part["mills"]) if "mills" in part else _mills(part["dollars"])
    if mills == 0:
        raise ValueError(f"the strike in {quoted(text)} is zero")
    return Option(expiry, part["kind"][0], mills * _PER_MILL, part["root"])


def _mills(dollars: str) -> int:
    whole, _, fraction = dollars.partition(".")
    return int(whole + fraction[:3].ljust(3, "0"))
