"""An order's terms, read from FIX's tags. What we could not honour is refused, never ignored."""

from typing import Final

from spreadbook.protocol.reasons import refuse
from spreadbook.protocol.terms import Capacity, Instrument, Side, Stp, TimeInForce

from ..message import Part
from ..tags import Kind, Tag
from .instruments import BUY, SELL, legs_of, named, read_price, read_quantity, series_of
from .state import Ticket

MARKET: Final = "1"
LIMIT: Final = "2"
ALL_OR_NONE: Final = "G"
SWEEP: Final = "f"  # never echoed, since the stock dictionary lacks it
TIMES_IN_FORCE: Final[dict[str, TimeInForce]] = {"0": "day", "1": "gtc", "3": "ioc", "4": "fok"}
SELF_TRADES: Final[dict[str, Stp]] = {"1": "newest", "2": "oldest", "3": "both"}

_SIDES: Final[dict[str, Side]] = {BUY: "buy", SELL: "sell", "B": "buy", "C": "sell"}
_CAPACITIES: Final[dict[str, Capacity]] = {"A": "customer", "I": "customer", "W": "bd"}
_HARMLESS: Final = {"1", "5"}  # not held, and held, mean nothing to a book
_AUCTION_CHOICES: Final[dict[Tag, dict[str, bool | None]]] = {
    Tag.AuctionChoice: {"A": True, "N": False},
    Tag.RoutingInst: {"BS": True, "BL": False, "B": None},  # B: it stays on this exchange
}
UNSUPPORTED: Final = {
    99: "StopPx",
    110: "MinQty",
    111: "MaxFloor",
    126: "ExpireTime",
    152: "CashOrderQty",
    168: "EffectiveTime",
    210: "MaxShow",
    211: "PegOffsetValue",
    388: "DiscretionInst",
    432: "ExpireDate",
    516: "OrderPercent",
    847: "TargetStrategy",
}


def read_ticket(message: Part, party: Part, is_revised: bool) -> Ticket:
    """`party` is one side of a cross, or else the message itself."""
    check_supported(message, is_revised)
    instrument, side = instrument_of(message), party[Tag.Side] or BUY
    read_side(side, not isinstance(instrument, str))
    return Ticket(
        name="",
        client_id=party[Tag.ClOrdID],
        symbol=message.as_sent(Tag.Symbol),
        side=side,
        account=party[Tag.Account],
        instrument=instrument,
        quantity=read_quantity(party, Tag.OrderQty),
        price=read_price(message, Tag.Price) if message[Tag.OrdType] == LIMIT else None,
        tif=read_tif(message),
        capacity=read_capacity(party) or "member",
        aon=is_all_or_none(message),
        leg_refs=[leg[Tag.LegRefID] for leg in message.entries(Tag.NoLegs)],
        cross_id=message[Tag.CrossID],
    )


def check_supported(message: Part, is_revised: bool) -> None:
    if message[Tag.OrdType] not in (MARKET, LIMIT):
        raise refuse("unsupported", f"{named(Tag.OrdType)} is 1, market, or 2, limit")
    if set(message[Tag.ExecInst].split()) - _HARMLESS - {ALL_OR_NONE, SWEEP}:
        known = "G, all or none" + (", or f, an intermarket sweep" if is_revised else "")
        raise refuse("unsupported", f"the only {named(Tag.ExecInst)} is {known}")
    for tag, name in UNSUPPORTED.items():
        if message.is_set(tag):
            raise refuse("unsupported", f"{name} ({tag}) is not supported")
    if any(leg.is_set(Tag.LegPrice) for leg in message.entries(Tag.NoLegs)):
        raise refuse("unsupported", f"give only the net price, with no {named(Tag.LegPrice)}")


def instrument_of(message: Part) -> Instrument:
    is_multileg = message[Tag.MsgType] in (Kind.NEW_MULTILEG, Kind.REPLACE_MULTILEG)
    return legs_of(message) if is_multileg or message.entries(Tag.NoLegs) else series_of(message)


def read_side(code: str, of_strategy: bool = True) -> Side:
    """A strategy may also be B, as its legs are defined, or C, the opposite."""
    if code not in (_SIDES if of_strategy else (BUY, SELL)):
        raise refuse("unsupported", f"{named(Tag.Side)} is 1, buy, or 2, sell")
    return _SIDES[code]


def read_tif(message: Part) -> TimeInForce:
    tif = TIMES_IN_FORCE.get(message[Tag.TimeInForce] or "0")
    if tif is None:
        raise refuse("unsupported", f"{named(Tag.TimeInForce)} is 0 day, 1 GTC, 3 IOC or 4 FOK")
    return tif


def is_all_or_none(message: Part) -> bool:
    return ALL_OR_NONE in message[Tag.ExecInst].split()


def is_sweep(message: Part) -> bool:
    return SWEEP in message[Tag.ExecInst].split()


def read_auction_choice(message: Part) -> bool | None:
    """Whether the order asks for an auction or declines one. None leaves it to the rules."""
    choices = set()
    for tag, meanings in _AUCTION_CHOICES.items():
        if message[tag] and message[tag] not in meanings:
            raise refuse("unsupported", f"{named(tag)} can only be {' or '.join(meanings)}")
        choices.add(meanings.get(message[tag]))
    if {True, False} <= choices:
        raise refuse("unsupported", f"{' and '.join(map(named, _AUCTION_CHOICES))} disagree")
    return next(iter(choices - {None}), None)


def read_capacity(party: Part) -> Capacity | None:
    if code := party[Tag.CustomerOrFirm]:
        return "customer" if int(code) == 0 else "bd" if int(code) == 2 else "member"
    if code := party[Tag.CustOrderCapacity]:
        return "customer" if code == "4" else "member"
    if code := party[Tag.OrderCapacity]:
        as_maker = {"5", "6"} & set(party[Tag.OrderRestrictions].split())
        return "member" if as_maker else _CAPACITIES.get(code, "member")
    return None
