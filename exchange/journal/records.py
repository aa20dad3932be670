"""A record is one batch: its commands as they arrived, and the very bytes that they sent out.

Stored, it is a header and a MessagePack body. The header has a checksum of its own, so a damaged
length is never followed.
"""

import struct
from typing import Final
from zlib import crc32

from msgspec import Struct
from msgspec.msgpack import Decoder, encode

from ..process.errors import UserError

MAGIC: Final = b"\xffREC"
_HEADER: Final = struct.Struct("<4sQII")  # magic, record number, body length, body checksum
_CHECKSUM: Final = struct.Struct("<I")
HEADER_BYTES: Final = _HEADER.size + _CHECKSUM.size


class JournalError(UserError):
    """The journal cannot be trusted, or cannot be written."""


class MustReload(JournalError):
    """What a server has in memory can no longer be brought level with a journal that it shares."""


class Input(Struct, array_like=True, gc=False):
    """Consecutive commands from one sender. Each has the nanosecond after the one before."""

    sender: str
    time: int
    commands: list[bytes]


class Stream(Struct, array_like=True, gc=False):
    """A stretch of one participant's reports or one class's feed, framed for the wire."""

    name: str
    first: int
    count: int
    frames: bytes

    @property
    def last(self) -> int:
        return self.first + self.count - 1


class Record(Struct, array_like=True, gc=False):
    number: int
    inputs: list[Input]
    reports: list[Stream]
    feed: list[Stream]


decode_body: Final = Decoder(Record).decode


def pack(record: Record) -> bytes:
    body = encode(record)
    header = _HEADER.pack(MAGIC, record.number, len(body), crc32(body))
    return b"".join((header, _CHECKSUM.pack(crc32(header)), body))


def read_header(data: bytes) -> tuple[int, int, int] | None:
    """The record's number, and its body's length and checksum, if the header is intact."""
    if len(data) < HEADER_BYTES:
        return None
    magic, number, length, checksum = _HEADER.unpack_from(data)
    intact = _CHECKSUM.unpack_from(data, _HEADER.size)[0] == crc32(data[: _HEADER.size])
    return (number, length, checksum) if intact and magic == MAGIC else None
