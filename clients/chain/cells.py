"""Prices, types and roots as tables spell them.

1,250 is ambiguous alone, so all of a sheet's prices are read the way that the others show.
"""

import re
from collections.abc import Iterable
from decimal import Decimal

from spreadbook.protocol.limits import MAX_PRICE
from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.reasons import quoted
from spreadbook.protocol.symbols import ROOT

from .sheets import Numeric

_NOTHING = re.compile(r"[-\u2014.]*|[#<]?n[/.]?a[.>]?|nan|null|none|\\n|<empty>|#n/a n/a")


class Prices:
    def __init__(self, cells: Iterable[str], mark: str | None, commas_separate: bool) -> None:
        shown = {_decimal_mark(_bare(c)) for c in cells if not isinstance(c, Numeric)} - {None}
        self._mark = mark or (shown.pop() if len(shown) == 1 else None)
        self._mixed = mark is None and len(shown) > 1
        self._commas_separate = commas_separate

    def read(self, cell: str, per_dollar: int = 1) -> int | None:
        """None for no price, which vendors also write as zero."""
        if is_nothing(cell):
            return None
        text = _bare(cell)
        mark = "." if isinstance(cell, Numeric) else self._mark_of(text)
        point, comma = re.escape(mark), re.escape("," if mark == "." else ".")
        if not re.fullmatch(
            rf"(?=.*\d)(\d*|[1-9]\d{{0,2}}({comma}\d{{3}})+)({point}\d*)?(e[+-]?\d\d?)?",
            text,
            re.ASCII,
        ):
            raise ValueError(f"{quoted(cell)} is not a price; correct it, or leave it blank")
        exact = Decimal(re.sub(comma, "", text).replace(mark, ".")) * DOLLAR / per_dollar
        price = round(exact)
        # Floats leave dust such as 144.6999969. Anything more would be a different price.
        if abs(exact - price) > max(exact, Decimal(DOLLAR)) / 10_000_000 or price > MAX_PRICE:
            raise ValueError(
                f"{quoted(cell)} is not a price in steps of 0.0001, up to a million; round it"
            )
        in_cents = round(exact / 100) * 100
        return (in_cents if abs(exact - in_cents) <= exact / 10_000_000 else price) or None

    def _mark_of(self, text: str) -> str:
        if self._mark is not None:
            return self._mark
        own = _decimal_mark(text)
        if (
            own is None
            and re.search("[.,]", text)
            and not (self._commas_separate and "." in text and not self._mixed)
        ):
            raise ValueError(
                f"the mark in {quoted(text)} may be for decimals or for thousands; "
                "say which mark is for decimals with --decimal point or --decimal comma"
            )
        return own or "."


def is_nothing(cell: str) -> bool:
    return bool(_NOTHING.fullmatch(_bare(cell)))


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"-?[.,]?\d[\d.,]*", _bare(cell)))


def read_kind(cell: str) -> str | None:
    match = re.fullmatch(r"(c|p|calls?|puts?)( options?)?[:.]?", cell.lower())
    return match[1][0].upper() if match else None


def read_root(cell: str) -> str | None:
    """Indexes come as ^SPX or $SPX, and the options on BRK.B have the root BRKB."""
    root = re.sub(r"^[$^.]|[./ -](?=[A-Z]?$)", "", cell.upper())
    return root if ROOT.fullmatch(root) and not is_nothing(cell) else None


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
