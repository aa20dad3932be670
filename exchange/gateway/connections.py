"""The open connections, and which of them each participant trades on."""

from collections import Counter
from typing import Protocol

from spreadbook.protocol.commands import Disconnect

from ..journal.records import Record, Stream
from ..sequencing.reconcile import cancels_on_disconnect
from ..sequencing.sequencer import Sequencer


class Connection(Protocol):
    user: str  # once logged in
    peer: str
    closed: bool
    arrival: int  # lower is older

    def deliver(self, stream: Stream) -> None: ...
    def check(self, now: float) -> None: ...
    def displace(self) -> None: ...
    def stop(self) -> None: ...
    def drop(self, cause: str) -> None: ...
    def close(self) -> None: ...


class Connections:
    def __init__(self, sequencer: Sequencer, limit: int) -> None:
        self.open: set[Connection] = set()
        self.receivers: dict[str, Connection] = {}  # by the name of a stream of reports
        self.dropped_readers = 0
        self._sequencer = sequencer
        self._limit = limit
        self._trading: dict[str, Connection] = {}  # by participant
        sequencer.listeners.insert(0, self._route_reports)  # a trader hears before the feed does

    def add(self, connection: Connection) -> None:
        self.open.add(connection)
        if len(self.open) > self._limit:
            self._make_room()

    def start_trading(self, connection: Connection) -> None:
        """A participant has one connection. The newer wins, as the older is often half dead."""
        current = self._trading.get(connection.user)
        if current is not None and current.arrival > connection.arrival:
            connection.displace()  # a login that was held up on a connection since abandoned
            return
        if current is not None:
            current.displace()
        self._trading[connection.user] = connection

    def stop_trading(self, connection: Connection, stream: str) -> None:
        if self.receivers.get(stream) is connection:
            del self.receivers[stream]
        if self._trading.get(connection.user) is connection:
            del self._trading[connection.user]
            if cancels_on_disconnect(self._sequencer.venue.engine.core, connection.user):
                self._sequencer.submit_own(Disconnect(0, [connection.user]))

    def _make_room(self) -> None:
        """Drop the oldest connection without a login, of the address that has most of them.

        Refusing the newcomer would let idle sockets keep everyone out. It goes only if all the
        others have logged in.
        """
        live = [each for each in self.open if not each.closed]
        if len(live) > self._limit:
            waiting = [each for each in live if not each.user]
            of_peer = Counter(each.peer for each in waiting)
            loser = min(waiting, key=lambda each: (-of_peer[each.peer], each.arrival))
            loser.drop(f"the server takes at most {self._limit} connections")

    def _route_reports(self, record: Record) -> None:
        for stream in record.reports:
            if (receiver := self.receivers.get(stream.name)) is not None:
                receiver.deliver(stream)
