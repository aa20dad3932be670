"""What a title says of the rows below it."""

import re

from spreadbook.protocol.symbols import ROOT

from ..cells import read_kind, read_root

_TICKER = rf"([$^]?{ROOT.pattern}(?:[./][A-Z])?)(?![\w/-])"
_NAMINGS = [
    re.compile(pattern)
    for pattern in (
        rf"(?i)option quotes? for {_TICKER} on ",  # thinkorswim
        rf"(?i:options?|chains?|quotes?|calls|puts) (?i:for|of|on) {_TICKER}",
        rf"^(?i:(?:underlying|symbol|ticker)[: ]+)+{_TICKER}",
        rf"^(?i:options? chain) ?[:-]? {_TICKER}",
        rf"\({_TICKER}\) (?i:stock )?(?i:option)",
        rf"^{_TICKER} (?:[Oo]ptions?|[Cc]alls?|[Pp]uts?)\b",
    )
]
_DAY = (
    r"(\d{1,4}[/.-]\d\d?[/.-]\d{1,4}|\d\d?[ -]?[a-z]{3,9}[ -]?\d{2,4}"
    r"|[a-z]{3,9} \d\d?,? (?:\d{4}|'\d\d))"
)
_EXPIRIES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"\bexp(?:ir[a-z]+)?\.?(?: date| on)?:? (?:[a-z]{{3,6}}day,? )?{_DAY}",
        # As in 17 JUL 26 (49), with the days that are left. A root may come first.
        rf"^(?:[a-z]+ )??{_DAY} +\(\d+(?: days?| ?dte|d)?\)",
    )
]
_CLOCK = r"(?:t|[ ,]+(?:at |@ )?)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\b\.?)?"
_ZONE = r"(?:z\b| ?[+-]\d\d:?\d\d| \(?(?:[ecmp][sd]?t|utc|gmt|bst|ces?t|ist)\b)?"
_QUOTED = re.compile(
    r"(?:^\W*(?:quote |data |snapshot |trade )?(?:date|time|timestamp)\b"
    r"|\bas of|\bquoted(?: on| at)?"
    r"|\bquotes? for \S+ on|^(?=[a-z]{3} \d\d? \d{4} @))"  # The last is Cboe's older title.
    rf":? *(?:[a-z]{{3,6}}day,? )?({_DAY}(?:{_CLOCK}{_ZONE})?)",
    re.IGNORECASE,
)


def time_in(title: str) -> str | None:
    """The quote time in "Date: May 16, 2025 at 7:23 PM EDT" or "as of 2026-05-29"."""
    match = _QUOTED.search(title)
    return match[1] if match else None


def expiry_in(title: str) -> str | None:
    """The date in "Expires 2026-07-17". A bare date may be the day of the quotes."""
    match = next(filter(None, (pattern.search(title) for pattern in _EXPIRIES)), None)
    return match[1] if match else None


def size_in(title: str) -> str | None:
    """What a contract delivers, in thinkorswim's "17 JUL 26 (49) 50/100 (US$ 12.5)"."""
    match = re.match(rf"{_DAY} +\(\d+\) +(\d[\d/]*(?: \(US\$[^)]*\))?)", title, re.IGNORECASE)
    return match[2] if match else None


def root_in(title: str) -> str | None:
    """As in "Option chain for XYZ", "Symbol: XYZ" and "XYZ calls"."""
    match = next(filter(None, (naming.search(title) for naming in _NAMINGS)), None)
    return read_root(match[1]) if match else None


def kind_in(title: str) -> str | None:
    """As in "Calls" and "XYZ put options", but not "Calls and puts"."""
    words = re.findall(r"(?<![a-z])(?:call|put)s?(?![a-z])", title.lower())
    kinds = set(map(read_kind, words))
    return kinds.pop() if len(kinds) == 1 else None
