"""A subscriber on MoldUDP64, behind a relay on loopback that loses, repeats and reorders."""

import asyncio
import random
import socket
from functools import partial

import pytest

from spreadbook import BlockingSubscriber, ConnectionFailed
from spreadbook.clients.connection.mold import feed, receiver
from spreadbook.clients.connection.mold.window import Window
from spreadbook.exchange.marketdata.mold import requests, sender
from spreadbook.exchange.marketdata.mold.packing import pack
from spreadbook.protocol.mold import Header, session_field
from support.mold import free_address, level, relaying, trade, turn_on
from support.servers import A, until


@pytest.fixture
async def relay(venue):
    async with relaying() as relay:
        turn_on(venue, relay.address)
        yield relay


def count_logins(market):
    """A list that grows whenever the subscriber goes back to TCP."""
    logins, accepted = [], market._feed.accepted
    market._feed.accepted = lambda number: (logins.append(number), accepted(number))
    return logins


def test_the_window_releases_each_message_once_and_in_order():
    draw = random.Random(1)
    for _ in range(200):
        window, released, had = Window(5), [], set()
        while window.due < 60:
            first = draw.randrange(60)
            numbers = list(range(first, min(first + draw.randrange(9), 60)))
            released += window.add(first, numbers)
            had.update(numbers)
            missing = [n for n in range(5, window.end) if n not in had]
            assert [n for gap in window.gaps() for n in gap] == missing
        assert released == list(range(5, 60))


async def test_a_tenth_lost_and_others_late_or_repeated_changes_nothing(venue, relay):
    draw, late = random.Random(2), []

    def mistreat(packet):
        luck = draw.random()
        if luck < 0.2:
            late.extend([packet] * (luck >= 0.1))
            return []
        return [packet] * (1 + (luck > 0.9)) + [late.pop() for _ in range(len(late))]

    relay.treat = mistreat
    async with venue.in_process() as server:
        await trade(venue, 5, seed=3)  # so that it joins late
        async with venue.subscriber(mold=relay.mold) as market, venue.subscriber() as over_tcp:
            logins, trades, expected = count_logins(market), market.trades(), over_tcp.trades()
            await trade(venue, 60)
            await level(venue, market)
            await over_tcp.sync()
            assert len(trades.unread) > 100
            assert list(trades.unread) == list(expected.unread)
            assert (logins, market.on_mold, market.connected) == ([], True, True)
            assert server._mold.requests.answered > 5
        await until(lambda: not server.gateway.connections.open)


async def test_a_lost_last_packet_is_noticed(venue, relay):
    relay.treat = lambda packet: [] if Header.decode(packet).messages else [packet]
    async with venue.in_process() as server, venue.subscriber(mold=relay.mold) as market:
        logins = count_logins(market)
        await until(lambda: not server.gateway.connections.open)  # it holds no socket there
        await trade(venue, 1)
        await level(venue, market)
        assert logins == []


async def test_strangers_and_other_sessions_are_ignored(venue, relay):
    async with venue.in_process() as server, venue.subscriber(mold=relay.mold) as market:
        logins, session = count_logins(market), session_field(server.gateway.session)
        await until(lambda: market.on_mold)
        junk = Header(session, market.sequence + 1, 1).encode() + b"\0\2\x91\x48"
        for packet in b"", b"hello", b"0" * 10 + junk[10:], junk[:-1]:
            relay.transport.sendto(packet, relay.onward)
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            stranger.bind(("127.0.0.2", 0))
            stranger.sendto(junk, relay.onward)
        await trade(venue, 2)
        await level(venue, market)
        assert logins == []

        # From the server's own address it is believed, until it proves to be no event.
        junk = Header(session, market.sequence + 1, 1).encode() + junk[20:]
        relay.transport.sendto(junk, relay.onward)
        await until(lambda: logins)
        await trade(venue, 2)
        await level(venue, market)


async def test_an_event_larger_than_a_packet_is_fetched_over_tcp(venue, relay, monkeypatch):
    for module in requests, sender:  # the packets hold less than a definition of four legs
        monkeypatch.setattr(module, "pack", partial(pack, max_bytes=80))
    async with venue.in_process(), venue.subscriber(mold=relay.mold) as market:
        logins = count_logins(market)
        legs = " ".join(f"+{symbol}" for symbol in market.series()[:4])
        async with venue.trader("ann") as ann:
            await ann.buy(1, legs, "0.05")
        await level(venue, market)
        await until(lambda: market.on_mold)
        assert (len(market.strategies()), len(logins), market.gap_count) == (1, 1, 0)


async def test_it_takes_only_its_own_classes(venue, relay):
    with venue.config_file.open("a") as config:
        config.write('[classes.ABC]\nseries = ["ABC260717C00030000"]\n')
    async with venue.in_process(), venue.subscriber(mold=relay.mold, classes=["ABC"]) as market:
        logins, trades = count_logins(market), market.trades()
        await trade(venue, 2)
        async with venue.trader("ann") as ann:
            await ann.buy(3, "ABC260717C00030000", "1.00")
        await level(venue, market)
        assert market.leg_market("ABC260717C00030000").bid.size == 3
        assert (market.classes(), logins, list(trades.unread)) == (["ABC"], [], [])


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["data", "everything"])
async def test_it_falls_back_on_tcp_and_returns(venue, relay, monkeypatch, lost):
    monkeypatch.setattr(receiver, "_STUCK_SECONDS", 0.1)
    monkeypatch.setattr(receiver, "SILENCE_SECONDS", 0.3 if lost == "everything" else 30)
    monkeypatch.setattr(feed, "_STAY_AFTER_FAILURE_SECONDS", 0.1)
    venue.set("networks", [])
    relay.treat = lambda packet: [packet] if lost == "data" and len(packet) == 20 else []
    async with venue.in_process(), venue.subscriber(mold=relay.mold) as market:
        logins, trades = count_logins(market), market.trades()
        volume = await trade(venue, 5)
        await level(venue, market)
        assert logins
        assert sum(each.quantity for each in trades.unread) == volume > 0
        relay.treat = lambda packet: [packet]
        await until(lambda: market.on_mold)


@pytest.mark.slow
async def test_it_outlives_a_restart_and_syncs(venue):
    turn_on(venue, free_address())
    market = venue.subscriber(mold=True)
    async with venue.in_process():
        await market.__aenter__()
        await trade(venue, 2)
    async with venue.in_process(), venue.trader("cat") as cat:
        for size in 1, 2, 3:
            await cat.sell(1, A, "9.00")
            await market.sync()
            assert market.depth(A).offers[-1].size == size
        await until(lambda: market.on_mold)
        await level(venue, market)
        await market.__aexit__()
    assert (market.gap_count, market.connected) == (0, False)


async def test_mistakes_are_explained(venue, relay):
    async with venue.in_process():
        with pytest.raises(ConnectionFailed, match=r"cannot listen for MoldUDP64 at .* in use"):
            await venue.subscriber(mold=True).__aenter__()  # the relay has that port
        with pytest.raises(ConnectionFailed, match="not an address"):
            await venue.subscriber(mold="nowhere").__aenter__()
    venue.edit("\ndestination", "\n# destination")
    with pytest.raises(ConnectionFailed, match=r"has no \[mold\]"):
        venue.subscriber(mold=True)


async def test_a_blocking_subscriber(venue):
    turn_on(venue, free_address())
    async with venue.in_process():
        market = await asyncio.to_thread(BlockingSubscriber.from_folder, venue.folder, mold=True)
        await trade(venue, 2)
        await level(venue, market._inner)
        assert market._inner.on_mold
        await asyncio.to_thread(market.close)
