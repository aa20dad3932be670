"""Prices, types and roots as tables spell them.

1,250 is ambiguous alone, so all of a sheet's prices are read the way that the others show.
"""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from spreadbook.protocol.limits import MAX_PRICE
from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import ROOT

from .faults import StopError
from .sheets import Numeric

_NOTHING = re.compile(r"[-\u2014.]*|[#<]?n[/.]?a[.>]?|nan|null|none|\\n|<empty>|#n/a n/a")
_SUFFIX = re.compile(r"(\$\w+)\.X$|(?: U[A-Z])? (?:EQUITY|INDEX)$|\.US$")  # $SPX.X, XYZ US Equity
# A long file says the same few things again and again. A Numeric is read apart from equal text.
remembering = lru_cache(maxsize=65_536, typed=True)


class Prices:
    def __init__(self, cells: Iterable[str], mark: str | None, commas_separate: bool) -> None:
        texts = {cell for cell in cells if not isinstance(cell, Numeric)}
        shown = {_decimal_mark(_bare(text)) for text in texts} - {None}
        self._mark = mark or (shown.pop() if len(shown) == 1 else None)
        self._mixed = mark is None and len(shown) > 1
        self._commas_separate = commas_separate
        self.read, self.exact = remembering(self._read), remembering(self._exact)
        self.read_strike = remembering(self._read_strike)

    def _read(self, cell: str) -> int | None:
        """None for no price, which vendors also write as zero."""
        price = _without_dust(self.exact(cell))
        if price is None or price > MAX_PRICE:
            raise ValueError(
                f"{quoted(cell)} is not a price in steps of 0.0001, up to a million; round it"
            )
        return price or None

    def _read_strike(self, cell: str) -> int:
        """In whatever unit the file has, so it may be far above any price."""
        strike = None
        try:
            strike = _without_dust(self.exact(cell))
        except StopError:
            raise
        except ValueError:
            pass
        if not strike:
            raise ValueError(f"{quoted(cell)} is not a strike; write dollars from 0.001 to 99999")
        return strike

    def _exact(self, cell: str) -> Decimal:
        """The number in steps of 0.0001, unrounded. A blank is zero."""
        if is_nothing(cell):
            return Decimal(0)
        text = _bare(cell)
        mark = "." if isinstance(cell, Numeric) else self._mark_of(text)
        point, comma = re.escape(mark), re.escape("," if mark == "." else ".")
        if not re.fullmatch(
            rf"(?=.*\d)(\d*|[1-9]\d{{0,2}}({comma}\d{{3}})+)({point}\d*)?(e[+-]?\d\d?)?",
            text,
            re.ASCII,
        ):
            raise ValueError(f"{quoted(cell)} is not a price; correct it, or leave it blank")
        return Decimal(re.sub(comma, "", text).replace(mark, ".")) * DOLLAR

    def _mark_of(self, text: str) -> str:
        if self._mark is not None:
            return self._mark
        own = _decimal_mark(text)
        if (
            own is None
            and re.search("[.,]", text)
            and not (self._commas_separate and "." in text and not self._mixed)
        ):
            raise StopError(
                f"the mark in {quoted(text)} may be for decimals or for thousands; "
                "say which mark is for decimals with --decimal point or --decimal comma"
            )
        return own or "."


@remembering
def is_nothing(cell: str) -> bool:
    return bool(_NOTHING.fullmatch(_bare(cell)))


@remembering
def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"-?[.,]?\d[\d.,]*", _bare(cell)))


@remembering
def read_kind(cell: str) -> str | None:
    match = re.fullmatch(r"(ce?|pe?|calls?|puts?)([ _]?options?)?[:.]?", cell.lower())
    return match[1][0].upper() if match else None


@remembering
def read_root(cell: str) -> str | None:
    """Indexes come as ^SPX or $SPX, and the options on BRK.B have the root BRKB."""
    root = re.sub(r"^[$^._]|[./ -](?=[A-Z]?$)", "", _SUFFIX.sub(r"\1", cell.upper()))
    return root if ROOT.fullmatch(root) and not is_nothing(cell) else None


def _without_dust(exact: Decimal) -> int | None:
    """Floats leave dust, as in 144.6999969 and 1.349999428. More would be a different price."""
    size = max(exact, Decimal(DOLLAR))
    for step, most in (100, Decimal(5)), (1, Decimal("0.1")):
        price = round(exact / step) * step
        # A number that is on a step already is moved only by what a 32-bit float loses.
        dust = 0 if exact == round(exact) else min(size / 500_000, most)
        if abs(exact - price) <= max(size / 10_000_000, dust):
            return price
    return None


def _bare(cell: str) -> str:
    text = re.sub(r"us\$|usd|\$|^\+", "", cell.lower()).strip()
    return re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}\b)", "", text)


def _decimal_mark(text: str) -> str | None:
    """The mark that this number uses for decimals, if it shows one."""
    marks = re.findall("[.,]", text)
    if not marks or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text) or not re.search(r"\d", text):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return str(marks[-1])
