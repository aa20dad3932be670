"""What clients send. Each is a MessagePack array: its type number, then its fields in order.

Fields are only ever appended, with defaults. Unknown ones are refused, not skipped: an order
must not trade with part of its instructions ignored, and nothing can nest deeper than this file.
"""

from msgspec import Struct

from .reports import Adjustment
from .settings import ClassSettings, Participant
from .terms import Capacity, Instrument, Side, Stp, TimeInForce


class Numbered(Struct, array_like=True, forbid_unknown_fields=True, gc=False):
    number: int  # increases per participant; one already seen is dropped


class NewOrder(Numbered, tag=1):
    order_id: int  # increases per participant
    instrument: Instrument
    side: Side
    quantity: int
    price: int | None  # None for a market order
    tif: TimeInForce = "day"
    capacity: Capacity = "member"
    aon: bool = False
    floor: bool = False
    stp: Stp | None = None
    iso: bool = False  # an intermarket sweep, which ignores away prices
    auction: bool | None = None  # asks for one, or declines it; None leaves it to the rules


class Cancel(Numbered, tag=2):
    order_id: int


class Replace(Numbered, tag=3):
    order_id: int
    quantity: int  # the new total, counting what has filled
    price: int


class QuoteEntry(Struct, array_like=True, forbid_unknown_fields=True, gc=False):
    symbol: str
    bid_size: int
    bid: int | None  # None for no bid
    offer_size: int
    offer: int | None


class Quote(Numbered, tag=4):
    entries: list[QuoteEntry]


class Ping(Numbered, tag=5):
    """Does nothing. Its answer follows every report that earlier commands caused."""


class MassCancel(Numbered, tag=6):
    underlying: str = ""  # every class, unless named
    side: Side | None = None  # as each order was written
    participant: str = ""  # the sender; an operator may name another, or EVERYONE
    orders: bool = True
    quotes: bool = True
    symbol: str = ""  # only the orders for this one series, and no quotes


class Protect(Numbered, tag=7):
    """A maker's own limits in a class, in place of the class's. 0 is no limit."""

    underlying: str
    contracts: int
    trades: int
    window: int


class ResetProtection(Numbered, tag=8):
    underlying: str


class Kill(Numbered, tag=9):
    participant: str


class Cross(Numbered, tag=10):
    order_id: int
    instrument: Instrument
    side: Side  # the side that is displayed
    quantity: int
    price: int
    capacity: Capacity = "member"


class RequestMarket(Numbered, tag=11):
    order_id: int  # names the request, and the customer's order if it is facilitated
    instrument: Instrument
    quantity: int


class Respond(Numbered, tag=12):
    request: int  # its ref on the feed, or an auction's
    bid_size: int
    bid: int | None
    offer_size: int
    offer: int | None


class Facilitate(Numbered, tag=13):
    order_id: int  # the request's
    side: Side  # the customer's
    price: int
    take: int = 40  # the firm's percentage


class Join(Numbered, tag=14):
    request: int
    quantity: int


class Work(Numbered, tag=15):
    order_id: int  # the request's
    ticket: int  # the floor order's
    stock_done: bool = False


class Release(Numbered, tag=16):
    ticket: int


class AwayEntry(Struct, array_like=True, forbid_unknown_fields=True, gc=False):
    symbol: str  # or a class's name, for its stock
    bid: int | None
    offer: int | None


class SetAway(Numbered, tag=17):
    """Other exchanges' best prices."""

    entries: list[AwayEntry]


class AskWhy(Numbered, tag=18):
    order_id: int
    participant: str = ""  # the sender; an operator may name another


class SetClass(Numbered, tag=20):
    settings: ClassSettings


class ListSeries(Numbered, tag=21):
    underlying: str
    symbols: list[str]


class CloseDay(Numbered, tag=22):
    day: str  # YYYY-MM-DD


class Halt(Numbered, tag=23):
    underlying: str


class Resume(Numbered, tag=24):
    underlying: str


class Restore(Numbered, tag=25):
    participant: str


class AskStatus(Numbered, tag=26):
    pass


class TakeSnapshot(Numbered, tag=27):
    pass


class QueueClass(Numbered, tag=28):
    underlying: str


class OpenClass(Numbered, tag=29):
    underlying: str


class SetParticipant(Numbered, tag=30):
    participant: Participant


class NameSession(Numbered, tag=31):
    session: str


class Tick(Numbered, tag=32):
    """A deadline has passed."""


class Disconnect(Numbered, tag=33):
    participants: list[str]


class NoteSnapshot(Numbered, tag=34):
    record: int
    error: str


class Revise(Numbered, tag=35):
    """From here on, inputs are answered as this revision answers them."""

    revision: int


class Adjust(Numbered, tag=36):
    participant: str
    adjustment: Adjustment


class RejectNext(Numbered, tag=37):
    """The participant's next order, cancel, replace, cross or quote is refused for this reason."""

    participant: str
    reason: str


TradingCommand = NewOrder | Cancel | Replace | Quote | Ping | SetAway | AskWhy
RiskCommand = MassCancel | Protect | ResetProtection | Kill
FloorCommand = Cross | RequestMarket | Respond | Facilitate | Join | Work | Release
OperatorCommand = (
    SetClass
    | ListSeries
    | CloseDay
    | Halt
    | Resume
    | Restore
    | AskStatus
    | TakeSnapshot
    | QueueClass
    | OpenClass
)
# The server's own.
SystemCommand = (
    SetParticipant | NameSession | Tick | Disconnect | NoteSnapshot | Revise | Adjust | RejectNext
)
Command = TradingCommand | RiskCommand | FloorCommand | OperatorCommand | SystemCommand
