import msgpack
import pytest

from spreadbook.protocol.framing import (
    SEQUENCED,
    Framer,
    FramingError,
    packet,
    payloads_of,
    sequenced,
)
from spreadbook.protocol.login import Login, decode_accepted, encode_accepted

STREAM = b"\x00\x01H" + b"\x00\x04Sabc" + b"\x01\x01U" + bytes(256) + b"\x00\x01Z"
PACKETS = [("H", b""), ("S", b"abc"), ("U", bytes(256)), ("Z", b"")]


@pytest.mark.parametrize("piece", [1, 2, 3, 7, len(STREAM)])
def test_packets_come_out_whole_however_the_bytes_arrive(piece):
    framer, packets = Framer(), []
    for start in range(0, len(STREAM), piece):
        framer.feed(STREAM[start : start + piece])
        while (kind := framer.peek()) >= 0:
            packets.append((chr(kind), framer.pop()))
    assert packets == PACKETS


def test_a_bad_length_is_refused_before_its_body_arrives():
    for header in b"\x00\x00", b"\x00\x0b":
        framer = Framer(10)
        framer.feed(header)
        with pytest.raises(FramingError):
            framer.peek()


def test_a_run_keeps_the_packets_before_a_bad_one():
    framer = Framer()
    framer.feed(packet(SEQUENCED, b"a") + b"\x00\x00")
    assert framer.pop_run(SEQUENCED, 9, 99) == [b"a"]
    with pytest.raises(FramingError):
        framer.pop_run(SEQUENCED, 9, 99)


def test_short_and_long_messages_are_framed_alike():
    messages = ["x" * size for size in range(250, 260)]
    assert payloads_of(sequenced(messages)) == [msgpack.packb(each) for each in messages]


def test_login_bytes():
    wire = b"\x00\x2fLann   secret           ABC                  17"
    assert Login("ann", "secret", "ABC", 17).encode() == wire
    assert encode_accepted("ABC", 17) == b"\x00\x1fA       ABC                  17"
    assert decode_accepted(b"       ABC                  17") == ("ABC", 17)


@pytest.mark.parametrize("tail", [b"", b"15000"])
def test_a_login_may_be_left_justified_and_of_version_4_1(tail):
    payload = b"ann   secret    ABC       17                  " + tail
    assert Login.decode(payload) == Login("ann", "secret", "ABC", 17)
