"""The listeners, the connections that they have accepted, and who is seated at which."""

import asyncio
from collections.abc import Callable
from typing import Final

from spreadbook.protocol.commands import Disconnect
from spreadbook.protocol.folder import Listener

from ..config.reading import Config
from ..journal.records import Record
from ..marketdata.publisher import Publisher
from ..sequencing.reconcile import cancels_on_disconnect
from ..sequencing.sequencer import Sequencer
from .feed import FeedLink
from .fix import FixLink
from .link import LINGER_SECONDS, Link
from .listening import Listening
from .logins import Logins
from .orders import OrderLink
from .tls import warn_if_exposed


class Gateway:
    CHECK_SECONDS: Final = 0.25

    def __init__(self, config: Config, sequencer: Sequencer, publisher: Publisher) -> None:
        self.config = config
        self.sequencer = sequencer
        self.publisher = publisher
        self.logins = Logins(config.password_hashes)
        self.links: set[Link] = set()
        self.fix_links: dict[str, FixLink] = {}  # by stream
        self.dropped_readers = 0
        self.why_closed: Callable[[bool], str] = lambda trades: ""  # to order entry, or to the feed
        self._loop = asyncio.get_running_loop()
        self._seats: dict[str, Link] = {}
        self._listeners = {
            Listener.ORDERS: Listening(config, Listener.ORDERS, lambda: OrderLink(self)),
            Listener.FEED: Listening(config, Listener.FEED, lambda: FeedLink(self)),
        }
        if config.fix.enabled:
            self._listeners[Listener.FIX] = Listening(config, Listener.FIX, lambda: FixLink(self))
        self._timer: asyncio.TimerHandle | None = None
        sequencer.listeners.insert(0, self._route_reports)  # a trader hears before the feed does

    @property
    def session(self) -> str:
        return self.sequencer.venue.engine.core.session

    async def bind(self) -> None:
        """Take the ports, and accept nobody yet."""
        warn_if_exposed(self.config)
        for listening in self._listeners.values():
            await listening.bind()

    async def open(self) -> None:
        for listening in self._listeners.values():
            await listening.open()
        self._check_links()

    def addresses(self) -> dict[str, str]:
        return {listener.name.lower(): self.address(listener) for listener in self._listeners}

    def address(self, listener: Listener) -> str:
        return self._listeners[listener].address

    def seat(self, link: Link) -> None:
        """A participant has one connection. The newer wins, as the older is often half dead."""
        seated = self._seats.get(link.user)
        if seated is not None and seated.arrival > link.arrival:
            link.displace()  # a login that was held up on a connection since abandoned
            return
        if seated is not None:
            seated.displace()
        self._seats[link.user] = link

    def unseat(self, link: Link) -> None:
        if self._seats.get(link.user) is link:
            del self._seats[link.user]
            if cancels_on_disconnect(self.sequencer.venue.engine.core, link.user):
                self.sequencer.submit_own(Disconnect(0, [link.user]))

    def stop_reading(self) -> None:
        for listening in self._listeners.values():
            listening.close()
        for link in list(self.links):
            link.stop()

    async def close(self) -> None:
        self.stop_reading()
        self.logins.close()
        if self._timer is not None:
            self._timer.cancel()
        self.publisher.flush()
        for link in list(self.links):
            link.close()
        deadline = self._loop.time() + LINGER_SECONDS + 1
        while self.links and self._loop.time() < deadline:
            await asyncio.sleep(0.005)

    def _route_reports(self, record: Record) -> None:
        for stream in record.reports:
            if isinstance(link := self._seats.get(stream.name), OrderLink):
                link.deliver(stream)
            elif stream.name in self.fix_links:
                self.fix_links[stream.name].deliver(stream)

    def _check_links(self) -> None:
        self._timer = self._loop.call_later(self.CHECK_SECONDS, self._check_links)
        now = self._loop.time()
        for link in list(self.links):
            if not link.closed:
                link.check(now)
