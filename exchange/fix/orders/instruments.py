"""Series and strategies, read from FIX's tags and written as them."""

from datetime import date
from decimal import Decimal
from typing import Final, NamedTuple

from spreadbook.protocol.limits import MAX_LEGS, MAX_PRICE, MAX_QUANTITY
from spreadbook.protocol.prices import format_price, parse_price
from spreadbook.protocol.reasons import quoted, refuse
from spreadbook.protocol.strategy import read_series
from spreadbook.protocol.symbols import ROOT, Option, is_option, parse_option
from spreadbook.protocol.terms import Legs

from ..message import Fields, Part
from ..tags import Tag

BUY: Final = "1"
SELL: Final = "2"
_SHORT_SALES: Final = "5", "6"  # the second is exempt
KINDS: Final = {"OC": "C", "OP": "P", "1": "C", "0": "P"}  # by CFI code, or by PutOrCall


class _Tags(NamedTuple):
    symbol: Tag
    security_id: Tag
    cfi: Tag
    expiry: Tag
    month: Tag
    strike: Tag


_SERIES: Final = _Tags(
    *(Tag.Symbol, Tag.SecurityID, Tag.CFICode),
    *(Tag.MaturityDate, Tag.MaturityMonthYear, Tag.StrikePrice),
)
_LEG: Final = _Tags(
    *(Tag.LegSymbol, Tag.LegSecurityID, Tag.LegCFICode),
    *(Tag.LegMaturityDate, Tag.LegMaturityMonthYear, Tag.LegStrikePrice),
)


def named(tag: Tag) -> str:
    return f"{tag.name} ({tag.value})"


def read_quantity(part: Part, tag: Tag) -> int:
    quantity = Decimal(part[tag] or "-1")
    if not 0 <= quantity <= MAX_QUANTITY or quantity != int(quantity):
        raise refuse("bad_quantity", f"{named(tag)} is a whole number, up to {MAX_QUANTITY}")
    return int(quantity)


def read_price(part: Part, tag: Tag) -> int:
    try:
        price = parse_price(part[tag])
    except ValueError as error:
        raise refuse("bad_price", f"{named(tag)}: {error if part[tag] else 'missing'}") from None
    if abs(price) > MAX_PRICE:
        raise refuse("bad_price", f"{named(tag)} is beyond a million dollars")
    return price


def series_of(part: Part, root: str = "") -> str:
    return _option(part, _SERIES, root).symbol


def names_a_series(part: Part) -> bool:
    """As against only its root, or nothing."""
    texts = part[Tag.Symbol], part[Tag.SecurityID]
    return any(map(is_option, texts)) or any(part[tag] for tag in (*_SERIES[3:], Tag.PutOrCall))


def legs_of(message: Part) -> Legs:
    entries = message.entries(Tag.NoLegs)
    if len(entries) > MAX_LEGS:
        raise refuse("too_many_legs", f"a strategy has at most {MAX_LEGS} legs")
    return tuple((_leg_symbol(leg, message), _ratio(leg, message)) for leg in entries)


def respell_stock_legs(message: Part) -> None:
    """Give each a CFI code, and make a short sale a sale, since no shares are delivered here."""
    for leg in message.entries(Tag.NoLegs):
        if leg[Tag.LegSecurityType] == "CS" and not leg[Tag.LegCFICode]:
            leg.fields[Tag.LegCFICode] = "ES"
        if _is_stock(leg) and leg[Tag.LegSide] in _SHORT_SALES:
            leg.fields[Tag.LegSide] = SELL


def series_fields(symbol: str, as_sent: str = "") -> Fields:
    option = parse_option(symbol)
    return [
        (Tag.Symbol, as_sent or symbol),
        (Tag.SecurityID, symbol),
        (Tag.SecurityIDSource, "8"),  # the exchange's own symbol
        *zip((Tag.CFICode, Tag.MaturityDate, Tag.StrikePrice), _terms(option), strict=True),
        (Tag.SecurityType, "OPT"),
    ]


