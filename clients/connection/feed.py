"""A feed connection that keeps `Books`, applying each run of events whole."""

import asyncio
import ssl
from collections.abc import Callable, Sequence

from spreadbook.protocol import feed
from spreadbook.protocol.codec import encode
from spreadbook.protocol.folder import VIEWER, Listener
from spreadbook.protocol.framing import UNSEQUENCED, packet
from spreadbook.protocol.tolerant import read_event

from .addresses import texts
from .books import Books
from .errors import ConnectionFailed
from .folder import Folder
from .soup import Connection, Interrupted


class Feed(Connection):
    def __init__(
        self,
        addresses: str | Sequence[str],
        user: str,
        password: str,
        *,
        classes: Sequence[str] = (),
        tls: ssl.SSLContext | None = None,
    ) -> None:
        super().__init__(addresses, user, password, tls)
        self.books = Books()
        self.counts: dict[str, int] = {}  # the events that each class's books reflect
        self.on_events: Callable[[list[feed.FeedEvent]], None] = lambda _: None
        self.on_trade: Callable[[feed.Traded | feed.ComplexTraded], None] = lambda _: None
        self.on_stock_trade: Callable[[feed.StockTraded], None] = lambda _: None
        self.on_end: Callable[[], None] = lambda: None
        self._classes = texts(classes, 'a class such as "XYZ"')
        self._run: list[feed.FeedEvent] = []
        self._skipped = 0  # events of the run that this release does not know
        self._is_open = False
        # One `Synced` is asked for at a time, and serves only those who called before that.
        self._asked: list[asyncio.Future[None]] | None = None
        self._unasked: set[asyncio.Future[None]] = set()

    @classmethod
    def from_folder(cls, folder: Folder, user: str = VIEWER) -> "Feed":
        return cls(folder.addresses(Listener.FEED), user, folder.password(user), tls=folder.tls())

    async def sync(self) -> None:
        """Wait until the books reflect all that the server has applied by now."""
        if not self._is_open:
            raise self.error or ConnectionFailed("this client is not logged in")
        synced = asyncio.get_running_loop().create_future()
        self._unasked.add(synced)
        if self._asked is None:
            self._ask(feed.Sync())
        try:
            await synced
        finally:
            self._unasked.discard(synced)

    def accepted(self, sequence: int) -> None:
        self._run, self._skipped, self._is_open = [], 0, True
        self._ask(feed.Subscribe(self._classes, extended=True))

    def sequenced(self, payloads: list[bytes]) -> None:
        for event in map(read_event, payloads):
            if type(event) is feed.Mark:
                self._apply_run(event)
            elif type(event) is feed.Synced:
                self._synced()
            elif event is None:
                self._skipped += 1
            else:
                self._run.append(event.event if type(event) is feed.WithStock else event)

    def ended(self) -> None:
        self._is_open = False
        for synced in (*(self._asked or ()), *self._unasked):
            if not synced.done():
                synced.set_exception(self.error or ConnectionFailed("this client has been closed"))
        self.on_end()

    def _ask(self, request: feed.Subscribe | feed.Sync) -> None:
        """If the line is down or goes down, the next subscription's `Synced` answers instead."""
        self._asked, self._unasked = [*(self._asked or ()), *self._unasked], set()
        self.write(packet(UNSEQUENCED, encode(request)))

    def _synced(self) -> None:
        self.ready()
        for synced in self._asked or ():
            if not synced.done():
                synced.set_result(None)
        self._asked = None
        if self._unasked:
            self._ask(feed.Sync())

    def _apply_run(self, mark: feed.Mark) -> None:
        run, count = self._run, len(self._run) + self._skipped
        self._run, self._skipped = [], 0
        total = mark.count + mark.extended
        is_snapshot = bool(run) and isinstance(run[0], feed.Reset)
        if not is_snapshot and self.counts.get(mark.underlying, 0) + count != total:
            raise Interrupted("the feed has a gap")  # reconnecting brings a fresh snapshot
        for event in run:
            if type(event) is feed.Traded or type(event) is feed.ComplexTraded:
                self.on_trade(event)  # now, since a close later in the run may drop its market
            elif type(event) is feed.StockTraded:
                self.on_stock_trade(event)
            else:
                self.books.apply(event)
        self.counts[mark.underlying] = total
        self.on_events([*run, mark])
