"""What one message of the stream holds. Stored: add fields only with defaults."""

from collections.abc import Iterator
from enum import IntEnum
from typing import Final

from msgspec import Struct
from msgspec.msgpack import Decoder, encode

from ..envelope import unwrap, wrap
from ..records import JournalError, Record, decode_body

HEADER: Final = b"spreadbook stream 1\n"


class Term(IntEnum):
    LEADING = 1
    RESIGNED = 2  # so the next server need not wait for the lease
    MOVING = 3  # a file journal is being copied in, and is not yet whole


class Entry(Struct, array_like=True):
    """A part of a record or, with no parts, a beat."""

    writer: str  # random for each run of a server, so that it can know its own
    term: Term
    record: int  # the one that is being written, or comes next
    part: int = 0
    parts: int = 0
    data: bytes = b""

    @property
    def next_record(self) -> int:
        return self.record + (self.part + 1 == self.parts)


_decode: Final = Decoder(Entry).decode


def pack(entry: Entry) -> bytes:
    return wrap(HEADER, encode(entry))


def unpack(sequence: int, message: bytes) -> Entry:
    if (body := unwrap(HEADER, message)) is None:
        raise JournalError(f"message {sequence} of the stream is damaged, or is not of version 1")
    return _decode(body)


def split(record: Record, writer: str, term: Term, part_bytes: int) -> Iterator[Entry]:
    body = encode(record)
    starts = range(0, len(body), part_bytes)
    for part, start in enumerate(starts):
        yield Entry(
            writer, term, record.number, part, len(starts), body[start : start + part_bytes]
        )


class Assembler:
    """Puts records together again. One counts only once its last part is in the stream."""

    def __init__(self, next_record: int) -> None:
        self.next_record = next_record
        self._parts: list[bytes] = []

    def add(self, sequence: int, entry: Entry) -> Record | None:
        if entry.part == 0:
            self._parts = []  # any so far were left by a leader that died before it had finished
        if entry.record != self.next_record or entry.part != len(self._parts):
            raise JournalError(
                f"message {sequence} of the stream is of record {entry.record}, where "
                f"{self.next_record} should go on; restore the stream from a backup"
            )
        self._parts.append(entry.data)
        if entry.next_record == self.next_record:
            return None
        self.next_record += 1
        body, self._parts = b"".join(self._parts), []
        return decode_body(body)
