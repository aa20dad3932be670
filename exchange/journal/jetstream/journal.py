"""The stream behind the journal's interface."""

from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from pathlib import Path

from ...config.sections import NatsSection
from ...process.log import log
from ..files import JOURNAL_FOLDER, FileJournal
from ..interface import Done
from ..records import JournalError, Record
from .chain import Chain
from .cluster import Cluster
from .entries import Assembler
from .lease import Lease
from .snapshots import SnapshotStream


class StreamJournal:
    def __init__(self, settings: NatsSection, folder: Path, patience: float | None) -> None:
        self.cluster = Cluster(settings, folder, patience)
        self.chain = Chain(self.cluster)
        self._folder = folder
        self._files = FileJournal.in_folder(folder)
        self._snapshots = SnapshotStream(self.cluster)
        self._lease = Lease(self.cluster, self.chain)

    async def open(self) -> None:
        await self.create()
        is_empty = not (await self.chain.state()).messages
        if self._files.goes_on_in_nats:
            if is_empty:
                raise JournalError(
                    f"this exchange has traded, but the stream {self.chain.name} is empty; check "
                    f"--nats, or to start afresh remove {self._folder / JOURNAL_FOLDER}"
                )
        elif self._files.has_records and is_empty:
            raise JournalError(
                f"{self._folder} has a journal and the stream is empty; to go on from it, run "
                f"`spreadbook journal move {self._folder} --nats {self.cluster.name}`"
            )
        elif self._files.has_records:
            log.warning("using the stream, and not this folder's own journal")

    async def create(self) -> None:
        await self.cluster.connect()
        await self._snapshots.create()
        await self.chain.create()

    async def open_to_read(self) -> None:
        await self.cluster.connect()
        if not await self.cluster.has_stream(self.chain.name):
            raise JournalError(
                f"NATS at {self.cluster.name} has no stream {self.chain.name}; "
                "name a folder that has been served there"
            )

    async def check_end(self) -> None:
        """NATS stores a message whole or not at all, and `read` checks each."""

    async def begin_writing(self) -> None:
        """All that can be read is durable, and the claim has been made."""

    def append(self, record: Record, done: Done) -> None:
        self._lease.append(record, done)

    async def first_record(self) -> int:
        state = await self.chain.state()
        return (await self.chain.get(state.first_seq)).record if state.messages else 1

    async def last_record(self) -> int:
        _, entry = await self.chain.last()
        return entry.record if entry else 0

    async def read(self, first: int, last: int | None = None) -> AsyncIterator[Record]:
        if last is not None and last < first:
            return
        assembler, start = Assembler(first), await self.chain.find(first)
        async for sequence, entry in self.chain.between(start, (await self.chain.state()).last_seq):
            if record := assembler.add(sequence, entry):
                yield record
                if record.number == last:
                    return
        if last is not None:
            raise JournalError(f"the stream ends before record {last}, which it had stored")

    async def snapshots(self) -> list[int]:
        return await self._snapshots.numbers()

    async def load_snapshot(self, number: int) -> bytes:
        return await self._snapshots.load(number)

    async def save_snapshot(self, number: int, data: bytes) -> None:
        await self._snapshots.save(number, data)

    async def remove_snapshot(self, number: int) -> None:
        await self._snapshots.remove(number)

    async def prune(self, before: int) -> None:
        if before > await self.first_record():
            await self.chain.cut(await self.chain.find(before))

    async def close(self) -> None:
        await self._lease.abandon()
        await self.cluster.close()

    # What a shared journal adds.

    @property
    def is_cut_off(self) -> bool:
        return self._lease.is_cut_off

    def wait_at_most(self, seconds: float | None) -> None:
        self.cluster.patience = seconds

    async def claim_if_vacant(
        self, next_record: int, lost: Callable[[BaseException], None]
    ) -> bool:
        self._lease.on_lost = lost
        is_ours = await self._lease.claim_if_vacant(next_record)
        if not self._files.has_records:
            with suppress(OSError):  # a server needs only to read its folder
                self._files.mark_in_nats(self.chain.name)
        return is_ours

    def follow(self, next_record: int) -> AsyncIterator[Record]:
        return self._lease.follow(next_record)

    async def resign(self) -> None:
        await self._lease.resign()
