"""What the exchange tells one participant.

Every command gets exactly one answer, which carries its number. All the reports that a command
causes carry the same `time` (nanoseconds since 1970), and no two commands share a time.
"""

from msgspec import Struct

from .terms import Capacity, Instrument, Origin, Side, Source, TimeInForce


class Timed(Struct, array_like=True, gc=False):
    time: int


class Answer(Timed):
    number: int


class Accepted(Answer, tag=40):
    order_id: int
    ref: int  # the order's anonymous name, on the feed and on the floor
    instrument: Instrument
    side: Side
    quantity: int
    price: int | None
    tif: TimeInForce
    capacity: Capacity
    aon: bool
    floor: bool  # it went to the floor


class Rejected(Answer, tag=41):
    reason: str
    text: str


class Replaced(Answer, tag=42):
    """The answer to a replace, or with number 0, notice that a broker has released the order."""

    order_id: int
    ref: int  # a new one if the order lost its place
    quantity: int
    price: int
    open: int


class Cancelled(Answer, tag=43):
    """The answer to a cancel, or with number 0, notice of one that was not asked for."""

    order_id: int
    quantity: int  # what was open
    cause: str
    origin: Origin


class Adjustment(Struct, array_like=True, forbid_unknown_fields=True, gc=False):
    """Positions have changed without a fill. Each change counts as a trade at its price."""

    cause: str  # "expiry", "exercise" or "stock"
    changes: tuple[tuple[str, int, int], ...]  # symbol or class, signed quantity, and price
    reference: str = ""


class Done(Answer, tag=44):
    """The answer to a command that has nothing more to say. It follows the command's effects.

    With number 0 it carries an adjustment, in a form that the first release's clients pass over.
    """

    adjustment: Adjustment | None = None


class Requested(Answer, tag=45):
    order_id: int
    ref: int


class Explained(Answer, tag=46):
    """Why an order has not traded. Prices are as its sender wrote it."""

    order_id: int
    reason: str
    limit: int | None  # the nearest at which it would trade now, if any would do
    bid: int | None  # the best displayed, in its own book or from its legs
    offer: int | None
    ahead: int  # what is displayed on its side with priority over it


class Filled(Timed, tag=50):
    order_id: int  # 0 for a quote; the request's or the auction's ref for the crowd
    origin: Origin
    match_id: int
    symbol: str
    side: Side
    quantity: int
    price: int
    open: int
    source: Source
    late: bool  # a facilitation's allocation, at a price made earlier


Prints = tuple[tuple[int, int], ...]
"""Contracts and their price. There are several only if one unit spanned prices of a leg."""

LegFill = tuple[str, Side, Prints]


class ComplexFilled(Timed, tag=51):
    """Side, net price and the order of the legs are as the sender wrote them."""

    order_id: int
    origin: Origin
    match_id: int
    legs: tuple[LegFill, ...]
    side: Side
    quantity: int
    price: int
    open: int
    source: Source
    late: bool


class EntryRejected(Timed, tag=52):
    """One entry was refused: of away prices, or of a quote, which pulls that series' old one."""

    number: int
    symbol: str
    reason: str
    text: str


class FloorOrder(Timed, tag=53):
    """To floor brokers: an order has come to the floor."""

    ticket: int
    instrument: Instrument
    side: Side
    open: int
    price: int
    capacity: Capacity
    aon: bool


class FloorChanged(Timed, tag=54):
    """To floor brokers: what a floor order has open now. At 0 it has left the floor."""

    ticket: int
    open: int
    price: int


class Responded(Timed, tag=55):
    """To the broker of a request: the crowd's best bid and offer, as the request was written."""

    order_id: int
    bid_size: int
    bid: int | None
    offer_size: int
    offer: int | None


class Pulled(Timed, tag=56):
    """A maker's quotes in a class have been taken out: all of them, or those named."""

    underlying: str
    cause: str
    side: Side | None
    symbol: str | None


class Copied(Timed, tag=57):
    """To a drop-copy login: another participant's fill."""

    participant: str
    fill: Filled | ComplexFilled


class VenueStatus(Timed, tag=61):
    matches: int
    closed_through: str


class ClassStatus(Timed, tag=62):
    underlying: str
    halted: bool
    series: int
    series_levels: int
    strategies: int
    complex_levels: int
    queuing: bool = False


class ParticipantStatus(Timed, tag=63):
    participant: str
    open_orders: int
    blocked: bool
    pulled: list[str]  # the classes in which its protection has tripped


class SnapshotTaken(Timed, tag=64):
    record: int
    error: str  # empty unless it failed


class Welcome(Struct, array_like=True, tag=60):
    """The first packet after a login. It is unsequenced, and so is never replayed."""

    last_number: int
    last_order_id: int
    last_report: int  # a replay has caught up once it has given this one
    classes: list[str]  # that this server lists


Fill = Filled | ComplexFilled
Report = (
    Accepted
    | Rejected
    | Replaced
    | Cancelled
    | Done
    | Requested
    | Explained
    | Filled
    | ComplexFilled
    | EntryRejected
    | FloorOrder
    | FloorChanged
    | Responded
    | Pulled
    | Copied
    | VenueStatus
    | ClassStatus
    | ParticipantStatus
    | SnapshotTaken
)
