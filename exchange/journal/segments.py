"""Reads the journal's segment files, and tells a torn last record from damage.

Only one record is ever being written, and the next is not begun until it is durable. So a crash
can spoil only the very last record, and nobody was told of that one. A bad record with anything
after it was once durable: that is damage, and we do not guess our way past it.
"""

import os
import re
from collections.abc import Iterator
from typing import BinaryIO, Final
from zlib import crc32

from .disk import Disk
from .mark import MARK_FILE
from .records import HEADER_BYTES, MAGIC, JournalError, read_header

SEGMENT_HEADER: Final = b"spreadbook journal 1\n"


def segment_name(first_record: int) -> str:
    return f"{first_record:016d}.journal"


def snapshot_name(record: int) -> str:
    return f"{record:016d}.snapshot"


def numbered(disk: Disk, suffix: str) -> list[int]:
    return [int(name[:16]) for name in disk.names() if re.fullmatch(rf"\d{{16}}\.{suffix}", name)]


class Scan:
    """One pass over the records from `first`. Afterwards it knows where the good ones end."""

    def __init__(self, disk: Disk, first: int, last: int | None = None) -> None:
        self._disk = disk
        self._first = first
        self._last = last
        self.next_record = 1
        self.name = ""
        self.offset = 0
        self.torn_bytes = 0
        self.cut_short = False  # the torn record is incomplete, as one being written would be

    def __iter__(self) -> Iterator[bytes]:
        starts = numbered(self._disk, "journal")
        earlier = [start for start in starts if start <= self._first]
        if starts and not earlier:
            raise JournalError(
                f"{self._disk.path} begins at record {starts[0]}, but {self._first} is needed; "
                "restore the missing segments or a snapshot from a backup"
            )
        self.next_record = earlier[-1] if earlier else 1
        for start in starts[max(len(earlier) - 1, 0) :]:
            if self._finished():
                return
            self.name, self.offset = segment_name(start), 0
            if start != self.next_record:
                raise self._damage(f"the segment that begins at record {self.next_record} is gone")
            with self._disk.open(self.name) as file:
                yield from self._bodies(file, is_last=start == starts[-1])

    def check_reaches(self, marked: int) -> None:
        """After the pass: refuse an end that comes before a record which was once durable."""
        if self.next_record <= marked:
            raise JournalError(
                f"{self._disk.path / self.name} is damaged at offset {self.offset}: records "
                f"{self.next_record} to {marked} were durable, and are gone; nothing was changed, "
                "so restore the journal from a backup, or to go on without them remove "
                f"{self._disk.path / MARK_FILE}"
            )

    def _finished(self) -> bool:
        return self._last is not None and self.next_record > self._last

    def _bodies(self, file: BinaryIO, is_last: bool) -> Iterator[bytes]:
        # A running server may be appending. What it adds from here on is not ours to judge.
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        if file.read(len(SEGMENT_HEADER)) != SEGMENT_HEADER:
            raise self._damage("it does not begin as a journal of version 1 does")
        self.offset = len(SEGMENT_HEADER)
        while self.offset < size and not self._finished():
            header = read_header(file.read(HEADER_BYTES))
            if header is None:
                file.seek(self.offset)
                followed = _holds_a_header(file.read(size - self.offset))
                self.cut_short = size - self.offset < HEADER_BYTES
                return self._bad_record(size, is_last and not followed)
            number, length, checksum = header
            end = self.offset + HEADER_BYTES + length
            body = file.read(length)
            if end > size or crc32(body) != checksum:
                self.cut_short = end > size
                return self._bad_record(size, is_last and end >= size)
            if number != self.next_record:
                raise self._damage(f"record {number} stands where {self.next_record} should")
            self.offset, self.next_record = end, number + 1
            if number >= self._first:
                yield body

    def _bad_record(self, size: int, is_last: bool) -> None:
        if not is_last:
            raise self._damage(f"record {self.next_record} fails its checksum")
        self.torn_bytes = size - self.offset

    def _damage(self, cause: str) -> JournalError:
        return JournalError(
            f"{self._disk.path / self.name} is damaged at offset {self.offset}: {cause}; "
            "nothing was changed, so restore the file from a backup"
        )


def _holds_a_header(data: bytes) -> bool:
    found = re.finditer(re.escape(MAGIC), data)
    return any(read_header(data[each.start() : each.start() + HEADER_BYTES]) for each in found)
