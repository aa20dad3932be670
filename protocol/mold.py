"""MoldUDP64 packets: a session, the first message's number and a count, then that many blocks.

A block is a big-endian u16 length and a message. The messages are the feed's, under the feed's own
numbers. A header alone is a heartbeat or, from a receiver, a re-request.
"""

import struct
from collections.abc import Iterable
from typing import Final, NamedTuple

from .framing import FramingError, mold_messages

MAX_PACKET_BYTES: Final = 1_472  # what an Ethernet frame holds, after the IPv4 and UDP headers
END_OF_SESSION: Final = 0xFFFF  # in place of a count
MAX_REQUEST: Final = END_OF_SESSION - 1

_HEADER: Final = struct.Struct(">10sQH")
HEADER_BYTES: Final = _HEADER.size
_ROOM: Final = MAX_PACKET_BYTES - HEADER_BYTES


class Header(NamedTuple):
    session: bytes
    first: int  # in a heartbeat, the number that will come next
    messages: int  # how many follow, or are wanted

    def encode(self) -> bytes:
        return _HEADER.pack(*self)

    @classmethod
    def decode(cls, packet: bytes) -> "Header":
        if len(packet) < HEADER_BYTES:
            raise FramingError(f"a MoldUDP64 packet has at least {HEADER_BYTES} bytes")
        return cls(*_HEADER.unpack_from(packet))


def session_field(session: str) -> bytes:
    """Padded as it is in a SoupBinTCP login."""
    return f"{session:>10}".encode()


def unpack(packet: bytes) -> list[bytes]:
    """A packet's messages. Raises FramingError unless they are just as many as it says."""
    count = Header.decode(packet).messages
    messages = mold_messages(packet, HEADER_BYTES)
    if len(messages) != (0 if count == END_OF_SESSION else count):
        raise FramingError(f"a packet of {count} messages holds {len(messages)}")
    return messages


def reply(request: Header, messages: Iterable[bytes]) -> bytes:
    """One packet, with as many of the wanted messages as fit."""
    blocks, room = [], _ROOM
    for _, message in zip(range(request.messages), messages, strict=False):
        room -= 2 + len(message)
        if room < 0:
            break
        blocks.append(len(message).to_bytes(2, "big") + message)
    return _HEADER.pack(request.session, request.first, len(blocks)) + b"".join(blocks)
