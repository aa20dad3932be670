"""Tags that we do not act on, but whose value could make a message mean something else.

The first release ignored them all, so none of this applies to what it journaled.
"""

from collections.abc import Collection
from decimal import Decimal
from typing import Final, NamedTuple

from spreadbook.protocol.reasons import Refusal, quoted, refuse
from spreadbook.protocol.symbols import ROOT, Option, is_option, parse_option
from spreadbook.protocol.terms import Instrument

from ...engine.state.listings import Listings
from ..message import Part
from ..tags import Tag
from .instruments import KINDS, legs_of, named, read_price
from .terms import LIMIT, MARKET, UNSUPPORTED

_DOLLARS: Final = ("USD",)
_USUAL_SETTLEMENT: Final = "0", "2"  # regular, which for options is the next day
_PRODUCTS: Final = "5", "7", "12"  # equity, index and other
_STYLES: Final = "0", "A", "E"  # anything else marks an adjusted contract

# Each tag's name, and the values that say only what is so anyway.
_ONLY: Final[dict[int, tuple[str, tuple[str, ...]]]] = {
    15: ("Currency", _DOLLARS),
    63: ("SettlType", _USUAL_SETTLEMENT),
    114: ("LocateReqd", ("N",)),
    120: ("SettlCurrency", _DOLLARS),
    121: ("ForexReq", ("N",)),
    206: ("OptAttribute", _STYLES),
    336: ("TradingSessionID", ("1", "DAY", "REGULAR")),
    423: ("PriceType", ("2",)),
    460: ("Product", _PRODUCTS),
    537: ("QuoteType", ("1",)),
    556: ("LegCurrency", _DOLLARS),
    587: ("LegSettlType", _USUAL_SETTLEMENT),
    607: ("LegProduct", _PRODUCTS),
    613: ("LegOptAttribute", _STYLES),
    675: ("LegSettlCurrency", _DOLLARS),
    942: ("LegStrikeCurrency", _DOLLARS),
    947: ("StrikeCurrency", _DOLLARS),
}
_NEVER: Final = UNSUPPORTED | {
    64: "SettlDate",
    91: "SecureData",
    188: "BidSpotRate",
    189: "BidForwardPoints",
    190: "OfferSpotRate",
    191: "OfferForwardPoints",
    192: "OrderQty2",
    193: "SettlDate2",
    218: "Spread",
    232: "NoStipulations",
    236: "Yield",
    367: "QuoteSetValidUntilTime",
    389: "DiscretionOffsetValue",
    588: "LegSettlDate",
    632: "BidYield",
    634: "OfferYield",
    640: "Price2",
    642: "BidForwardPoints2",
    643: "OfferForwardPoints2",
    683: "NoLegStipulations",
    690: "LegSwapType",
    848: "TargetStrategyParameters",
    849: "ParticipationRate",
}
_TYPES: Final = 201, 315  # in which 0 is a put, and not a blank
_NARROWING: Final = {
    200: "MaturityMonthYear",
    201: "PutOrCall",
    202: "StrikePrice",
    313: "UnderlyingMaturityMonthYear",
    315: "UnderlyingPutOrCall",
    316: "UnderlyingStrikePrice",
    541: "MaturityDate",
    542: "UnderlyingMaturityDate",
}


class _Tags(NamedTuple):
    symbol: Tag
    suffix: Tag
    security_type: Tag
    cfi: Tag
    expiry: Tag
    month: Tag
    multiplier: Tag
    other_ids: Tag
    other_id: Tag
    security_id: Tag
    strike: Tag


_WHOLE: Final = _Tags(
    *(Tag.Symbol, Tag.SymbolSfx, Tag.SecurityType, Tag.CFICode),
    *(Tag.MaturityDate, Tag.MaturityMonthYear, Tag.ContractMultiplier),
    *(Tag.NoSecurityAltID, Tag.SecurityAltID, Tag.SecurityID, Tag.StrikePrice),
)
_LEG: Final = _Tags(
    *(Tag.LegSymbol, Tag.LegSymbolSfx, Tag.LegSecurityType, Tag.LegCFICode),
    *(Tag.LegMaturityDate, Tag.LegMaturityMonthYear, Tag.LegContractMultiplier),
    *(Tag.NoLegSecurityAltID, Tag.LegSecurityAltID, Tag.LegSecurityID, Tag.LegStrikePrice),
)


class _Product(NamedTuple):
    """What may be said of it."""

    security_types: tuple[str, ...]
    cfi_letters: str
    multipliers: tuple[int, ...]


_OPTION: Final = _Product(("OPT",), "OX", (100,))
_STRATEGY: Final = _Product(("MLEG", "OPT"), "MOX", (100,))
_SHARES: Final = _Product(("CS",), "E", (1,))


