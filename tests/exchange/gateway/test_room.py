"""No flood of connections, and no one login, stops the journal or keeps the operator out."""

import asyncio
import resource
import signal
import socket
from contextlib import ExitStack

import pytest

from spreadbook.exchange.gateway.connections import SPARE_PLACES, SPARE_SECONDS
from spreadbook.exchange.gateway.open_files import FEWEST_FILES, RESERVED_FILES
from support.raw import Raw, login
from support.servers import A, until


def few_files(soft, hard):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


async def refusal(venue, user, feed=False):
    raw = await Raw.connect(venue.port + feed)
    raw.send(login(user, venue.password(user)))
    assert await raw.packet() == (b"J", b"S")
    return await raw.last_words()


@pytest.mark.parametrize("tls", [False, True], ids=["plain", "tls"])
async def test_a_burst_on_every_port_leaves_the_journal_its_files(venue, tls):
    if tls:
        venue.secure()
    venue.set("segment-bytes", 1)  # each record needs a new file
    venue.set("login-seconds", 3_600)
    venue.start(preexec_fn=few_files(64, FEWEST_FILES))
    assert "lowered the cap on connections" in venue.log()
    async with venue.trader("ann") as ann:
        with ExitStack() as idle:
            venue.process.send_signal(signal.SIGSTOP)  # so that they all wait to be accepted
            for port in [*range(venue.port, venue.port + 4)] * 150:
                idle.enter_context(socket.create_connection(("127.0.0.1", port)))
            venue.process.send_signal(signal.SIGCONT)
            for _ in range(40):
                await ann.buy(1, A, "1.00")
            async with venue.trader("bob") as bob:
                assert (await (await bob.sell(40, A, "1.00")).fill()).quantity == 1
    assert venue.stop() == 0
    assert "Traceback" not in venue.log()


@pytest.mark.slow
@pytest.mark.parametrize(("short_by", "warns"), [(0, False), (1, True)])
def test_the_soft_limit_is_raised_before_the_cap_is_lowered(venue, short_by, warns):
    venue.set("connections", 100)
    participants = venue.config_file.read_text().count("[participants.")
    venue.start(preexec_fn=few_files(64, 100 + participants + RESERVED_FILES - short_by))
    assert ('"connections": 99' in venue.log()) == warns


@pytest.mark.slow
def test_too_few_files_are_refused_at_the_start(venue):
    venue.launch(preexec_fn=few_files(64, FEWEST_FILES - 1))
    assert venue.process.wait(60) == 1
    assert "ulimit -n" in venue.log()


async def test_one_login_leaves_room_for_others(venue):
    venue.set("connections", 30)
    async with venue.in_process():
        feeds = [await Raw.logged_in(venue, "viewer", feed=True) for _ in range(27)]
        assert "at most 27 feed connections" in await refusal(venue, "viewer", feed=True)
        for raw in *feeds, await Raw.logged_in(venue, "ann", feed=True):
            raw.close()


async def test_only_an_operator_or_a_replacement_logs_in_to_a_full_server(venue):
    venue.set("connections", 2)
    async with venue.in_process():
        raws = [await Raw.logged_in(venue, user) for user in ("ann", "bob")]
        assert "at most 2 connections" in await refusal(venue, "cat")
        raws += [await Raw.logged_in(venue, user) for user in ("ops", "ann")]
        assert "logged in again" in await raws[0].last_words()
        for raw in raws:
            raw.close()


async def test_spare_places_are_few_and_brief(venue):
    venue.set("connections", 1)
    async with venue.in_process() as server, venue.trader("ann"):
        idle = [await Raw.connect(venue.port) for _ in range(SPARE_PLACES + 1)]
        links = server.gateway.connections.open
        assert "at most 1 connections" in await idle[0].last_words()
        await until(lambda: len(links) <= 1 + SPARE_PLACES)
        link = max(links, key=lambda each: each.arrival)
        link.check(link.opened_at + SPARE_SECONDS - 0.01)
        assert not link.closed
        link.check(link.opened_at + SPARE_SECONDS + 0.01)
        assert link.closed
        for raw in idle:
            raw.close()


async def test_handshakes_count_as_connections(venue):
    venue.secure()
    venue.set("connections", 2)
    venue.set("login-seconds", 3_600)
    async with venue.in_process(), venue.trader("ann"):
        silent = await Raw.connect(venue.port + 1)
        async with venue.trader("bob"), venue.trader("ops"), asyncio.timeout(30):
            assert await silent.reader.read() == b""
        silent.close()
