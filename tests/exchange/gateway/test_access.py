"""Who may see and touch what, and what becomes of passwords."""

import asyncio
import threading
import time

import msgpack
import pytest

from spreadbook.exchange.gateway import logins
from spreadbook.protocol import guessing
from spreadbook.protocol.hashes import check_password
from support.raw import Raw, frame, login, message
from support.servers import A, B, until

ACCEPTED, REJECTED, CANCELLED, DONE, FILLED, SYNCED = 40, 41, 43, 44, 50, 73
HERE, ELSEWHERE = "127.0.0.1", "127.0.0.2"


async def attempt(venue, user, password, source=HERE):
    """The type of the packet that answers a login."""
    raw = Raw()
    raw.reader, raw.writer = await asyncio.open_connection(HERE, venue.port, local_addr=(source, 0))
    raw.send(login(user, password))
    try:
        return (await raw.packet())[0]
    finally:
        raw.close()


async def reports_until(raw, kind):
    reports = [await raw.report()]
    while reports[-1][0] != kind:
        reports.append(await raw.report())
    return reports


def words_in(value):
    if isinstance(value, list):
        return {word for each in value for word in words_in(each)}
    return {value} if isinstance(value, str) else set()


class HeldChecks:
    """Stands in for the hash check, and keeps each one waiting until it is let go."""

    def __init__(self):
        self.begun = []
        self.go = threading.Event()

    def __call__(self, password, stored):
        self.begun.append(password)
        assert self.go.wait(30)
        return check_password(password, stored)


@pytest.fixture
def checks(monkeypatch):
    held = HeldChecks()
    monkeypatch.setattr(logins, "check_password", held)
    yield held
    held.go.set()


@pytest.mark.parametrize("user", ["bob", "fb", "ops"])
async def test_nobody_touches_or_hears_of_anothers_order(live, user):
    ann = await Raw.logged_in(live, "ann")
    ann.send(message(1, 1, 77, A, "buy", 5, 10_000))
    ref = (await ann.report())[4]
    other = await Raw.logged_in(live, user, sequence=1)
    assert other.welcome[1:4] == [0, 0, 0]
    other.send(message(2, 1, 77), message(2, 2, ref), message(3, 3, 77, 1, 500))
    other.send(message(2, 4, 78), message(16, 5, ref), message(5, 6))
    *refusals, _ = await reports_until(other, DONE)
    assert [each[:3:2] for each in refusals] == [[REJECTED, number] for number in range(1, 6)]
    # Another's id is answered just as one that nobody has.
    assert refusals[0][3:] == ["unknown_order", refusals[3][4].replace("78", "77")]
    ann.send(message(2, 2, 77))
    assert (await ann.report())[::2] == [CANCELLED, 2, 5, "order"]
    ann.close()
    other.close()


async def test_neither_the_feed_nor_a_fill_names_anybody(live):
    feed = await Raw.logged_in(live, "viewer", feed=True)
    feed.send(message(70))
    shown = await reports_until(feed, SYNCED)
    told = []
    for user, commands in {
        "mm1": [(4, 1, [[A, 5, 10_000, 5, 11_000]])],
        "ann": [(1, 1, 987_654, [[A, 1], [B, -1]], "buy", 1, 500, "day", "customer")],
        "bob": [(1, 1, 987_654, A, "buy", 1, 11_000)],
        "fb": [(11, 1, 987_654, A, 100)],
    }.items():
        raw = await Raw.logged_in(live, user)
        raw.send(*(message(*each) for each in commands), message(5, 9))
        told += await reports_until(raw, DONE)
        raw.close()
    shown += await reports_until(feed, 84)
    late = await Raw.logged_in(live, "viewer", feed=True)
    late.send(message(70))
    shown += await reports_until(late, SYNCED)
    assert {74, 79, 80, 82, 84} <= {event[0] for event in shown}
    assert [report[0] for report in told].count(FILLED) == 1
    assert not words_in(shown + told) & live.server.config.participants.keys()
    assert not any(987_654 in event for event in shown)
    feed.close()
    late.close()


@pytest.mark.parametrize("user", ["ann", "viewer", "ops"])
async def test_system_commands_are_refused_and_change_nothing(live, user):
    core = live.server.sequencer.venue.engine.core
    before = core.session, core.accounts[user].participant
    raw = await Raw.logged_in(live, user)
    raw.send(message(30, 1, [user, ["broker", "operator"]]), message(31, 2, "MINE"), message(32, 3))
    assert [(await raw.report())[3] for _ in range(3)] == ["not_permitted"] * 3
    assert (core.session, core.accounts[user].participant) == before
    raw.close()


