"""Streams the books to subscribers: a snapshot, then every later event, with no gap between.

A record's events are encoded once, by the journal's seal, and the same bytes go to everyone.
Each subscriber still costs a system call a write. So when they are many, writes are spaced out and
carry several records, and order entry keeps most of the loop's time.
"""

import asyncio
from typing import Final, NamedTuple, Protocol

from spreadbook.protocol.feed import FIRST_EXTENDED_TYPE, Synced
from spreadbook.protocol.framing import sequenced, without_types_from

from ..engine.snapshot.display import display
from ..journal.records import Record, Stream
from ..sequencing.sequencer import Sequencer

_FEW_READERS: Final = 8
_PAUSE_SECONDS_A_READER: Final = 0.000_1


class Reader(Protocol):
    closed: bool

    def write(self, data: bytes) -> None: ...

    def write_snapshot(self, data: bytes) -> None: ...

    async def writable(self) -> None: ...


class Subscription(NamedTuple):
    classes: frozenset[str]  # none means all
    extended: bool  # it takes the events that the first release does not know

    def covers(self, underlying: str) -> bool:
        return not self.classes or underlying in self.classes


class Publisher:
    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._groups: dict[Subscription, set[Reader]] = {}
        self._snapshots: dict[str, tuple[int, bytes]] = {}  # by class, with its event count
        self._unsent: list[Stream] = []
        self._syncing: list[Reader] = []  # each is owed a `Synced`, after what is unsent
        self._paused = False
        sequencer.listeners.append(self._publish)

    def subscribe(self, reader: Reader, wanted: Subscription) -> None:
        # The engine runs ahead of the journal. So the snapshot is taken at the end of a record,
        # and joins the stream at just the moment when that record is delivered.
        self._sequencer.seal()
        listed = self._sequencer.venue.engine.core.listings.classes
        parts = [
            self.as_wanted(wanted, name, self._snapshot(name))
            for name in listed
            if wanted.covers(name)
        ]
        snapshot = b"".join([*parts, sequenced([Synced(self._sequencer.venue.feed_sequence)])])

        def start() -> None:
            self.join(reader, wanted)
            reader.write_snapshot(snapshot)

        self._sequencer.when_durable(start)

    def join(self, reader: Reader, wanted: Subscription) -> None:
        """Send it every record that becomes durable from now on."""
        self.flush()  # it has what is unsent already
        if not reader.closed:
            self._groups.setdefault(wanted, set()).add(reader)

    def sync(self, reader: Reader) -> None:
        """Send `Synced`, after the events of every command that has been applied so far."""

        def answer() -> None:
            self._syncing.append(reader)
            if not self._paused:
                self.flush()

        self._sequencer.when_durable(answer)

    def unsubscribe(self, reader: Reader, wanted: Subscription) -> None:
        group = self._groups.get(wanted, set())
        group.discard(reader)
        if not group:
            self._groups.pop(wanted, None)

    def flush(self) -> None:
        streams, self._unsent = self._unsent, []
        for wanted, readers in list(self._groups.items()):
            data = b"".join(
                [self.as_wanted(wanted, s.name, s.frames) for s in streams if wanted.covers(s.name)]
            )
            if data:
                for reader in list(readers):
                    reader.write(data)
        while self._syncing:
            self._syncing.pop().write(sequenced([Synced(self._sequencer.durable_feed)]))

    def as_wanted(self, wanted: Subscription, underlying: str, frames: bytes) -> bytes:
        """A run of a class's events, with its mark."""
        listed = self._sequencer.venue.engine.core.listings.classes
        if wanted.extended or not listed[underlying].extended_events:
            return frames
        kept, count = without_types_from(frames, FIRST_EXTENDED_TYPE)
        return kept if count > 1 else b""  # the first release fails on a mark with no events

    def _snapshot(self, name: str) -> bytes:
        venue = self._sequencer.venue
        count, frames = self._snapshots.get(name, (0, b""))
        if count != venue.event_counts[name]:
            core = venue.engine.core
            frames = sequenced(list(display(core, core.listings.classes[name])))
            self._snapshots[name] = venue.event_counts[name], frames
        return frames + sequenced([venue.mark(name)])

    def _publish(self, record: Record) -> None:
        if self._groups:
            self._unsent += record.feed
            if not self._paused:
                self._flush_and_pause()

    def _flush_and_pause(self) -> None:
        readers = sum(map(len, self._groups.values()))
        self._paused = bool(self._unsent) and readers > _FEW_READERS
        self.flush()
        if self._paused:
            pause = readers * _PAUSE_SECONDS_A_READER
            asyncio.get_running_loop().call_later(pause, self._flush_and_pause)
