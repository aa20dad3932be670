"""Complex order auctions as a subscriber sees them begin and end."""

from dataclasses import dataclass, replace
from decimal import Decimal

from spreadbook.protocol import feed
from spreadbook.protocol.notation import format_instrument
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.terms import Side

from ..connection.books import Books
from .streams import Broadcast


@dataclass(frozen=True)
class Auction:
    """A complex order that is shown to the makers before it trades. They take the other side."""

    ref: int
    underlying: str
    instrument: str
    """As the order was written, which is how a response prices it."""
    side: Side
    quantity: int
    price: Decimal
    customer: bool
    """Whether the order is a public customer's."""
    ends_at: int
    """Nanoseconds since 1970. It may end sooner."""
    ended: bool = False


class AuctionWatch:
    """Tells of each start and end once, even if a reconnect's snapshot repeats or omits it."""

    def __init__(self, books: Books, *, keeps: bool = False) -> None:
        self.running: dict[int, Auction] = {}  # by ref
        self.starts: Broadcast[Auction] = Broadcast(keeps=keeps)
        self.changes: Broadcast[Auction] = Broadcast()
        self._books = books
        self._announced: list[feed.AuctionStarted] = []  # in the run that is being applied
        books.on_auction = self._announced.append

    def catch_up(self) -> None:
        """Call it after each run of events, once the books are whole."""
        for ref in list(self.running):
            self._end_if_over(ref)
        for event in self._announced:
            if event.ref not in self.running:
                auction = self.running[event.ref] = _auction(event)
                self.starts.send(auction)
                self.changes.send(auction)
                self._end_if_over(event.ref)
        self._announced.clear()

    def end(self, error: Exception | None) -> None:
        self.starts.end(error)
        self.changes.end(error)

    def _end_if_over(self, ref: int) -> None:
        if ref not in self._books.auctions:
            self.changes.send(replace(self.running.pop(ref), ended=True))


def _auction(event: feed.AuctionStarted) -> Auction:
    return Auction(
        event.ref,
        event.underlying,
        format_instrument(event.instrument),
        event.side,
        event.quantity,
        to_decimal(event.price),
        event.customer,
        event.ends_at,
    )
