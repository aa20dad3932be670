"""Wireshark reads our packets: MoldUDP64 and SoupBinTCP by itself, and the rest with our script."""

import asyncio
import shutil
import socket
import struct
import subprocess
from xml.etree import ElementTree

import pytest

from spreadbook.protocol import commands, feed, reports
from spreadbook.protocol.codec import decode_event, encode
from spreadbook.protocol.framing import SEQUENCED, UNSEQUENCED, packet
from spreadbook.protocol.login import Login, encode_accepted
from spreadbook.protocol.settings import ClassSettings
from support.servers import QUOTES, SPREAD, A, B, spreadbook

pytestmark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")

NOON = 1_784_289_600_000_000_123  # 17 July 2026, UTC, and 123 ns


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    path = tmp_path_factory.mktemp("wireshark") / "spreadbook.lua"
    path.write_text(spreadbook("dissector").stdout)
    return path


def capture(payloads, transport, port):
    dump = "".join(f"000000 {each.hex(' ')}\n" for each in payloads)
    command = ["text2pcap", "-q", f"-{'u' if transport == 'udp' else 'T'}", f"{port},{port + 1}"]
    return subprocess.run([*command, "-", "-"], input=dump.encode(), capture_output=True).stdout


def dissect(payloads, script=None, transport="udp"):
    """Each packet's tree. Nothing is sent anywhere: the capture goes to tshark's input."""
    carrier = {"udp": "moldudp64", "tcp": "soupbintcp"}[transport]
    command = ["tshark", "-n", "-r", "-", "-T", "pdml", "-d", f"{transport}.port==7410,{carrier}"]
    command += ["-X", f"lua_script:{script}"] if script else []
    run = subprocess.run(command, input=capture(payloads, transport, 7410), capture_output=True)
    assert (run.returncode, b"Lua" in run.stderr) == (0, False), run.stderr
    packets = list(ElementTree.fromstring(run.stdout))
    assert len(packets) == len(payloads)
    return packets


def values(tree, name):
    return [each.get("show") for each in tree.iter("field") if each.get("name") == name]


def lines(packets):
    found = [each for tree in packets for each in tree.findall("proto[@name='spreadbook']")]
    return [each.get("showname").removeprefix("Spreadbook, ").strip() for each in found]


def complaints(packets):
    return [text for tree in packets for text in values(tree, "_ws.expert.message")]


def mold(*messages):
    blocks = b"".join(struct.pack(">H", len(each)) + each for each in messages)
    return struct.pack(">10sQH", b"SESSION   ", 1, len(messages)) + blocks


def test_fields_are_named_and_prices_are_dollars(script):
    events = [
        feed.Traded(NOON, 2**40, 3, 70_000, 23_125, "book", False),
        feed.WithStock(feed.OrderAdded(9, 2, "sell", -9_500, 5, True, False)),
        feed.StrategyDefined(2, (("XYZ", 100), (A, -1)), ""),
        feed.AwayChanged(A, None, 100_000),
        feed.ClassDefined.of(ClassSettings("XYZ", collar=(5_000, 10), floor=("box",))),
    ]
    (tree,) = packets = dissect([mold(*map(encode, events))], script)
    assert lines(packets)[:4] == [
        "Traded match_id=1099511627776 series=3 quantity=70000 price=2.3125 source=book late=false",
        "WithStock event=(OrderAdded ref=9 strategy=2 side=sell price=-0.95 open=5 "
        "customer=true aon=false)",
        f"StrategyDefined strategy=2 legs=((XYZ 100), ({A} -1)) name=",
        f"AwayChanged symbol={A} offer=10.00",
    ]
    assert values(tree, "spreadbook.price") == ["2.3125", "-0.95", "0.5"]
    assert values(tree, "spreadbook.tick") == ["0.05", "0.1"]
    assert "12:00:00.000000123" in values(tree, "spreadbook.time")[0]
    assert complaints(packets) == []


def test_a_damaged_message_is_marked_and_a_strange_one_left_alone(script):
    good = encode(feed.RequestEnded(300))
    packets = dissect([mold(good[:-1], encode([86, "x"]), b"A strange one", b"", good)], script)
    assert lines(packets)[2:] == ["RequestEnded ref=300"]
    assert complaints(packets) == [
        "Unreadable message: it is cut short",
        "Unreadable message: ref is of the wrong type",
    ]


def test_commands_and_reports_are_read_inside_soupbintcp(script):
    legs = ((A, "buy", ((1, 24_000), (1, 24_500))), (B, "sell", ((2, 11_000),)))
    fill = reports.ComplexFilled(NOON, 1, "order", 7, legs, "buy", 1, 26_500, 0, "legs", False)
    frames = [
        Login("ann", "secret").encode() + encode_accepted("SESSION", 1),
        packet(UNSEQUENCED, encode(commands.NewOrder(1, 1, A, "buy", 2, 24_000))),
        packet(SEQUENCED, encode(reports.Copied(NOON, "ann", fill))),
    ]
    order, copied = lines(dissect(frames, script, "tcp"))
    assert order.startswith(f"NewOrder number=1 order_id=1 instrument={A} side=buy quantity=2 pr")
    assert f"legs=(({A} buy ((1 2.40), (1 2.45))), ({B} sell ((2 1.10))))" in copied


async def datagrams_of_a_session(venue):
    """What a server sends, up to the first heartbeat after a spread has traded with its legs."""
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.setblocking(False)
        with venue.config_file.open("a") as config:
            config.write(f'\n[mold]\ndestination = "127.0.0.1:{receiver.getsockname()[1]}"\n')
        async with venue.in_process(), venue.trader("mm1") as maker, venue.trader("ann") as ann:
            await maker.quote(QUOTES)
            await ann.buy(3, SPREAD, "1.30")
            datagrams = []
            async with asyncio.timeout(30):
                while b"legs" not in b"".join(datagrams) or datagrams[-1][18:] != b"\0\0":
                    datagrams.append(await asyncio.get_running_loop().sock_recv(receiver, 2048))
            return venue.server.sequencer.venue.engine.core.session, datagrams


@pytest.mark.slow
async def test_a_real_servers_packets_are_read(venue, script):
    session, datagrams = await datagrams_of_a_session(venue)
    plain, ours = dissect(datagrams), dissect(datagrams, script)
    assert complaints(plain) == complaints(ours) == []
    due, events = int(values(plain[0], "moldudp64.sequence")[0]), []
    for tree in plain:
        messages = values(tree, "moldudp64.msgdata")
        assert values(tree, "moldudp64.session")[0].strip() == session
        assert values(tree, "moldudp64.sequence") == [str(due)]
        assert values(tree, "moldudp64.count") == [str(len(messages))]
        events += [decode_event(bytes.fromhex(each.replace(":", ""))) for each in messages]
        due += len(messages)
    assert events[-1].sequence == due - 1  # a mark carries its own number
    assert [line.split()[0] for line in lines(ours)] == [type(each).__name__ for each in events]
    trades = [line.partition("quantity=")[2] for line in lines(ours) if "Traded" in line]
    assert trades == [f"3 price={each} source=legs late=false" for each in ("2.40", "1.10", "1.30")]
