"""A feed connection that keeps `Books`, and after a break goes on from where it was."""

import asyncio
import ssl
from collections.abc import Callable, Sequence

from spreadbook.protocol import feed
from spreadbook.protocol.codec import encode
from spreadbook.protocol.folder import VIEWER, Listener
from spreadbook.protocol.framing import UNSEQUENCED, packet

from .addresses import texts
from .errors import ConnectionFailed
from .folder import Folder
from .runs import Gap, Runs
from .soup import Connection, Interrupted


class Feed(Connection, Runs):
    def __init__(
        self,
        addresses: str | Sequence[str],
        user: str,
        password: str,
        *,
        classes: Sequence[str] = (),
        tls: ssl.SSLContext | None = None,
        start: int | None = None,
    ) -> None:
        if start is not None and (type(start) is not int or start < 1):
            raise ValueError(f"start is a number of the feed, from 1 up, and not {start!r}")
        Connection.__init__(self, addresses, user, password, tls)
        Runs.__init__(self)
        self.on_end: Callable[[], None] = lambda: None
        self._classes = texts(classes, 'a class such as "XYZ"')
        self._start = start  # until the first snapshot is complete
        self._is_open = False
        # One `Synced` is asked for at a time, and serves only those who called before that.
        self._asked: list[asyncio.Future[None]] | None = None
        self._unasked: set[asyncio.Future[None]] = set()

    @classmethod
    def from_folder(cls, folder: Folder, user: str = VIEWER) -> "Feed":
        return cls(folder.addresses(Listener.FEED), user, folder.password(user), tls=folder.tls())

    async def connect(self) -> None:
        is_rewound = self._start is not None
        await super().connect()
        if is_rewound:
            try:
                await self.sync()
            except BaseException:
                await self.close()
                raise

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

    def next_sequence(self) -> int:
        return self.next_number()

    def accepted(self, sequence: int) -> None:
        self.begin(is_snapshot=sequence != self.next_number())
        self._is_open = True
        self._ask(feed.Subscribe(self._classes, extended=True))

    def sequenced(self, payloads: list[bytes]) -> None:
        self.take(payloads)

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

    def synced(self) -> None:
        self.ready()
        if self._start is not None:
            self._go_back_to(self._start)
        for synced in self._asked or ():
            if not synced.done():
                synced.set_result(None)
        self._asked = None
        if self._unasked:
            self._ask(feed.Sync())

    def _go_back_to(self, start: int) -> None:
        """The books come from a snapshot, and what led up to it from a second login."""
        self._start = None
        if start <= self.sequence:
            self.rewind(start)
            raise Interrupted("going back to the number to start from")
        if start > self.sequence + 1 or not self.sequence:
            self.on_gap(Gap(start, self.sequence))
