"""Messages out of a byte stream, and into one. Text is Latin-1, so any bytes echo unchanged."""

import re
from datetime import UTC, datetime
from typing import Final

from spreadbook.protocol.settings import SECOND

from ..message import Fields, Part
from ..tags import Tag
from .dictionary import DATA_AFTER, HEADER

VERSION: Final = "FIX.4.4"
MAX_BODY_BYTES: Final = 65_536

_START: Final = b"8=FIX"
_OPENING: Final = re.compile(rb"8=FIX[^\x01]{0,8}\x019=(\d{1,12})\x01")
_OPENING_BYTES: Final = 32
_HEADER_BYTES: Final = 8_192
_CHECKSUM: Final = re.compile(rb"\x0110=[^\x01]{0,8}\x01")
_FIELD: Final = re.compile(r"(-?[0-9]{1,9})=([^\x01]*)\x01")
_TIMESTAMP: Final = re.compile(
    r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)(?:\.(\d{1,9}))?", re.ASCII
)


class Garbled(Exception):
    """Not a message. The standard has it ignored, and the gap that it leaves fetches it again."""


class TooLong(Exception):
    """Nothing after it can be read, as its length may be false."""

    def __init__(self, start: bytes) -> None:
        super().__init__(f"a message's body holds at most {MAX_BODY_BYTES} bytes")
        fields = _FIELD.findall(start.decode("latin-1"))
        self.start = Part({int(tag): value for tag, value in reversed(fields)})
        self.number_is_to_come = not self.start[Tag.MsgSeqNum] and len(start) < _HEADER_BYTES


class Framer:
    def __init__(self) -> None:
        self._data = b""
        self._at = 0

    def feed(self, data: bytes) -> None:
        self._data, self._at = self._data[self._at :] + data, 0

    def pop(self) -> Fields | None:
        """The next message, or None if it has not all arrived. Raises Garbled and TooLong."""
        data = self._data
        if not _START.startswith(data[self._at : self._at + len(_START)]):
            raise self._skip("bytes came outside a message")
        opening = _OPENING.match(data, self._at)
        if opening is None:
            if len(data) - self._at < _OPENING_BYTES:
                return None
            raise self._skip("BodyLength (9) is not the second field")
        length = int(opening[1])
        if length > MAX_BODY_BYTES:
            raise TooLong(data[opening.end() : opening.end() + _HEADER_BYTES])
        end = opening.end() + length
        trailer = _CHECKSUM.search(data, end - 1)
        if trailer is None:
            if len(data) - end < MAX_BODY_BYTES:
                return None
            raise self._skip("a message has no CheckSum (10)")
        frame, self._at = data[self._at : end], trailer.end()
        if trailer.start() != end - 1:
            raise Garbled("BodyLength (9) is wrong")
        if trailer[0][1:] != _trailer(frame):
            raise Garbled("CheckSum (10) is wrong")
        return _split(frame.decode("latin-1"))

    def _skip(self, cause: str) -> Garbled:
        found = self._data.find(_START, self._at + 1)
        # The last few bytes may be the first of a message.
        self._at = found if found >= 0 else max(self._at + 1, len(self._data) - len(_START))
        return Garbled(cause)


def encode(kind: str, header: Fields, body: Fields) -> bytes:
    """Any header fields in `body` are moved to their place."""
    header = sorted(header + [field for field in body if field[0] in HEADER.tags])
    fields = [(Tag.MsgType, kind), *header, *(f for f in body if f[0] not in HEADER.tags)]
    text = "".join(f"{tag}={value}\x01" for tag, value in fields).encode("latin-1", "replace")
    frame = b"8=%s\x019=%d\x01%s" % (VERSION.encode(), len(text), text)
    return frame + _trailer(frame)


def format_timestamp(time: int) -> str:
    seconds, rest = divmod(time, SECOND)
    return f"{datetime.fromtimestamp(seconds, UTC):%Y%m%d-%H:%M:%S}.{rest // 1_000_000:03d}"


def parse_timestamp(text: str) -> int:
    """Nanoseconds since 1970. Raises ValueError."""
    match = _TIMESTAMP.fullmatch(text)
    if match is None:
        raise ValueError(text)
    year, month, day, hour, minute, second = map(int, match.groups()[:6])
    seconds = int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()) + second
    return seconds * SECOND + int((match[7] or "").ljust(9, "0"))


def _trailer(frame: bytes) -> bytes:
    return b"10=%03d\x01" % (sum(frame) & 255)


def _split(text: str) -> Fields:
    fields: Fields = []
    at = 0
    while at < len(text):
        match = _FIELD.match(text, at)
        if match is None:
            raise Garbled("a field is not a number, = and a value")
        tag, end = int(match[1]), match.end() - 1
        if fields and DATA_AFTER.get(fields[-1][0]) == tag:  # raw data, which may hold any byte
            length = fields[-1][1]
            end = match.start(2) + int(length) if re.fullmatch("[0-9]{1,9}", length) else len(text)
            if text[end : end + 1] != "\x01":
                raise Garbled(f"tag {tag} is not as long as the tag before it says")
        fields.append((tag, text[match.start(2) : end]))
        at = end + 1
    if len(fields) < 3 or fields[2][0] != Tag.MsgType:
        raise Garbled("MsgType (35) is not the third field")
    return fields
