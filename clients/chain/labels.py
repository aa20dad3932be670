"""What a column's label says that it holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from .cells import read_kind
from .descriptions import read_symbol

_MEANINGS = {
    meaning: re.compile(pattern)
    for meaning, pattern in {
        "bid": "bid",
        "ask": "ask|offer",
        "strike": "strikes?|exercise|k",
        "expiry": "(exp|expir[ey]?|expires|expiration|maturity)(date|dt|day|datetime)?|exdate",
        "kind": "type|right|kind|side|(callput|putcall|callorput|cp|pc)(flag|type|indicator)?",
        "root": "root(symbol)?|tradingclass",
        "underlying": "(underlying|act|stock|base)?(symbol|ticker)|underlying",
        "name": "name|contract|osi|occ",
        "day": "(quote|data|asof|snapshot|trade)?(date|datetime|timestamp)|asof|quote(read)?time",
        "stamp": "(?!.*(last|exp|matur|timeto|value|hours))(.*(date|time|snapshot).*|.*edat)",
    }.items()
}
_FILLER = re.compile("contract|option|price|best|usd|eod|opt|px")
_SIDED = re.compile(r"(calls?|puts?|c|p)(.*)"), re.compile(r"(.*?)(calls?|puts?|c|p)")


class Label(NamedTuple):
    meaning: str = ""
    kind: str | None = None  # if the column is only the calls' or only the puts'


def is_header(cells: list[str]) -> bool:
    # A row of data may hold a ticker such as ROOT, and a title may run "Bid,589.26,Ask,589.35".
    numbers = sum(cell[:1].isdigit() for cell in cells)
    if numbers > len(cells) / 2:
        return False
    meanings = {read_label(cell).meaning for cell in cells} - {"", "stamp"}
    if len(meanings) <= numbers or any(read_symbol(cell) for cell in cells):
        return False
    return len(meanings) >= 2 or meanings <= {"underlying", "name"}


@lru_cache(maxsize=4_096)
def read_label(text: str) -> Label:
    if len(text) > 40 or re.search(r":\s*\S|%", text):  # such as "Bid: 589.26" and "% Bid"
        return Label()
    letters = re.sub(r"\(.*\)|[^a-z]", "", text.lower())
    plain = _FILLER.sub("", letters)
    if meaning := _meaning(letters) or _meaning(plain):
        return Label(meaning)
    for pattern, order in zip(_SIDED, (1, -1), strict=True):
        if match := pattern.fullmatch(plain):
            side, rest = match.groups()[::order]
            if _meaning(rest) or (not rest and len(side) > 1):
                return Label(_meaning(rest), read_kind(side))
    return Label()


def _meaning(letters: str) -> str:
    return next((name for name, pattern in _MEANINGS.items() if pattern.fullmatch(letters)), "")
