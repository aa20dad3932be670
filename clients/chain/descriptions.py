"""Options as vendors' tables name them, beyond the symbols that people type."""

import re
from calendar import FRIDAY
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.symbols import Option, parse_option

from .dates import Dates

_STRIKE = r"\$?(?P<strike>\d{1,7}(?:[.D]\d{1,4}0*)?)"
_KIND = r"(?P<kind>C|P)(?:ALL|UT)?"
_VENUE = r"(?:-(?P<venue>\w{1,2}))?"
_DAY = r"(?P<day>\d\d? ?[A-Z]{3} ?'?\d{2,4}|[A-Z]{3} ?\d\d?(?:,? '?|')\d{2,4}|\d{4}-\d\d-\d\d)"
_SLASHED = r"(?P<day>\d\d?/\d\d?/(?:20)?\d\d)"
_YYMMDD = r"(?P<yymmdd>\d{6})"
_COIN = r"(?:[-_]USD[CT]?)?"
# A name is read even if its root or strike fits no symbol of ours, so that a note can say so.
_BROKERS = [
    re.compile(rf"(?P<root>\d?[A-Z][A-Z0-9]{{0,9}}?(?:[./][A-Z])?){rest}", re.ASCII)
    for rest in (
        rf" {_DAY} {_STRIKE} ?{_KIND}",  # SPY 18DEC26 600.5 C, SPY Dec 18 2026 $600.50 Call
        rf" {_DAY} {_KIND} ?{_STRIKE}",
        rf" {_SLASHED} {_STRIKE} ?{_KIND}",
        rf" {_STRIKE} {_KIND} {_DAY}",
        rf" \$?(?P<strike>\d{{1,7}}(?:\.\d{{1,3}})?) {_KIND} {_SLASHED}",
        rf"\|(?P<day>\d{{8}})\|{_STRIKE}W?{_KIND}",  # Barchart
        rf"(?: U[A-Z])? {_SLASHED} {_KIND} ?{_STRIKE}(?: EQUITY| INDEX)?",  # Bloomberg
        rf"(?P<day>\d\d?[A-Z]{{3}}\d\d){_KIND}{_STRIKE}",  # Questrade
        rf"_(?P<mmddyy>\d{{6}}){_KIND}{_STRIKE}",  # TD Ameritrade
        rf"{_COIN}-(?:{_DAY}|{_YYMMDD})-{_STRIKE}-{_KIND}{_COIN}",  # Deribit, OKX, Binance
        rf"[ -]*{_YYMMDD}{_KIND}(?P<mills>\d{{8,9}})",  # OSI for 2XYZ, or padded with dashes
    )
]
_CYCLE = re.compile(r"( \(?(?:WEEKLY?S?|MONTHLY|QUARTERLY?S?|[AP]M|EOM|[WMQ]\d?)\)?)+$")
_IN_BRACKETS = re.compile(rf".*\((?P<code>[^()]+?){_VENUE}\)")
# Cboe from 2010 to 2019: SPXW1128A1075 is root, year, day, a letter for month and type, strike.
_LETTERED = re.compile(r"([A-Z]{1,6}\d?)(\d\d)(\d\d)([A-X])(?!0\d)(\d+(?:\.\d+)?)", re.ASCII)
# Cboe before that: "08 Dec 900.00 (SXB LT-E)" is year, month, strike and OPRA's old code.
_UNDATED = re.compile(
    rf"(?P<year>(?:20)?\d\d) [A-Z]{{3}} {_STRIKE} "
    rf"\((?P<root>[A-Z]{{1,3}}) ?(?P<letter>[A-X])[A-Z]{_VENUE}\)",
    re.ASCII,
)


class Named(NamedTuple):
    option: Option
    venue: str = ""  # the one exchange that quoted it, if the cell says so
    undated: bool = False  # only the month was given, and the root is a code for a range of strikes


def read_symbol(cell: str) -> Named | None:
    # Every cell of a file comes through here, and most are numbers.
    return _read(cell) if 8 <= len(cell) <= 100 else None


@lru_cache(maxsize=65_536)
def _read(cell: str) -> Named | None:
    text = _CYCLE.sub("", " ".join(cell.upper().split()))
    with suppress(ValueError):
        if match := _UNDATED.fullmatch(text):
            return Named(_undated(match), match["venue"] or "", undated=True)
        if match := _IN_BRACKETS.fullmatch(text):
            return Named(_coded(match["code"], in_brackets=True), match["venue"] or "")
        return Named(_coded(text))
    return None


def _coded(text: str, in_brackets: bool = False) -> Option:
    with suppress(ValueError):
        return parse_option(text)
    # Alone, XYZ26717C30 is more likely a symbol that has lost a digit than one of XYZ2 in 2067.
    if (lettered := _LETTERED.fullmatch(text)) and (in_brackets or lettered[1].isalpha()):
        root, year, day, letter, strike = lettered.groups()
        kind, month = _kind_and_month(letter)
        return _option(root, date(2000 + int(year), month, int(day)), kind, strike)
    for pattern in _BROKERS:
        if match := pattern.fullmatch(text):
            return _described(match.groupdict())
    raise ValueError(text)


def _described(part: dict[str, str]) -> Option:
    if digits := part.get("mmddyy"):
        day = f"20{digits[4:]}{digits[:4]}"
    else:
        day = part.get("day") or f"20{part['yymmdd']}"
    strike = part.get("strike") or str(Decimal(part["mills"]) / 1_000)
    return _option(part["root"], Dates([], day_first=False).read(day), part["kind"], strike)


def _undated(match: re.Match[str]) -> Option:
    """Monthly options then expired on the Saturday after the third Friday."""
    kind, month = _kind_and_month(match["letter"])
    earliest = date(2000 + int(match["year"][-2:]), month, 15)
    saturday = earliest + timedelta(days=(FRIDAY - earliest.weekday()) % 7 + 1)
    return _option(match["root"], saturday, kind, match["strike"])


def _kind_and_month(letter: str) -> tuple[str, int]:
    kind, month = divmod(ord(letter) - ord("A"), 12)
    return "CP"[kind], month + 1


def _option(root: str, expiry: date, kind: str, strike: str) -> Option:
    price = Decimal(strike.replace("D", ".")) * DOLLAR  # Deribit writes 0.625 as 0d625.
    if not price or price != int(price):
        raise ValueError(strike)
    return Option(expiry, kind, int(price), re.sub("[./]", "", root))