async def test_only_an_operator_runs_the_venue(live):
    raw = await Raw.logged_in(live, "fb")
    raw.send(message(20, 1, ["NEW"]), message(21, 2, "XYZ", []), message(22, 3, "2026-07-17"))
    assert [(await raw.report())[3] for _ in range(3)] == ["not_permitted"] * 3
    raw.close()


async def test_no_command_counts_without_a_login_or_on_the_feed(live):
    order, commands = message(1, 1, 1, A, "buy", 1, 500), live.server.sequencer.venue.commands
    stranger, guesser = await Raw.connect(live.port), await Raw.connect(live.port)
    feed = await Raw.logged_in(live, "ann", feed=True)
    stranger.send(order)
    guesser.send(login("ann", live.password("bob")), order)
    feed.send(order)
    assert "before a login" in await stranger.last_words()
    assert await guesser.packet() == (b"J", b"A")
    assert "malformed" in await feed.last_words()
    assert live.server.sequencer.venue.commands == commands
    guesser.close()


async def test_trading_goes_on_while_a_password_is_checked(live, checks):
    checks.go.set()
    bob = await Raw.logged_in(live, "bob")
    checks.go.clear()
    pending = asyncio.create_task(attempt(live, "ann", live.password("ann")))
    await until(lambda: len(checks.begun) == 2)
    bob.send(message(5, 1))
    assert (await bob.report())[0] == DONE
    assert not pending.done()
    checks.go.set()
    assert await pending == b"A"
    bob.close()


async def test_guesses_are_slowed_even_when_made_at_once(live):
    began = time.monotonic()
    guesses = [attempt(live, "ann", f"guess{n}") for n in range(guessing.FREE_FAILURES + 2)]
    assert set(await asyncio.gather(*guesses)) == {b"J"}
    assert time.monotonic() - began >= 0.9 * guessing.FIRST_DELAY_SECONDS


async def test_a_guesser_does_not_lock_the_user_out(live, monkeypatch):
    monkeypatch.setattr(guessing, "FIRST_DELAY_SECONDS", 3_600)
    monkeypatch.setattr(guessing, "LONGEST_DELAY_SECONDS", 3_600)
    for _ in range(guessing.FREE_FAILURES + 1):
        assert await attempt(live, "ann", "guess", ELSEWHERE) == b"J"
    # Even the right password waits there, or the wait would give a wrong one away.
    throttled = asyncio.create_task(attempt(live, "ann", live.password("ann"), ELSEWHERE))
    assert await attempt(live, "ann", live.password("ann")) == b"A"
    assert await attempt(live, "bob", live.password("bob"), ELSEWHERE) == b"A"
    assert not throttled.done()
    throttled.cancel()


async def test_guesses_at_many_names_do_not_queue_ahead_of_other_addresses(live, checks):
    def being_checked():
        return sum(not link.transport.is_reading() for link in live.server.gateway.connections.open)

    guesses = asyncio.gather(*(attempt(live, f"who{n}", "guess", ELSEWHERE) for n in range(8)))
    await until(lambda: being_checked() == 8)
    real = asyncio.create_task(attempt(live, "ann", live.password("ann")))
    await until(lambda: being_checked() == 9)
    checks.go.set()
    assert await real == b"A"
    assert set(await guesses) == {b"J"}
    assert checks.begun.index(live.password("ann")) <= 2


async def test_no_password_reaches_the_log_or_the_journal(venue):
    venue.start()
    right, wrong, misplaced = venue.password("ann"), "Wr0ngPassw", "S3cret"
    assert await attempt(venue, "ann", wrong) == b"J"
    assert await attempt(venue, misplaced, right) == b"J"
    for bad in frame(b"L", login("ann", right)[3:-1]), login("ann", right, sequence=right):
        raw = await Raw.connect(venue.port)
        raw.send(bad)
        assert right not in await raw.last_words()
    raw = await Raw.logged_in(venue, "ann")
    raw.send(message(1, 1, 1, A, "buy", 1, 500))
    assert (await raw.report())[0] == ACCEPTED
    raw.send(login("ann", right))
    assert "after a login" in await raw.last_words()
    assert venue.stop() == 0
    journal = b"".join(path.read_bytes() for path in (venue.folder / "journal").iterdir())
    assert msgpack.packb("ann") in journal
    assert "login refused" in venue.log()
    for secret in right, wrong, misplaced, "scrypt$":
        assert secret.encode() not in journal + venue.log().encode()
