"""Writes values as MessagePack, byte for byte as msgspec does.

Compiled, each call on librt's `BytesWriter` is a few machine instructions.
"""

from __future__ import annotations

from typing import Any, Final

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be
from mypy_extensions import i64, u8, u16, u32, u64

from spreadbook.protocol.codec import encode
from spreadbook.protocol.framing import SEQUENCED
from spreadbook.protocol.reports import Prints

# MessagePack's type bytes.
_ARRAY: Final = 0x90  # plus the length, up to 15
_STRING: Final = 0xA0  # plus the length, up to 31
NIL: Final = 0xC0
_FALSE: Final = 0xC2
_TRUE: Final = 0xC3
_UINT8: Final = 0xCC
_UINT16: Final = 0xCD
_UINT32: Final = 0xCE
_UINT64: Final = 0xCF
_ARRAY16: Final = 0xDC

_HUGE: Final = (1 << 62) - 1  # the largest `int` that compiled code keeps in a machine word

_BUY: Final[u32] = u32(int.from_bytes(encode("buy")))
_SELL: Final[u32] = u32(int.from_bytes(b"sell"))


def header_of(kind: Any) -> bytes:
    """A frame as far as the message's first field, with its length left at 0."""
    items = 1 + len(kind.__struct_fields__)
    return bytes([0, 0, SEQUENCED, _ARRAY + items]) + encode(kind.__struct_config__.tag)


def begin(out: BytesWriter, header: bytes) -> i64:
    start: i64 = len(out)
    out.write(header)
    return start


def write_integer(out: BytesWriter, value: i64) -> None:
    """In the fewest bytes, as msgspec does."""
    if value < 1 << 7:
        if value >= 0:
            out.append(u8(value))
        else:
            out.write(encode(value))
    elif value < 1 << 8:
        out.append(_UINT8)
        out.append(u8(value))
    elif value < 1 << 16:
        out.append(_UINT16)
        write_u16_be(out, u16(value))
    elif value < 1 << 32:
        out.append(_UINT32)
        write_u32_be(out, u32(value))
    else:
        out.append(_UINT64)
        write_u64_be(out, u64(value))


def write_any_integer(out: BytesWriter, value: int) -> None:
    """One that the engine has not bounded, so that it may not fit in an i64."""
    if value < _HUGE:
        write_integer(out, value)
    else:
        out.write(encode(value))


def write_array(out: BytesWriter, length: i64) -> None:
    if length < 16:
        out.append(u8(_ARRAY + length))
    else:
        out.append(_ARRAY16)
        write_u16_be(out, u16(length))


def write_prints(out: BytesWriter, prints: Prints) -> None:
    write_array(out, len(prints))
    for contracts, price in prints:
        write_array(out, 2)
        write_integer(out, contracts)
        write_integer(out, price)


def write_side(out: BytesWriter, sign: int) -> None:
    """Nearly every message has one, and a store is quicker than copying four bytes."""
    if sign > 0:
        write_u32_be(out, _BUY)
    else:
        out.append(_STRING + 4)
        write_u32_be(out, _SELL)


def write_flag(out: BytesWriter, value: bool) -> None:
    if value:
        out.append(_TRUE)
    else:
        out.append(_FALSE)
