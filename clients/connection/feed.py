"""A feed connection that keeps `Books`, applying each run of events whole."""

import ssl
from collections.abc import Callable, Sequence

from spreadbook.protocol import feed
from spreadbook.protocol.codec import decode_event, encode
from spreadbook.protocol.folder import VIEWER, Listener
from spreadbook.protocol.framing import UNSEQUENCED, packet

from .books import Books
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
        self.on_end: Callable[[], None] = lambda: None
        self._classes = list(classes)
        self._run: list[feed.FeedEvent] = []

    @classmethod
    def from_folder(cls, folder: Folder, user: str = VIEWER) -> "Feed":
        return cls(folder.addresses(Listener.FEED), user, folder.password(user), tls=folder.tls())

    def accepted(self, sequence: int) -> None:
        self._run = []
        self.write(packet(UNSEQUENCED, encode(feed.Subscribe(self._classes))))

    def sequenced(self, payloads: list[bytes]) -> None:
        for event in map(decode_event, payloads):
            if type(event) is feed.Mark:
                self._apply_run(event)
            elif type(event) is feed.Synced:
                self.ready()
            else:
                self._run.append(event)

    def ended(self) -> None:
        self.on_end()

    def _apply_run(self, mark: feed.Mark) -> None:
        run, self._run = self._run, []
        is_snapshot = isinstance(run[0], feed.Reset)
        if not is_snapshot and self.counts.get(mark.underlying, 0) + len(run) != mark.count:
            raise Interrupted("the feed has a gap")  # reconnecting brings a fresh snapshot
        for event in run:
            if type(event) is feed.Traded or type(event) is feed.ComplexTraded:
                self.on_trade(event)  # now, since a close later in the run may drop its market
            else:
                self.books.apply(event)
        self.counts[mark.underlying] = mark.count
        self.on_events([*run, mark])
