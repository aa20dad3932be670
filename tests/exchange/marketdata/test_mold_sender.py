"""The server's MoldUDP64, as a receiver with nothing but a socket sees it."""

import asyncio
import socket
import time

import pytest

from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.marketdata.mold import sender
from spreadbook.exchange.process.errors import UserError
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.mold import Header, unpack
from support.mold import LOOPBACK, free_address, relaying, trade, turn_on
from support.servers import until


async def journaled(server):
    records = server.journal.read(1, server.sequencer.durable_records)
    return [m async for record in records for s in record.feed for m in payloads_of(s.frames)]


async def ask(venue, asker, *requests):
    """The next packet that comes after these requests."""
    before = len(asker.heard)
    for request in requests:
        asker.transport.sendto(request, (LOOPBACK, venue.port + 1))
    await until(lambda: len(asker.heard) > before)
    return asker.heard[before]


async def test_packets_carry_the_journals_feed_across_a_restart(venue):
    async with relaying() as relay:
        turn_on(venue, relay.address)
        for seed in 1, 2:
            async with venue.in_process() as server:
                await trade(venue, 8, seed)
                expected = await journaled(server)
                beat = Header(server.gateway.session.encode(), len(expected) + 1, 0).encode()
                await until(lambda beat=beat: relay.heard[-1] == beat)
    heard = []
    for packet in relay.heard:
        assert Header.decode(packet)[:2] == (beat[:10], len(heard) + 1)
        heard += unpack(packet)
    assert heard == expected
    assert 1_400 < max(map(len, relay.heard)) <= 1_472


@pytest.mark.parametrize("ring", [8_192, 4])
async def test_re_requests_bring_everything_a_packet_at_a_time(venue, monkeypatch, ring):
    monkeypatch.setattr(sender, "_RING_PACKETS", ring)  # the small one leaves it to the journal
    turn_on(venue, free_address())
    async with venue.in_process() as server, relaying() as asker:
        await trade(venue, 8)
        session, expected, heard = server.gateway.session.encode(), await journaled(server), []
        while len(heard) < len(expected):
            packet = await ask(venue, asker, Header(session, len(heard) + 1, 60_000).encode())
            assert Header.decode(packet).first == len(heard) + 1
            heard += unpack(packet)
            assert len(packet) <= 1_472
            assert heard == expected or len(packet) + 2 + len(expected[len(heard)]) > 1_472
        assert heard == expected

        good = Header(session, 7, 3).encode()
        terms = (b"x" * 10, 1, 1), (session, 0, 1), (session, 1, 0), (session, 2**64 - 1, 1)
        bad = [b"?", good[:-1], good + b"\0", *(Header(*each).encode() for each in terms)]
        assert unpack(await ask(venue, asker, *bad, good)) == expected[6:9]
        assert server._mold.requests.ignored == len(bad)


async def test_re_requests_are_limited_by_network_and_by_rate(venue):
    turn_on(venue, free_address(), networks=["127.0.0.1"], requests_per_second=5)
    async with venue.in_process() as server, relaying() as asker:
        request, requests = Header(server.gateway.session.encode(), 1, 1), server._mold.requests
        with socket.socket(type=socket.SOCK_DGRAM) as outsider:
            outsider.bind(("127.0.0.2", 0))
            outsider.sendto(request.encode(), (LOOPBACK, venue.port + 1))
            await until(lambda: requests.ignored == 1)
        started = time.monotonic()
        await ask(venue, asker, *[request.encode()] * 100)
        await until(lambda: requests.answered + requests.ignored == 101)
        assert 5 <= requests.answered <= 5 + 5 * (time.monotonic() - started)
        assert b"spreadbook_mold_ignored_requests_total" in server.monitor.metrics()


async def test_a_failing_socket_does_not_harm_trading(venue):
    turn_on(venue, free_address())
    async with venue.in_process() as server:
        server._mold._socket.close()
        assert await trade(venue, 2) > 0
        assert server._mold.dropped > 0


async def test_nothing_is_sent_before_it_is_durable(venue):
    async with relaying() as relay:
        turn_on(venue, relay.address)
        async with venue.in_process() as server:
            held, append, sequencer = [], server.journal.append, server.sequencer
            server.journal.append = lambda *arguments: held.append(arguments)
            trading = asyncio.create_task(trade(venue, 1))
            await until(lambda: sequencer.venue.feed_sequence > sequencer.durable_feed)
            before = len(relay.heard)
            await until(lambda: len(relay.heard) > before)
            assert Header.decode(relay.heard[-1])[1:] == (sequencer.durable_feed + 1, 0)
            server.journal.append = append
            append(*held.pop())
            await trading


async def test_the_udp_port_is_taken_only_when_it_is_on(venue):
    with socket.socket(type=socket.SOCK_DGRAM) as rival:
        rival.bind((LOOPBACK, venue.port + 1))
        async with venue.in_process():
            pass
        turn_on(venue, free_address())
        with pytest.raises(UserError, match=f"re-requests on 127.0.0.1 UDP port {venue.port + 1}"):
            await venue.in_process().__aenter__()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("destination", "127.0.0.1"),
        ("destination", "127.0.0.1:0"),
        ("destination", "127.0.0.1:70000"),
        ("networks", ["127.0.0.1/8"]),
        ("requests-per-second", 0),
        ("ttl", 256),
        ("interface", "eth0"),
    ],
)
def test_a_mistake_in_the_config_is_named(venue, key, value):
    turn_on(venue, free_address(), **{key: value})
    with pytest.raises(UserError, match=rf"\[mold\] .*{key}"):
        load_config(venue.folder)