def check_order(listings: Listings, message: Part, instrument: Instrument) -> None:
    """For a new order, a cross or a replace."""
    check_instructions(message)
    if message[Tag.OrdType] == MARKET and message.is_set(Tag.Price):
        raise refuse("unsupported", "a market order has no Price (44)")
    if isinstance(instrument, str):
        if any(part[Tag.QtyType] == "0" for part in (message, *message.entries(Tag.NoSides))):
            raise refuse("unsupported", "QtyType (854) is 1, contracts")
        return check_series(listings, message, instrument)
    options = [parse_option(symbol) for symbol, _ in instrument if is_option(symbol)]
    if options:
        _check_terms(listings, message, _WHOLE, _STRATEGY, options)
        _check_contract(message, _WHOLE, options)
    for leg, (symbol, _) in zip(message.entries(Tag.NoLegs), legs_of(message), strict=True):
        if is_option(symbol):
            _check_terms(listings, leg, _LEG, _OPTION, [parse_option(symbol)])
        else:
            _check_product(leg, _LEG, _SHARES, [])
            _check_contract(leg, _LEG, [])


def check_quote(listings: Listings, quote_set: Part, entry: Part, symbol: str) -> None:
    check_instructions(entry)
    if entry[Tag.OrdType] not in ("", LIMIT):
        raise refuse("unsupported", "a quote's OrdType (40) is 2, limit")
    check_series(listings, entry, symbol)
    _check_root(quote_set, Tag.UnderlyingSymbol, _roots(listings, [parse_option(symbol)]))


def check_series(listings: Listings, part: Part, symbol: str) -> None:
    _check_terms(listings, part, _WHOLE, _OPTION, [parse_option(symbol)])


def check_whole_class(message: Part) -> None:
    """A mass cancel that means only the puts, or one expiry, must not take the other orders."""
    if is_option(message[Tag.Symbol]):
        return  # Its terms describe that series, which only points to the class.
    for tag, name in _NARROWING.items():
        if message.is_set(tag) or (message[tag] and tag in _TYPES):
            raise refuse("unsupported", f"{name} ({tag}) cannot narrow a class; only Side (54) can")


def check_instructions(part: Part, with_groups: bool = True) -> None:
    for tag, value in part.flat() if with_groups else part.fields.items():
        if tag in _NEVER and value.strip("0."):
            raise refuse("unsupported", f"{_NEVER[tag]} ({tag}) is not supported")
        if tag in _ONLY and value.upper() not in _ONLY[tag][1]:
            name, allowed = _ONLY[tag]
            raise refuse("unsupported", f"{name} ({tag}) can only be {' or '.join(allowed)}")


def _check_terms(
    listings: Listings, part: Part, tags: _Tags, product: _Product, options: list[Option]
) -> None:
    """What is said of a whole strategy must be true of one of its legs."""
    _check_product(part, tags, product, [f"{option.expiry:%Y%m%d}" for option in options])
    roots = _roots(listings, options)
    _check_root(part, tags.symbol, roots)
    if not any(root.endswith(part[tags.suffix].upper()) for root in roots):
        raise _contradiction(part, tags.suffix)
    for underlying in part.entries(Tag.NoUnderlyings):
        _check_root(underlying, Tag.UnderlyingSymbol, roots)
    names = [(part, tags.symbol), *((each, tags.other_id) for each in part.entries(tags.other_ids))]
    for each, tag in names:
        if is_option(each[tag]) and parse_option(each[tag]) not in options:
            raise _contradiction(each, tag)


def _check_contract(part: Part, tags: _Tags, options: list[Option]) -> None:
    """The tags that would name a series, where they stand on a strategy or on its stock."""
    for tag in tags.cfi, Tag.PutOrCall:
        kind = KINDS.get(part[tag][:2])
        if kind and kind not in {option.kind for option in options}:
            raise _contradiction(part, tag)
    strikes = {option.strike for option in options}
    if part.is_set(tags.strike) and read_price(part, tags.strike) not in strikes:
        raise _contradiction(part, tags.strike)
    if is_option(part[tags.security_id]) and parse_option(part[tags.security_id]) not in options:
        raise _contradiction(part, tags.security_id)


def _check_product(part: Part, tags: _Tags, product: _Product, expiries: list[str]) -> None:
    month = part[tags.month].partition("w")[0]  # it may end with a day, or with a week as w3
    agrees = {
        tags.security_type: part[tags.security_type] in product.security_types,
        tags.cfi: part[tags.cfi][:1] in product.cfi_letters,
        tags.multiplier: Decimal(part[tags.multiplier] or 0) in product.multipliers,
        tags.expiry: part[tags.expiry].replace("-", "") in expiries,
        tags.month: any(month.replace("-", "") in (day, day[:6]) for day in expiries),
        Tag.MaturityDay: any(part[Tag.MaturityDay].zfill(2) == day[6:] for day in expiries),
    }
    for tag, is_true in agrees.items():
        if part.is_set(tag) and not is_true:
            raise _contradiction(part, tag)


def _roots(listings: Listings, options: list[Option]) -> set[str]:
    """With their classes' names, as SPX may stand for SPXW."""
    listed = filter(None, (listings.listed(option.symbol) for option in options))
    return {option.root for option in options} | {series.option_class.name for series in listed}


def _check_root(part: Part, tag: Tag, roots: Collection[str]) -> None:
    text = part[tag].upper()
    if ROOT.fullmatch(text) and text not in (*roots, "NA"):
        raise _contradiction(part, tag)


def _contradiction(part: Part, tag: Tag) -> Refusal:
    said = f"{named(tag)} is {quoted(part.as_sent(tag))}"
    return refuse("unknown_series", f"{said}, which disagrees with the instrument")
