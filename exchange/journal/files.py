"""The default journal: segment files and snapshots in one folder, with one fdatasync a record."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Final

from ..process.log import log
from .disk import Disk
from .interface import Done
from .mark import Marker, read_mark
from .records import JournalError, Record, decode_body, pack
from .segments import SEGMENT_HEADER, Scan, numbered, segment_name, snapshot_name

JOURNAL_FOLDER: Final = "journal"
NATS_MARK: Final = "in-nats"
_READ_BYTES: Final = 128 << 10  # between visits to the event loop
_SMALL_BYTES: Final = 32 << 10  # a record of about 200 orders, which take a sync's time to apply


class FileJournal:
    def __init__(
        self, disk: Disk, segment_bytes: int = 64 << 20, mark_disk: Disk | None = None
    ) -> None:
        """`mark_disk` is the same folder with another thread, so no record waits for a mark."""
        self._disk = disk
        self._marker = Marker(mark_disk or disk)
        self._segment_bytes = segment_bytes
        self._end = Scan(disk, 1)
        self._segment = ""
        self._size = 0

    @classmethod
    def in_folder(cls, folder: Path, segment_bytes: int = 64 << 20) -> "FileJournal":
        path = folder / JOURNAL_FOLDER
        return cls(Disk(path), segment_bytes, Disk(path))

    async def open(self) -> None:
        await self.lock_and_check()
        if self.goes_on_in_nats:
            raise JournalError(
                f"this exchange's journal is in NATS, as {self._disk.path / NATS_MARK} says; "
                "serve it with --nats"
            )

    @property
    def has_records(self) -> bool:
        return bool(numbered(self._disk, "journal"))

    @property
    def goes_on_in_nats(self) -> bool:
        return NATS_MARK in self._disk.names()

    def mark_in_nats(self, stream: str) -> None:
        """So that nobody starts a second exchange from here by mistake."""
        self._disk.path.mkdir(mode=0o700, exist_ok=True)
        self._disk.create(NATS_MARK, f"The journal is in the NATS stream {stream}.\n".encode())

    async def lock_and_check(self) -> None:
        if not self._disk.lock():
            raise JournalError(
                f"another server is running on {self._disk.path.parent}; stop that one first"
            )
        # Every segment, even behind a snapshot, since old reports are resent from them.
        self._end = Scan(self._disk, await self.first_record())
        for _ in self._end:
            pass
        newest = max(await self.snapshots(), default=0)
        if newest >= self._end.next_record:
            raise JournalError(
                f"{self._disk.path / self._end.name} ends at offset {self._end.offset}, before "
                f"record {newest}, which a snapshot shows to have been written; nothing was "
                "changed, so restore the journal from a backup"
            )
        self._end.check_reaches(read_mark(self._disk))

    async def check_end(self) -> None:
        end = Scan(self._disk, max(numbered(self._disk, "journal"), default=1))
        for _ in end:
            pass
        if end.torn_bytes and not end.cut_short:
            raise JournalError(
                f"the last record fails its checksum, at offset {end.offset} of "
                f"{self._disk.path / end.name}; the server would cut it off as a torn write"
            )

    async def begin_writing(self) -> None:
        end = self._end
        if end.torn_bytes:
            log.warning("cut a torn record", file=end.name, offset=end.offset, bytes=end.torn_bytes)
        if end.name:
            # This syncs too: a killed server may have left a whole record that is not yet durable.
            self._disk.truncate(end.name, end.offset)
        self._segment, self._size = end.name, end.offset
        for name in self._disk.names():
            if name.endswith(".draft"):
                self._disk.remove(name)
        self._marker.start(end.next_record - 1)

    def append(self, record: Record, done: Done) -> None:
        number, data = record.number, pack(record)
        self._disk.run(lambda: self._write(number, data), done, len(data) <= _SMALL_BYTES)

    async def first_record(self) -> int:
        return min(numbered(self._disk, "journal"), default=1)

    async def last_record(self) -> int:
        newest_segment = max(numbered(self._disk, "journal"), default=1)
        if (marked := read_mark(self._disk)) >= newest_segment:
            return marked
        return newest_segment - 1 + sum(1 for _ in Scan(self._disk, newest_segment))

    async def read(self, first: int, last: int | None = None) -> AsyncIterator[Record]:
        # The mark is read first, since a running server moves it on.
        marked = read_mark(self._disk) if last is None else 0
        scan = Scan(self._disk, first, last)
        bodies = iter(scan)
        while some := await asyncio.to_thread(_read_some, bodies):
            for body in some:
                yield decode_body(body)
        scan.check_reaches(marked)

    async def snapshots(self) -> list[int]:
        return numbered(self._disk, "snapshot")

    async def load_snapshot(self, number: int) -> bytes:
        with self._disk.open(snapshot_name(number)) as file:
            return file.read()

    async def save_snapshot(self, number: int, data: bytes) -> None:
        self._disk.create(snapshot_name(number), data)

    async def remove_snapshot(self, number: int) -> None:
        self._disk.remove(snapshot_name(number))

    async def prune(self, before: int) -> None:
        starts = numbered(self._disk, "journal")
        for start, following in pairwise(starts):
            if following <= before:
                self._disk.remove(segment_name(start))

    async def close(self) -> None:
        self._marker.close()
        self._disk.close()

    def _write(self, number: int, data: bytes) -> None:
        try:
            holds_records = self._size > len(SEGMENT_HEADER)
            if not self._segment or (holds_records and self._size >= self._segment_bytes):
                self._segment, self._size = segment_name(number), len(SEGMENT_HEADER)
                self._disk.create(self._segment, SEGMENT_HEADER)
            self._disk.append(self._segment, data)
        except OSError as error:
            # Never retried: after a failed sync the kernel may have dropped the dirty pages.
            # It would still serve them to the next start, so the record has to go.
            with suppress(OSError):
                self._disk.truncate(self._segment, self._size)
            raise JournalError(
                f"cannot write {self._disk.path / self._segment} ({error.strerror}), so the "
                "server stopped without acknowledging it; mend the disk and start again"
            ) from error
        self._size += len(data)
        self._marker.durable = number


def _read_some(bodies: Iterator[bytes]) -> list[bytes]:
    some, size = [], 0
    for body in bodies:
        some.append(body)
        size += len(body)
        if size >= _READ_BYTES:
            break
    return some