def stock_fields(symbol: str) -> Fields:
    return [(Tag.Symbol, symbol), (Tag.CFICode, "ESXXXX"), (Tag.SecurityType, "CS")]


def leg_fields(symbol: str, ratio: int, ref: str) -> Fields:
    terms = _terms(parse_option(symbol)) if is_option(symbol) else ("ES", "", "")
    return [
        (Tag.LegSymbol, symbol),
        *zip((Tag.LegCFICode, Tag.LegMaturityDate, Tag.LegStrikePrice), terms, strict=True),
        (Tag.LegRatioQty, str(abs(ratio))),
        (Tag.LegSide, BUY if ratio > 0 else SELL),
        (Tag.LegRefID, ref),
    ]


def _terms(option: Option) -> tuple[str, str, str]:
    return f"O{option.kind}XXXX", f"{option.expiry:%Y%m%d}", format_price(option.strike)


def _is_stock(leg: Part) -> bool:
    return leg[Tag.LegCFICode].startswith("E")


def _leg_symbol(leg: Part, message: Part) -> str:
    if _is_stock(leg):
        return leg[Tag.LegSymbol] or message[Tag.Symbol]
    return _option(leg, _LEG, message[Tag.Symbol]).symbol


def _ratio(leg: Part, message: Part) -> int:
    if leg[Tag.LegSide] not in (BUY, SELL):
        raise refuse("bad_legs", f"each leg needs a {named(Tag.LegSide)} of 1 or 2")
    ratio = read_quantity(leg, Tag.LegRatioQty) if leg[Tag.LegRatioQty] else 1
    if leg[Tag.LegQty]:
        contracts, units = read_quantity(leg, Tag.LegQty), read_quantity(message, Tag.OrderQty)
        ratio = ratio if leg[Tag.LegRatioQty] else contracts // max(units, 1)
        if contracts != ratio * units:
            raise refuse("bad_ratio", f"{named(Tag.LegQty)} is not the leg's ratio times OrderQty")
    return ratio if leg[Tag.LegSide] == BUY else -ratio


def _option(part: Part, tags: _Tags, root: str) -> Option:
    """By an option symbol, or by its terms. Where there are both, they must agree."""
    texts = [text for text in (part[tags.symbol], part[tags.security_id]) if is_option(text)]
    cfi, put_or_call = part[tags.cfi][:2], part[Tag.PutOrCall]
    kinds = {KINDS[code] for code in (cfi, put_or_call) if code in KINDS}
    expiry = _expiry(part, tags)
    strike = read_price(part, tags.strike) if part[tags.strike] else None
    if texts:
        option = parse_option(texts[0])
    elif kinds and expiry and strike:
        option = _by_terms(part[tags.symbol] or root, expiry, min(kinds), strike)
    else:
        terms = ", ".join(map(named, (tags.expiry, tags.strike, tags.cfi)))
        raise refuse(
            "unknown_series",
            f"{named(tags.symbol)} is {quoted(part[tags.symbol])}; give an option symbol, "
            f"or the root with {terms}",
        )
    agree = {option, *map(parse_option, texts)} == {option} and kinds <= {option.kind}
    if not agree or expiry not in (None, option.expiry) or strike not in (None, option.strike):
        raise refuse("unknown_series", f"the tags that describe {option.symbol} disagree")
    return option


def _by_terms(root: str, expiry: date, kind: str, strike: int) -> Option:
    if not ROOT.fullmatch(root.upper()):
        raise refuse("unknown_series", f"{quoted(root)} is neither a root nor an option symbol")
    option = Option(expiry, kind, strike, root.upper())
    if read_series(option.symbol) != option:
        raise refuse("unknown_series", "no option symbol has that strike and expiry")
    return option


def _expiry(part: Part, tags: _Tags) -> date | None:
    text = part[tags.expiry] or part[tags.month]
    if len(text) == 6 and not part[tags.expiry]:
        if not part[Tag.MaturityDay]:
            return None  # a month alone names no series
        text += part[Tag.MaturityDay].zfill(2)
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise refuse("unknown_series", f"the expiry {quoted(text)} is not YYYYMMDD") from None
