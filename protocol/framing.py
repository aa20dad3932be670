"""SoupBinTCP framing: a big-endian u16 length, a type byte, a payload.

The length counts the type byte. A `Framer` is fed bytes in whatever pieces they arrive and hands
out whole packets; it does no I/O. This is the loop that every message passes through, so it is
compiled with the engine.
"""

from collections.abc import Sequence
from typing import Final

from .codec import encode

LOGIN: Final = 0x4C  # L
LOGIN_ACCEPTED: Final = 0x41  # A
LOGIN_REJECTED: Final = 0x4A  # J
SEQUENCED: Final = 0x53  # S
UNSEQUENCED: Final = 0x55  # U
SERVER_HEARTBEAT: Final = 0x48  # H
CLIENT_HEARTBEAT: Final = 0x52  # R
LOGOUT: Final = 0x4F  # O
END_OF_SESSION: Final = 0x5A  # Z
DEBUG: Final = 0x2B  # +

HEARTBEAT_SECONDS: Final = 1.0
SILENCE_SECONDS: Final = 15.0
LONGEST_FRAME: Final = 0xFFFF

# Nearly every message is short, and looking its header up is cheaper than building it.
_SHORT: Final = 256
_SEQUENCED_HEADERS: Final = [(size + 1).to_bytes(2, "big") + b"S" for size in range(_SHORT)]
_UNSEQUENCED_HEADERS: Final = [(size + 1).to_bytes(2, "big") + b"U" for size in range(_SHORT)]


class FramingError(Exception):
    """The bytes are not SoupBinTCP, so nothing after them can be trusted."""


class Framer:
    def __init__(self, max_frame_bytes: int = LONGEST_FRAME) -> None:
        self._limit = max_frame_bytes
        self._data = b""
        self._start = 0

    def feed(self, data: bytes) -> None:
        self._data = self._data[self._start :] + data if self._start < len(self._data) else data
        self._start = 0

    def peek(self) -> int:
        """The type of the next packet, or -1 if it has not all arrived."""
        data, start = self._data, self._start
        if len(data) - start < 2:
            return -1
        length = data[start] << 8 | data[start + 1]
        if length == 0 or length > self._limit:
            raise FramingError(f"a frame holds 1 to {self._limit} bytes, not {length}")
        return data[start + 2] if start + 2 + length <= len(data) else -1

    def pop(self) -> bytes:
        """The payload of the packet that `peek` found."""
        data, start = self._data, self._start
        self._start = start + 2 + (data[start] << 8 | data[start + 1])
        return data[start + 3 : self._start]

    def pop_run(self, kind: int, max_count: int, max_bytes: int) -> list[bytes]:
        """The payloads of consecutive packets of one type, until either bound is reached."""
        payloads: list[bytes] = []
        stop = self._start + max_bytes
        try:
            while len(payloads) < max_count and self._start < stop and self.peek() == kind:
                payloads.append(self.pop())
        except FramingError:
            # The good packets count. The next peek meets the bad one again.
            if not payloads:
                raise
        return payloads


def packet(kind: int, payload: bytes = b"") -> bytes:
    if len(payload) >= LONGEST_FRAME:
        raise FramingError(f"a message of {len(payload)} bytes does not fit in a frame")
    return ((len(payload) + 1) << 8 | kind).to_bytes(3, "big") + payload


def sequenced(messages: Sequence[object]) -> bytes:
    """Messages encoded and framed, ready for a socket or the journal. Bytes are frames already."""
    parts: list[bytes] = []
    for message in messages:
        if isinstance(message, bytes):
            parts.append(message)
            continue
        payload = encode(message)
        if len(payload) < _SHORT:
            parts.append(_SEQUENCED_HEADERS[len(payload)])
            parts.append(payload)
        else:
            parts.append(packet(SEQUENCED, payload))
    return b"".join(parts)


def unsequenced(commands: Sequence[object], max_frame_bytes: int) -> bytes:
    """A client's messages, encoded and framed. Raises ValueError if one is too long."""
    parts: list[bytes] = []
    for command in commands:
        payload = encode(command)
        if len(payload) < _SHORT:
            parts.append(_UNSEQUENCED_HEADERS[len(payload)])
            parts.append(payload)
        elif len(payload) < max_frame_bytes:
            parts.append(packet(UNSEQUENCED, payload))
        else:
            raise ValueError(f"a message holds under {max_frame_bytes} bytes, not {len(payload)}")
    return b"".join(parts)


def payloads_of(frames: bytes) -> list[bytes]:
    """The inverse of `sequenced`, short of decoding."""
    framer = Framer()
    framer.feed(frames)
    return framer.pop_run(SEQUENCED, len(frames), len(frames))


def without_types_from(frames: bytes, first_type: int) -> tuple[bytes, int]:
    """The framed messages whose type number is lower, and how many they are.

    A message is an array of under 16 items, so its type number is its second byte.
    """
    kept: list[bytes] = []
    start = 0
    while start < len(frames):
        end = start + 2 + (frames[start] << 8 | frames[start + 1])
        if frames[start + 4] < first_type:
            kept.append(frames[start:end])
        start = end
    return b"".join(kept), len(kept)


def skip_frames(frames: bytes, count: int) -> bytes:
    start = 0
    for _ in range(count):
        start += 2 + (frames[start] << 8 | frames[start + 1])
    return frames[start:]


def mold_messages(packet: bytes, start: int) -> list[bytes]:
    """The messages in the MoldUDP64 blocks that run from `start` to the packet's end."""
    messages: list[bytes] = []
    stop = len(packet)
    while start + 2 <= stop:
        end = start + 2 + (packet[start] << 8 | packet[start + 1])
        messages.append(packet[start + 2 : end])
        start = end
    if start != stop:
        raise FramingError("a packet ends in the middle of a block")
    return messages
