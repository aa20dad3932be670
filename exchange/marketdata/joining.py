"""Sends new subscribers a snapshot in short turns, between which the server goes on trading.

The snapshot is of the moment when it was begun, and what is published meanwhile follows it.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final

from spreadbook.protocol.feed import FeedEvent, Synced
from spreadbook.protocol.framing import sequenced

from ..engine.snapshot.display import display_frozen
from ..engine.state.frozen import FrozenBooks
from ..engine.state.markets import OptionClass
from ..journal.records import Record, Stream
from ..sequencing.sequencer import Sequencer
from .subscriptions import Reader, Subscription

_PART_EVENTS: Final = 1_000
_TURN_BYTES: Final = 16 << 10  # of a snapshot; about half a millisecond's work
_CATCH_UP_BYTES: Final = 1 << 20  # in a turn; more than trading can publish between two

Cache = dict[str, tuple[int, list[bytes]]]  # each class's last snapshot, with its event count


class Joining:
    """One snapshot, for all who were waiting for one. Make it at the end of a record."""

    def __init__(
        self, sequencer: Sequencer, readers: dict[Reader, Subscription], cache: Cache
    ) -> None:
        self.readers = readers
        self._sequencer = sequencer
        self._cache = cache
        self._classes = sequencer.venue.engine.core.listings.classes
        self._groups: dict[Subscription, list[Reader]] = {}
        for reader, wanted in readers.items():
            self._groups.setdefault(wanted, []).append(reader)
        self._frozen: list[FrozenBooks] = []
        self._snapshots = [
            (option_class, self._begin(option_class), sequenced([sequencer.venue.mark(name)]))
            for name, option_class in self._classes.items()
            if any(wanted.covers(name) for wanted in self._groups)
        ]
        self._synced = sequenced([Synced(sequencer.venue.feed_sequence)])
        self._published: deque[Stream] = deque()

    def turns(self) -> Iterator[None]:
        """Begin it as that record is delivered. At its end the readers have all that is durable."""
        self._sequencer.listeners.append(self._keep)
        try:
            for _ in self._send_snapshots():
                if all(reader.closed for reader in self.readers):
                    return
                yield
            yield from self._catch_up()
        finally:
            self._sequencer.listeners.remove(self._keep)
            for books in self._frozen:
                books.release()

    def _begin(self, option_class: OptionClass) -> Iterable[bytes]:
        venue, name = self._sequencer.venue, option_class.name
        count, parts = self._cache.get(name, (0, []))
        if count == venue.event_counts[name]:
            return parts
        self._frozen.append(books := FrozenBooks(option_class))
        events = display_frozen(venue.engine.core, option_class, books)
        return self._encode(name, venue.event_counts[name], events)

    def _encode(self, name: str, count: int, events: Iterator[FeedEvent]) -> Iterator[bytes]:
        parts = []
        while part := sequenced(list(islice(events, _PART_EVENTS))):
            parts.append(part)
            yield part
        self._cache[name] = count, parts

    def _send_snapshots(self) -> Iterator[None]:
        size = 0
        for option_class, parts, mark in self._snapshots:
            for part in parts:
                self._send_part(option_class, part)
                size += len(part)
                if size >= _TURN_BYTES:
                    size = 0
                    yield
            self._send_part(option_class, mark)
        for reader in self.readers:
            reader.write_snapshot(self._synced)

    def _send_part(self, option_class: OptionClass, part: bytes) -> None:
        for wanted in self._groups:
            if wanted.covers(option_class.name):
                self._write(wanted, wanted.of_snapshot(option_class, part))

    def _catch_up(self) -> Iterator[None]:
        while self._published:
            streams, size = [], 0
            while self._published and size < _CATCH_UP_BYTES:
                streams.append(self._published.popleft())
                size += len(streams[-1].frames)
            for wanted in self._groups:
                self._write(wanted, wanted.of_runs(self._classes, streams))
            if self._published:
                yield

    def _write(self, wanted: Subscription, data: bytes) -> None:
        for reader in self._groups[wanted]:
            reader.write_snapshot(data)

    def _keep(self, record: Record) -> None:
        self._published += record.feed
