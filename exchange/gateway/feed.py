"""A feed connection: one subscription and any syncs in, market data out."""

from spreadbook.protocol.codec import MALFORMED, decode_subscribe, decode_sync
from spreadbook.protocol.login import Login, encode_accepted
from spreadbook.protocol.reasons import quoted

from ..marketdata.replay import Replay, can_replay
from ..marketdata.subscriptions import Subscription
from ..sequencing.venue import Malformed
from .soup import SoupLink


class FeedLink(SoupLink):
    TRADES = False
    _wanted: Subscription | None = None
    _replay_from = 0  # 0 if it is to have a snapshot
    _early_syncs: int | None = None  # during a replay, how many wait for its end

    def logged_in(self, login: Login) -> None:
        if login.sequence:
            self.hold()
            self.spawn(self._accept_from(login.sequence))
        else:
            self.write(encode_accepted(self.services.session, 1))

    def receive(self, payloads: list[bytes]) -> None:
        for payload in payloads:
            if self.closed:
                return
            if self._wanted is None:
                self._subscribe(payload)
            else:
                self._sync(payload)

    async def _accept_from(self, wanted: int) -> None:
        sequencer = self.services.sequencer
        if await can_replay(sequencer, wanted):
            self._replay_from = wanted
        first = self._replay_from or sequencer.durable_feed + 1
        self.write(encode_accepted(self.services.session, first))
        self.release()

    async def _replay(self, wanted: Subscription) -> None:
        publisher = self.services.publisher
        await Replay(self.services.sequencer, publisher, self, wanted).run(self._replay_from)
        syncs, self._early_syncs = self._early_syncs or 0, None
        for _ in range(syncs):
            publisher.sync(self)

    def _sync(self, payload: bytes) -> None:
        try:
            decode_sync(payload)
        except MALFORMED:
            raise Malformed("a feed connection subscribes once, and may then only sync") from None
        if self._early_syncs is None:
            self.services.publisher.sync(self)
        else:
            self._early_syncs += 1

    def _subscribe(self, payload: bytes) -> None:
        try:
            subscribe = decode_subscribe(payload)
        except MALFORMED as error:
            raise Malformed(str(error)[:200]) from None
        classes = frozenset(subscribe.classes)
        unlisted = classes - self.services.sequencer.venue.engine.core.listings.classes.keys()
        if unlisted:
            self.drop(f"no class {quoted(min(unlisted))} is listed")
            return
        self._wanted = Subscription(classes, subscribe.extended)
        if self._replay_from:
            self._early_syncs = 0
            self.spawn(self._replay(self._wanted))
        else:
            self.services.publisher.subscribe(self, self._wanted)

    def leave(self) -> None:
        if self._wanted is not None:
            self.services.publisher.unsubscribe(self, self._wanted)
