"""MoldUDP64's packets. The expected bytes follow the layout in docs/multicast.md."""

import random

import pytest

from spreadbook.exchange.marketdata.mold.packing import pack
from spreadbook.protocol import mold
from spreadbook.protocol.codec import decode_event
from spreadbook.protocol.feed import Oversized
from spreadbook.protocol.framing import SEQUENCED, FramingError, packet

SESSION = b"0123456789"


def packed(messages, first=1):
    return pack(SESSION, first, b"".join(packet(SEQUENCED, each) for each in messages))


def test_a_packet_has_the_published_layout():
    expected = SESSION + bytes.fromhex("0000000000000102 0002  0002 6162  0001 63")
    assert packed([b"ab", b"c"], 258) == [expected]


def test_packets_are_full_and_numbered_on():
    draw = random.Random(1)
    messages = [draw.randbytes(draw.choice([0, 9, 40, 300, 1_450])) for _ in range(2_000)]
    seen = []
    for each in packed(messages):
        assert mold.Header.decode(each).first == len(seen) + 1
        seen += mold.unpack(each)
        assert len(each) <= 1_472
        assert seen == messages or len(each) + 2 + len(messages[len(seen)]) > 1_472
    assert seen == messages


def test_a_message_too_large_for_a_packet_keeps_its_number():
    (only,) = packed([b"a", bytes(1_451), b"b"])
    before, stand_in, after = mold.unpack(only)
    assert (before, decode_event(stand_in), after) == (b"a", Oversized(1_451), b"b")


@pytest.mark.parametrize("damage", [lambda p: p[:-1], lambda p: p + b"\0\0", lambda p: p[:19]])
def test_a_damaged_packet_is_refused(damage):
    with pytest.raises(FramingError):
        mold.unpack(damage(packed([b"ab", b"c"])[0]))
