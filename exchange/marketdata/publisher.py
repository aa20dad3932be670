"""Streams the books to subscribers: a snapshot, then every later event, with no gap between.

A record's events are encoded once, by the journal's seal, and the same bytes go to everyone.
Each subscriber still costs a system call a write. So when they are many, writes are spaced out and
carry several records, and order entry keeps most of the loop's time.
"""

import asyncio
from collections.abc import Iterator
from typing import Final

from spreadbook.protocol.feed import Synced
from spreadbook.protocol.framing import sequenced

from ..journal.records import Record, Stream
from ..sequencing.sequencer import Sequencer
from .joining import Cache, Joining
from .subscriptions import Reader, Subscription

_FEW_READERS: Final = 8
_PAUSE_SECONDS_A_READER: Final = 0.000_1


class Publisher:
    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._groups: dict[Subscription, set[Reader]] = {}
        self._cache: Cache = {}
        self._waiting: dict[Reader, Subscription] = {}  # for the next snapshot
        self._joining: Joining | None = None
        self._early_syncs: dict[Reader, int] = {}  # of all who have not had their snapshots
        self._unsent: list[Stream] = []
        self._syncing: list[Reader] = []  # each is owed a `Synced`, after what is unsent
        self._paused = False
        sequencer.listeners.append(self._publish)

    def subscribe(self, reader: Reader, wanted: Subscription) -> None:
        """Send it a snapshot, and then all that follows."""
        self._waiting[reader] = wanted
        self._early_syncs[reader] = 0
        if self._joining is None:
            self._begin_snapshot()

    def join(self, reader: Reader, wanted: Subscription) -> None:
        """Send it every record that becomes durable from now on."""
        self.flush()  # it has what is unsent already
        if not reader.closed:
            self._groups.setdefault(wanted, set()).add(reader)

    def sync(self, reader: Reader) -> None:
        """Send `Synced`, after the events of every command that has been applied so far."""
        if reader in self._early_syncs:
            self._early_syncs[reader] += 1
            return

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
        listed = self._sequencer.venue.engine.core.listings.classes
        for wanted, readers in list(self._groups.items()):
            if data := wanted.of_runs(listed, streams):
                for reader in list(readers):
                    reader.write(data)
        while self._syncing:
            self._syncing.pop().write(sequenced([Synced(self._sequencer.durable_feed)]))

    def _begin_snapshot(self) -> None:
        # The engine runs ahead of the journal. So the snapshot is taken at the end of a record,
        # and none of it leaves until that record is delivered.
        self._sequencer.seal()
        readers, self._waiting = self._waiting, {}
        self._joining = joining = Joining(self._sequencer, readers, self._cache)
        self._sequencer.when_durable(lambda: self._take_turn(joining, joining.turns()))

    def _take_turn(self, joining: Joining, turns: Iterator[None]) -> None:
        try:
            next(turns)
        except StopIteration:
            self._end_snapshot(joining)
        except Exception as error:
            self._sequencer.fail(error)  # a bug, and nobody could join after it
        else:
            asyncio.get_running_loop().call_soon(self._take_turn, joining, turns)

    def _end_snapshot(self, joining: Joining) -> None:
        self._joining = None
        for reader, wanted in joining.readers.items():
            self.join(reader, wanted)
            for _ in range(self._early_syncs.pop(reader)):
                self.sync(reader)
        if self._waiting:
            self._begin_snapshot()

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
