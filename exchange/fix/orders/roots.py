"""Roots as people write them. The options on BRK.B have the root BRKB."""

import re
from typing import Final

from msgspec import field

from spreadbook.protocol.symbols import ROOT

from ..message import Part
from ..tags import Tag

_SUFFIX_OF: Final[dict[int, int]] = {
    Tag.Symbol: Tag.SymbolSfx,
    Tag.LegSymbol: Tag.LegSymbolSfx,
    Tag.UnderlyingSymbol: Tag.UnderlyingSymbolSfx,
}
_NAMES: Final = (*_SUFFIX_OF, Tag.SecurityID, Tag.LegSecurityID)
_SHARE_CLASS: Final = re.compile(r"^([A-Z]{1,5})[./ -]([A-Z])(?= *\d|$)")
_NO_SYMBOL: Final = "N/A"


class _Respelt(Part):
    original: dict[int, str] = field(default_factory=dict)

    def as_sent(self, tag: int) -> str:
        return self.original.get(tag, "")


def with_plain_roots(part: Part) -> Part:
    """A copy in which BRK.B, BRK/B, and BRK with the suffix B, are all BRKB."""
    plain = {tag: _plain(part, tag) for tag in _NAMES if part[tag]}
    groups = {tag: list(map(with_plain_roots, entries)) for tag, entries in part.groups.items()}
    return _Respelt(part.fields | plain, groups, part.fields)


def _plain(part: Part, tag: int) -> str:
    text, suffix = part[tag].upper(), part[_SUFFIX_OF.get(tag, 0)].upper()
    if text != _NO_SYMBOL and _SHARE_CLASS.match(text):
        return _SHARE_CLASS.sub(r"\1\2", text)
    return text + suffix if suffix and ROOT.fullmatch(text) else part[tag]
