"""The listeners, and the life of the connections that they accept."""

import asyncio
from functools import partial

from spreadbook.protocol.folder import Listener

from ..config.sections import Config
from ..marketdata.publisher import Publisher
from ..sequencing.sequencer import Sequencer
from .feed import FeedLink
from .fix import FixLink
from .link import CHECK_SECONDS, LINGER_SECONDS, Link
from .listening import Listening
from .orders import OrderLink
from .services import Services
from .tls import warn_if_exposed


class Gateway(Services):
    def __init__(self, config: Config, sequencer: Sequencer, publisher: Publisher) -> None:
        super().__init__(config, sequencer, publisher)
        self._loop = asyncio.get_running_loop()
        links: dict[Listener, type[Link]] = {Listener.ORDERS: OrderLink, Listener.FEED: FeedLink}
        if config.fix.enabled:
            links[Listener.FIX] = FixLink
        make_room, handshakes = self.connections.make_room, self.connections.handshakes
        self._listeners = {
            listener: Listening(config, listener, partial(link, self), make_room, handshakes)
            for listener, link in links.items()
        }
        self._timer: asyncio.TimerHandle | None = None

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

    def disconnect(self, user: str) -> None:
        """Abort a participant's connections, as a network fault would. Delayed input is lost."""
        for link in list(self.connections.open):
            if link.user and link.user == user:
                link.abort()

    def stop_reading(self) -> None:
        for listening in self._listeners.values():
            listening.close()
        for link in list(self.connections.open):
            link.stop()

    async def close(self) -> None:
        self.stop_reading()
        self.logins.close()
        if self._timer is not None:
            self._timer.cancel()
        self.publisher.flush()
        for link in list(self.connections.open):
            link.close()
        deadline = self._loop.time() + LINGER_SECONDS + 1
        while self.connections.open and self._loop.time() < deadline:
            await asyncio.sleep(0.005)

    def _check_links(self) -> None:
        self._timer = self._loop.call_later(CHECK_SECONDS, self._check_links)
        now = self._loop.time()
        for link in list(self.connections.open):
            if not link.closed:
                link.check(now)
