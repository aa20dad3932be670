"""The public feed. It names no participant, and shows strategies in their canonical form.

A class begins with `Reset`, then the events that build its books, then a `Mark`. After that its
events come in runs, each closed by a `Mark`. One sequence numbers the events and marks of every
class's runs, for the life of the venue. A snapshot and a `Synced` take no numbers.
"""

from typing import Final

from msgspec import Struct
from msgspec.structs import asdict, astuple, replace

from .settings import BasicSettings, ClassSettings
from .terms import Instrument, Legs, Side, Source


class Subscribe(Struct, array_like=True, forbid_unknown_fields=True, tag=70):
    """The first message that a subscriber sends. No classes means all, later ones included."""

    classes: list[str] = []
    extended: bool = False  # it skips types that it does not know, so it is sent them all


class Sync(Struct, array_like=True, forbid_unknown_fields=True, tag=69):
    """Asks for a `Synced`, after the events of every command that the server has applied."""


class Event(Struct, array_like=True, gc=False):
    pass


class Reset(Event, tag=71):
    """Forget this class: a snapshot of it follows."""

    underlying: str


class Mark(Event, tag=72):
    """The class's books are whole here, and reflect its first `count` events."""

    underlying: str
    count: int  # leaving out extended ones
    time: int
    extended: int = 0  # how many of those there have been
    sequence: int = 0  # this mark's number; in a snapshot, the last number that it reflects


class Synced(Event, tag=73):
    """The snapshots that a subscription began with are complete, or a `Sync` is answered."""

    sequence: int = 0  # the subscriber has all that it asked for, up to this number


class ClassDefined(Event, tag=74):
    """The first release refuses settings that it does not know, so later ones stand beside them."""

    settings: BasicSettings
    leg_prices: str | None = None
    auction_time: int | None = None
    legging_orders: bool | None = None

    @classmethod
    def of(cls, settings: ClassSettings) -> "ClassDefined":
        """Without the LMM, since the feed names nobody."""
        values, basic = astuple(replace(settings, lmm=None)), len(BasicSettings.__struct_fields__)
        return cls(BasicSettings(*values[:basic]), *values[basic:])

    def all_settings(self) -> ClassSettings:
        return ClassSettings(**asdict(self.settings) | dict(list(asdict(self).items())[1:]))


class SeriesListed(Event, tag=75):
    series: int
    symbol: str
    underlying: str


class SeriesDelisted(Event, tag=76):
    series: int


class StrategyDefined(Event, tag=77):
    strategy: int
    legs: Legs
    name: str


class StrategyDropped(Event, tag=78):
    strategy: int


class LevelChanged(Event, tag=79):
    series: int
    side: Side
    price: int
    size: int  # 0 if the level is gone


class OrderAdded(Event, tag=80):
    ref: int  # lower is older
    strategy: int
    side: Side
    price: int
    open: int
    customer: bool
    aon: bool


class OrderChanged(Event, tag=81):
    ref: int
    open: int  # 0 if the order is gone


class Traded(Event, tag=82):
    """Contracts of one series, the legs of complex trades included."""

    time: int
    match_id: int
    series: int
    quantity: int
    price: int
    source: Source
    late: bool


class ComplexTraded(Event, tag=83):
    time: int
    match_id: int
    strategy: int
    quantity: int
    price: int
    source: Source
    late: bool


class MarketRequested(Event, tag=84):
    ref: int
    underlying: str
    instrument: Instrument  # as the broker wrote it, which is how the crowd prices it
    quantity: int
    lapses_at: int


class PriceNamed(Event, tag=85):
    ref: int
    side: Side  # the customer's
    price: int
    open: int  # what the crowd may share
    ends_at: int


class RequestEnded(Event, tag=86):
    ref: int


class DayClosed(Event, tag=87):
    underlying: str
    day: str


class TradingStatus(Event, tag=88):
    underlying: str
    halted: bool


FIRST_EXTENDED_TYPE: Final = 100
"""Events from this type number up go only to a subscriber that has asked for them."""


class AwayChanged(Event, tag=100):
    symbol: str  # or the class's name, for its stock
    bid: int | None
    offer: int | None


class LeggingChanged(Event, tag=101):
    """The legging order that one side of a series shows. It is in no `LevelChanged`."""

    series: int
    side: Side
    price: int
    size: int  # 0 if there is none


class AuctionStarted(Event, tag=102):
    ref: int
    underlying: str
    instrument: Instrument  # as its sender wrote it, which is how responses price it
    side: Side
    quantity: int
    price: int
    customer: bool
    ends_at: int


class AuctionEnded(Event, tag=103):
    ref: int


class QueueStatus(Event, tag=104):
    underlying: str
    queuing: bool


class OpeningChanged(Event, tag=105):
    """Where a series of a queuing class would open now."""

    series: int
    price: int
    quantity: int  # 0 if it would not trade


class StockTraded(Event, tag=106):
    """The stock leg of a complex trade."""

    time: int
    match_id: int
    underlying: str
    shares: int
    price: int
    source: Source
    late: bool


StrategyEvent = StrategyDefined | StrategyDropped | OrderAdded | OrderChanged | ComplexTraded


class WithStock(Event, tag=107):
    """An event of a strategy that has a stock leg, which the first release cannot price."""

    event: StrategyEvent


class Oversized(Event, tag=108):
    """In MoldUDP64, it stands for an event that no packet holds. Fetch its number over TCP."""

    size: int  # of the event, in bytes


FeedEvent = (
    Reset
    | Mark
    | Synced
    | ClassDefined
    | SeriesListed
    | SeriesDelisted
    | StrategyDefined
    | StrategyDropped
    | LevelChanged
    | OrderAdded
    | OrderChanged
    | Traded
    | ComplexTraded
    | MarketRequested
    | PriceNamed
    | RequestEnded
    | DayClosed
    | TradingStatus
    | AwayChanged
    | LeggingChanged
    | AuctionStarted
    | AuctionEnded
    | QueueStatus
    | OpeningChanged
    | StockTraded
    | WithStock
    | Oversized
)
