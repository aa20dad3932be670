"""The open connections, and which of them each participant trades on."""

from collections import Counter
from typing import Final, Protocol

from spreadbook.protocol.commands import Disconnect

from ..journal.records import Record, Stream
from ..sequencing.reconcile import cancels_on_disconnect
from ..sequencing.sequencer import Sequencer
from .handshakes import Handshake

SPARE_PLACES: Final = 8  # beyond the limit, so that an operator can log in to a full server
SPARE_SECONDS: Final = 2.0  # how long a connection may be silent in one
_MOST_CLOSING: Final = 8  # that keep their files while the server is full


class Connection(Protocol):
    user: str  # once logged in
    peer: str
    closed: bool
    arrival: int  # lower is older
    may_be_operator: bool  # it is on the port that `admin` uses

    def deliver(self, stream: Stream) -> None: ...
    def check(self, now: float) -> None: ...
    def displace(self) -> None: ...
    def stop(self) -> None: ...
    def drop(self, cause: str) -> None: ...
    def close(self) -> None: ...
    def abort(self) -> None: ...
    async def catch_up(self) -> None: ...


class Connections:
    def __init__(self, sequencer: Sequencer, limit: int) -> None:
        self.open: set[Connection] = set()
        self.handshakes: set[Handshake] = set()
        self.receivers: dict[str, Connection] = {}  # by the name of a stream of reports
        self.dropped_readers = 0
        self._sequencer = sequencer
        self.limit = limit
        self.why_full = f"the server takes at most {limit} connections"
        self._trading: dict[str, Connection] = {}  # by participant
        sequencer.listeners.insert(0, self._route_reports)  # a trader hears before the feed does

    def add(self, connection: Connection) -> None:
        self.open.add(connection)
        if not self.handshakes:  # or else it was given room as its own handshake began
            self.make_room()

    @property
    def is_full(self) -> bool:
        """Whether every place is held by a connection that has logged in."""
        return len(self.open) >= self.limit and len(self._logged_in()) >= self.limit

    def why_no_room(self, user: str, trades: bool, is_operator: bool) -> str:
        """Why a login with the right password cannot stay, if it cannot."""
        logged_in = self._logged_in()
        if trades and user in self._trading:
            return ""  # it takes the place of the one that it displaces
        if len(logged_in) >= self.limit + SPARE_PLACES * (trades and is_operator):
            return self.why_full
        share = max(self.limit - max(self.limit // 10, 2), 1)
        trading = self._trading.get(user)
        if not trades and sum(x.user == user and x is not trading for x in logged_in) >= share:
            return f"one participant may have at most {share} feed connections"
        return ""

    async def catch_up(self, user: str) -> None:
        """A new login must not overtake what the participant's last connection has sent."""
        if (current := self._trading.get(user)) is not None:
            await current.catch_up()

    def start_trading(self, connection: Connection) -> None:
        """A participant has one connection. The newer wins, as the older is often half dead."""
        current = self._trading.get(connection.user)
        if current is not None and current.arrival > connection.arrival:
            connection.displace()  # a login that was held up on a connection since abandoned
            return
        if current is not None:
            current.displace()
            self._end_trading(current)  # now, though a FIX session stays to finish its logout
        self._trading[connection.user] = connection

    def stop_trading(self, connection: Connection, stream: str) -> None:
        if self.receivers.get(stream) is connection:
            del self.receivers[stream]
        self._end_trading(connection)

    def make_room(self) -> None:
        """Drop the oldest connection without a login, of the address that has most of them.

        Refusing the newcomer would let idle sockets keep everyone out. If all the others have
        logged in, it may stay only in a spare place.
        """
        if len(self.open) + len(self.handshakes) <= self.limit:
            return
        closing = sorted((x for x in self.open if x.closed), key=lambda each: each.arrival)
        for connection in closing[:-_MOST_CLOSING]:
            connection.abort()
        waiting: list[Connection | Handshake] = [x for x in self.handshakes if not x.closed]
        waiting += [each for each in self.open if not each.closed and not each.user]
        places = self.limit - len(self._logged_in())
        if places <= 0:
            for each in waiting:
                if not each.may_be_operator:
                    each.drop(self.why_full)
            waiting, places = [each for each in waiting if not each.closed], SPARE_PLACES
        if len(waiting) > places:
            of_peer = Counter(each.peer for each in waiting)
            min(waiting, key=lambda each: (-of_peer[each.peer], each.arrival)).drop(self.why_full)

    def _logged_in(self) -> list[Connection]:
        return [each for each in self.open if each.user and not each.closed]

    def _end_trading(self, connection: Connection) -> None:
        if self._trading.get(connection.user) is connection:
            del self._trading[connection.user]
            if cancels_on_disconnect(self._sequencer.venue.engine.core, connection.user):
                self._sequencer.submit_own(Disconnect(0, [connection.user]))

    def _route_reports(self, record: Record) -> None:
        for stream in record.reports:
            if (receiver := self.receivers.get(stream.name)) is not None:
                receiver.deliver(stream)
