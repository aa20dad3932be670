"""The limits on connections: how many, how soon they log in, and how fast they send and read."""

import asyncio
import socket
import time

import pytest

from support.raw import Raw, frame, login, message
from support.servers import A, until

DONE, SYNCED = 44, 73
UNSENT_BYTES = 50_000


async def ping(raw, number):
    """How many reports came before its answer."""
    raw.send(message(5, number))
    before = 0
    while (await raw.report())[::2] != [DONE, number]:
        before += 1
    return before


def link_of(server, user):
    return next(link for link in server.gateway.connections.open if link.user == user)


def close(*raws):
    for raw in raws:
        raw.close()


async def test_connections_are_counted_over_both_listeners(venue):
    venue.set("connections", 2)
    async with venue.in_process() as server:
        ann, feed = await Raw.logged_in(venue, "ann"), await Raw.logged_in(venue, "bob", feed=True)
        for port in venue.port, venue.port + 1:
            assert "at most 2 connections" in await (await Raw.connect(port)).last_words()
        assert await ping(ann, 1) == 0
        feed.close()
        await until(lambda: len(server.gateway.connections.open) == 1)
        close(ann, await Raw.logged_in(venue, "bob"))


async def test_connections_that_never_log_in_give_way(venue):
    venue.set("connections", 3)
    venue.set("login-seconds", 3_600)
    async with venue.in_process():
        ann = await Raw.logged_in(venue, "ann")
        older, newer = await Raw.connect(venue.port), await Raw.connect(venue.port)
        bob = await Raw.logged_in(venue, "bob")
        assert "at most 3 connections" in await older.last_words()
        assert [await ping(raw, 1) for raw in (ann, bob)] == [0, 0]
        close(ann, bob, newer)


async def test_a_crowd_from_one_address_displaces_only_its_own(venue):
    venue.set("connections", 3)
    venue.set("login-seconds", 3_600)
    async with venue.in_process():
        slow, crowd, address = await Raw.connect(venue.port), [], ("127.0.0.1", venue.port)
        for _ in range(10):
            crowd.append(await asyncio.open_connection(*address, local_addr=("127.0.0.2", 0)))
        assert b"at most 3 connections" in await crowd[-3][0].read()
        slow.send(login("ann", venue.password("ann")))
        assert (await slow.packet())[0] == b"A"
        close(slow, *(writer for _, writer in crowd))


async def test_time_to_log_in(live):
    ann, idle = await Raw.logged_in(live, "ann"), await Raw.connect(live.port)
    idle.send(frame(b"R"), login("bob", "unfinished")[:-1])  # talking buys no time
    await until(lambda: len(live.server.gateway.connections.open) == 2)
    link, seated = link_of(live.server, ""), link_of(live.server, "ann")
    link.check(link.opened_at + 9.99)
    assert not link.closed
    link.check(link.opened_at + 10.01)
    seated.check(seated.opened_at + 10.01)
    assert await idle.last_words() == "no login within 10 seconds"
    assert await ping(ann, 1) == 0
    ann.close()


async def test_the_time_to_log_in_runs_out_by_itself(venue):
    venue.set("login-seconds", 0.1)
    async with venue.in_process():
        began, idle = time.monotonic(), await Raw.connect(venue.port + 1)
        assert await idle.last_words() == "no login within 0.1 seconds"
        assert time.monotonic() - began >= 0.1


async def test_beyond_the_message_rate_a_sender_waits_and_loses_nothing(venue):
    venue.set("messages-per-second", 200)
    async with venue.in_process():
        ann, began = await Raw.logged_in(venue, "ann"), time.time_ns()
        ann.send(*(message(5, number) for number in range(1, 301)))
        _, times, numbers, _ = zip(*[await ann.report() for _ in range(300)], strict=True)
        assert numbers == tuple(range(1, 301))
        # Commands that are taken in one turn have consecutive nanoseconds.
        assert times[199] - times[0] == 199
        assert times[200] - times[0] > 200
        assert times[-1] - began > 0.45e9
        ann.close()


async def test_a_flood_backs_up_to_its_sender(venue):
    venue.set("messages-per-second", 5)
    async with venue.in_process() as server:
        flooder, bob = await Raw.logged_in(venue, "ann"), await Raw.logged_in(venue, "bob")
        flooder.send(*(message(22, number, "x" * 30_000) for number in range(1, 1_001)))
        assert [(await flooder.report())[2] for _ in range(7)] == [1, 2, 3, 4, 5, 6, 7]
        assert await ping(bob, 1) == 0
        assert flooder.writer.transport.get_write_buffer_size() > 0
        assert not link_of(server, "ann").closed
        flooder.writer.transport.abort()
        bob.close()


async def test_others_are_answered_during_a_flood_at_full_speed(live):
    flooder, bob = await Raw.logged_in(live, "ann"), await Raw.logged_in(live, "bob")
    account = live.server.sequencer.venue.engine.account("ann")
    flooder.send(*(message(5, number) for number in range(1, 100_001)))
    await flooder.report()
    bob.send(message(5, 1))
    await until(lambda: account.last_number == 100_000)
    assert (await bob.report())[1] < live.server.sequencer.venue.time
    assert not link_of(live.server, "ann").closed
    close(flooder, bob)


async def reader(venue, user, feed):
    raw = await Raw.logged_in(venue, user, feed=feed)
    if feed:
        raw.send(message(70))
        while (await raw.report())[0] != SYNCED:
            pass
    return raw


def stall(venue, raw, user):
    """Stop reading. With a small socket buffer, the backlog is soon the server's own."""
    raw.writer.transport.pause_reading()
    link = link_of(venue.server, user)
    link.transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    return link


async def read_all(raw, received):
    while data := await raw.reader.read(1 << 16):
        received += data


@pytest.mark.parametrize("feed", [False, True], ids=["orders", "feed"])
async def test_a_stalled_reader_is_dropped_and_a_prompt_one_stays(venue, feed):
    venue.set("unsent-bytes", UNSENT_BYTES)
    venue.edit('[participants.cat]\nroles = ["trader"]', '[participants.cat]\nroles = ["broker"]')
    async with venue.in_process() as server:
        # Brokers are told of floor orders, and the feed of the others.
        stalled, prompt = await reader(venue, "cat", feed), await reader(venue, "fb", feed)
        link, received, backlog = stall(venue, stalled, "cat"), bytearray(), 0
        reading = asyncio.create_task(read_all(prompt, received))
        ann = await Raw.logged_in(venue, "ann")
        terms = A, "buy", 1, 500, "day", "member", False, not feed
        for first in range(1, 100_000, 201):
            ann.send(*(message(1, n, n, *terms) for n in range(first, first + 200)))
            assert await ping(ann, first + 200) == 200
            stalled.send(b"" if link.closed else frame(b"R"))
            prompt.send(frame(b"R"))
            if not link.closed:
                backlog = link.transport.get_write_buffer_size()
            elif len(received) > 10 * UNSENT_BYTES:
                break
        assert UNSENT_BYTES / 2 < backlog < 2 * UNSENT_BYTES
        assert len(received) > 10 * UNSENT_BYTES
        assert server.gateway.connections.dropped_readers == 1
        assert link.closed
        assert not link_of(server, "fb").closed
        reading.cancel()
        close(stalled, prompt, ann)
