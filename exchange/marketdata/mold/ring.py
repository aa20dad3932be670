"""The latest packets of an unbroken stretch of the feed, in bounded memory."""

from bisect import bisect_right
from collections.abc import Iterator

from spreadbook.protocol.mold import Header, unpack


class Ring:
    def __init__(self, capacity: int) -> None:
        """It keeps at least the last `capacity` packets, and at most a quarter more."""
        self._capacity = capacity
        self._packets: list[bytes] = []

    def __contains__(self, number: int) -> bool:
        if not self._packets:
            return False
        last = Header.decode(self._packets[-1])
        return _first(self._packets[0]) <= number < last.first + last.messages

    def extend(self, packets: list[bytes]) -> None:
        self._packets += packets
        if len(self._packets) > self._capacity * 5 // 4:
            del self._packets[: -self._capacity]

    def messages_from(self, number: int) -> Iterator[bytes]:
        """`number` must be in the ring."""
        start = bisect_right(self._packets, number, key=_first) - 1
        yield from unpack(self._packets[start])[number - _first(self._packets[start]) :]
        for place in range(start + 1, len(self._packets)):
            yield from unpack(self._packets[place])


def _first(packet: bytes) -> int:
    return Header.decode(packet).first
