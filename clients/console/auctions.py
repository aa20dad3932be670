"""Hears of auctions as they start, which only the feed tells."""

from collections.abc import Callable, Container

from spreadbook.protocol.feed import AuctionStarted
from spreadbook.protocol.notation import format_instrument
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.settings import SECOND

from ..connection.books import Books
from ..connection.feed import Feed
from ..connection.folder import Folder

_TIME_TO_TYPE = SECOND  # a stranger's shorter auctions would only flood the console
_MOST_KEPT = 1_000  # then the console is woken to take them, so that an idle one does not grow


class Auctions:
    def __init__(self, folder: Folder, wake: Callable[[], None]) -> None:
        self._folder = folder
        self._wake = wake
        self._feed: Feed | None = None
        self._started: list[tuple[AuctionStarted, bool]] = []  # and whether it is a long one

    async def follow(self, books: Books) -> None:
        """Stay on the feed from now on, if any of these classes holds auctions."""
        is_following = self._feed is not None and not self._feed.error
        if not is_following and any(c.in_force().auction_time for c in books.classes.values()):
            feed = Feed.from_folder(self._folder)
            feed.books.on_auction = lambda started: self._hear(feed.books, started)
            await feed.connect()
            self._feed = feed

    async def sync(self) -> None:
        if self._feed is not None and self._feed.connected:
            await self._feed.sync()

    def take(self, own: Container[int]) -> list[AuctionStarted]:
        """Those since the last call that are of the refs in `own`, or long enough to answer."""
        started, self._started = self._started, []
        return [each for each, is_long in started if is_long or each.ref in own]

    async def close(self) -> None:
        if self._feed is not None:
            await self._feed.close()

    def _hear(self, books: Books, started: AuctionStarted) -> None:
        is_long = books.classes[started.underlying].in_force().auction_time >= _TIME_TO_TYPE
        self._started.append((started, is_long))
        if is_long or len(self._started) >= _MOST_KEPT:
            self._wake()


def describe(auction: AuctionStarted) -> str:
    """A comment with all that a maker needs to respond."""
    order = f"{auction.side} {auction.quantity} {format_instrument(auction.instrument)}"
    flag = " customer" if auction.customer else ""
    return f"# auction {auction.ref}: {order} @ {format_price(auction.price)}{flag}"
