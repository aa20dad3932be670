"""A feed connection: one subscription and any syncs in, market data out."""

from spreadbook.protocol.codec import MALFORMED, decode_subscribe, decode_sync
from spreadbook.protocol.login import Login, encode_accepted
from spreadbook.protocol.reasons import quoted

from ..marketdata.publisher import Subscription
from ..sequencing.venue import Malformed
from .soup import SoupLink


class FeedLink(SoupLink):
    TRADES = False
    _wanted: Subscription | None = None

    def logged_in(self, login: Login) -> None:
        # The feed is never replayed, since a snapshot is quicker. Every connection starts at 1.
        self.write(encode_accepted(self.services.session, 1))

    def receive(self, payloads: list[bytes]) -> None:
        for payload in payloads:
            if self.closed:
                return
            if self._wanted is None:
                self._subscribe(payload)
            else:
                self._sync(payload)

    def _sync(self, payload: bytes) -> None:
        try:
            decode_sync(payload)
        except MALFORMED:
            raise Malformed("a feed connection subscribes once, and may then only sync") from None
        self.services.publisher.sync(self)

    def _subscribe(self, payload: bytes) -> None:
        try:
            subscribe = decode_subscribe(payload)
        except MALFORMED as error:
            raise Malformed(str(error)[:200]) from None
        classes = frozenset(subscribe.classes)
        unlisted = classes - self.services.sequencer.venue.engine.core.listings.classes.keys()
        if unlisted:
            self.drop(f"no class {quoted(min(unlisted))} is listed")
        else:
            self._wanted = Subscription(classes, subscribe.extended)
            self.services.publisher.subscribe(self, self._wanted)

    def leave(self) -> None:
        if self._wanted is not None:
            self.services.publisher.unsubscribe(self, self._wanted)
