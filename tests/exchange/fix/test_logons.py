"""Logons that go wrong, the config's allowances, and clocks that disagree."""

import time

import pytest

from spreadbook.exchange.fix.session.wire import parse_timestamp
from support.fix import FixClient
from support.servers import A, spreadbook

BUY = f"55={A}|60=NOW|40=2|54=1|38=5|44=2.30"


async def log_out(client):
    client.send("5")
    last = await client.expect("5")
    assert await client.read() is None
    return int(last[34])


async def test_a_wrong_password_takes_no_number_and_789_fetches_the_fill(live):
    async with FixClient(live, "ann") as ann, live.trader("bob") as bob:
        await ann.ask("D", f"11=a|{BUY}")
        last = await log_out(ann)
        await bob.sell(5, A, "2.30")
        await ann.log_on(password="wrong")
        assert await ann.read() is None
        await ann.log_on(f"|789={last + 1}")
        assert (await ann.expect("A")).of(34, 789) == f"{last + 2} {ann.number - 1}"
        assert (await ann.expect("8")).of(34, 43, 32) == f"{last + 1} Y 5"
        assert (await ann.expect("4"))[36] == str(last + 3)


async def test_a_refused_logon_is_told_why_and_neither_displaces_nor_resets(live):
    async with FixClient(live, "ann") as ann:
        last = await log_out(ann)
    async with live.trader("ann") as binary:
        for number, more, clock, words in (
            (1, "", time.time, "too low"),
            (7, "|141=Y", time.time, "must be 1"),
            (3, "|789=99", time.time, "(789) too high"),
            (1, "|141=Y|9876=x", time.time, "(9876)"),
            (3, "", lambda: time.time() - 600, "SendingTime"),
        ):
            ann.number, ann.clock, last = number - 1, clock, last + 1
            await ann.log_on(more)
            logout = await ann.expect("5")
            assert (logout[34], words in logout[58]) == (str(last), True)
            assert await ann.read() is None
            await binary.sync()


async def test_a_message_that_is_too_long_is_not_asked_for_again(live):
    async with FixClient(live, "ann") as ann:
        ann.send("D", f"11=a|{BUY}|58={'x' * 65_536}")
        assert (await ann.expect("3")).of(45, 371) == "2 9"
        await ann.expect("5")
        assert await ann.read() is None
    async with ann:
        assert [each[150] for each in await ann.ask("D", f"11=a|{BUY}")] == ["0"]


async def test_a_dead_session_with_no_heartbeats_gives_way_and_a_live_one_does_not(live):
    ann, bob = FixClient(live, "ann"), FixClient(live, "bob")
    twins = FixClient(live, "ann"), FixClient(live, "bob")
    for holder, twin in zip((ann, bob), twins, strict=True):
        await holder.log_on(interval=0)
        await holder.expect("A")
        await twin.log_on("|141=Y")
    bob.send("0", f"112={(await bob.expect('1'))[112]}")
    await twins[0].expect("A")
    assert await twins[1].read() is None
    assert await bob.unread() == []


async def test_the_config_names_senders_and_tags_to_ignore(venue):
    venue.set("ignore-tags", [9876, 110, 34])
    venue.edit("# senders = {}", 'senders = {LONG-COMP-ID = "ann"}')
    async with venue.in_process():
        for sender, username, owner, answer in (
            ("LONG-COMP-ID", "bob", "bob", "5"),
            ("ann", "bob", "bob", "5"),
            ("LONG-COMP-ID", "", "ann", "A"),
            ("ANY-OTHER-NAME", "bob", "bob", "A"),
        ):
            client = FixClient(venue, sender)
            await client.log_on(f"|553={username}" * bool(username), venue.password(owner))
            assert (await client.expect(answer))[56] == sender
        assert (await client.ask("D", f"9876=1|11=a|{BUY}|110=5|9876=2"))[0][150] == "0"
    venue.set("ignore-tags", [])
    assert spreadbook("journal", "verify", venue.folder).returncode == 0


@pytest.mark.parametrize("days", [90, -90])
async def test_sending_times_are_the_wall_clocks(venue, days):
    lead = days * 86_400 * 10**9
    async with venue.in_process(lambda: time.time_ns() + lead) as server:
        server.sequencer.wall_clock = time.time_ns
        before = time.time_ns() - 10**9
        async with FixClient(venue, "ann") as ann:
            (first,) = await ann.ask("D", f"11=a|{BUY}")
            (again,) = await ann.ask("2", "7=2|16=2")
    sent, original, resent = map(parse_timestamp, (first[52], again[122], again[52]))
    assert before <= min(sent, original) <= max(sent, original) <= resent <= time.time_ns()
    assert before <= parse_timestamp(first[60]) - lead <= time.time_ns()
