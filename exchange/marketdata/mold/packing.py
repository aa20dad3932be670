"""Turns the journal's frames into MoldUDP64 packets. Every event passes here, so it is compiled."""

from librt.strings import BytesWriter, write_u16_be, write_u64_be
from mypy_extensions import i64, u8, u16, u64

from spreadbook.protocol.codec import encode
from spreadbook.protocol.feed import Oversized
from spreadbook.protocol.mold import HEADER_BYTES, MAX_PACKET_BYTES


def pack(
    session: bytes, first: i64, frames: bytes, max_bytes: i64 = MAX_PACKET_BYTES
) -> list[bytes]:
    """SoupBinTCP frames as full packets. An `Oversized` stands for a message that fits in none."""
    packets: list[bytes] = []
    start: i64 = 0
    room: i64 = max_bytes - HEADER_BYTES
    while start < len(frames):
        out = BytesWriter()
        out.write(session)
        write_u64_be(out, u64(first))
        write_u16_be(out, 0)  # the count, which is filled in below
        count: i64 = 0
        while start < len(frames):
            end: i64 = start + 2 + (frames[start] << 8 | frames[start + 1])
            message = frames[start + 3 : end]
            if 2 + len(message) > room:
                message = encode(Oversized(len(message)))
            if len(out) + 2 + len(message) > max_bytes:
                break
            write_u16_be(out, u16(len(message)))
            out.write(message)
            start = end
            count += 1
        out[HEADER_BYTES - 2] = u8(count >> 8)
        out[HEADER_BYTES - 1] = u8(count & 0xFF)
        packets.append(out.getvalue())
        first += count
    return packets
