"""Drop copy over FIX. The client validates all that it reads against the stock dictionary."""

import asyncio
import subprocess
import sys

import pytest

from spreadbook.protocol.commands import TakeSnapshot
from support.fix import FixClient
from support.modern import (
    TRADES,
    finish_what_was_left,
    leave_things_running,
    send_as,
    use_modern_rules,
)
from support.released import released_source
from support.servers import QUOTES, SPREAD, A, B, spreadbook

LIMIT = "40=2|60=NOW"
LEGS = f"555=2|600={A}|624=1|654=x|600={B}|624=2|654=y"
OF_THE_SESSION = {9, 10, 17, 34, 52, 56}
OF_A_COPY = {797, 453, 448, 447, 452, 58}


@pytest.fixture
def venue(venue):
    venue.set("copies", ["ann", "bob", "cat", "mm1", "mm2"])
    return venue


@pytest.fixture
async def copy(live):
    async with FixClient(live, "copy") as client:
        yield client


def whose(messages, owner):
    return [each for each in messages if each.get(448) == owner]


def body(message):
    return [pair for pair in message.pairs if pair[0] not in OF_THE_SESSION | OF_A_COPY]


async def test_what_came_over_fix_is_copied_as_its_owner_was_told(live, copy):
    async with FixClient(live, "mm1") as maker, FixClient(live, "ann") as ann:
        entries = f"299=a|55={A}|133=2.40|135=5|299=b|55={B}|132=1.10|134=9"
        await maker.ask("i", f"117=q|296=1|302=s|295=2|{entries}")
        told = await ann.ask("D", f"11=a|1=acct|55={A}|54=1|38=1|44=2.40|{LIMIT}")
        await ann.ask("AB", f"11=b|54=1|38=6|44=1.20|{LIMIT}|{LEGS}")
        told += await ann.ask("AC", f"11=c|41=b|54=1|38=6|44=1.30|{LIMIT}|{LEGS}")
        quoted = await maker.unread()
    copies = await copy.unread()
    assert [each.of(797, 448, 11, 58, 14) for each in copies] == [
        *("Y ann a - 1", "Y mm1 a quote 1", "Y mm1 a quote 5", "Y mm1 b quote 4"),
        *["Y ann c - 4"] * 3,
    ]
    assert [*map(body, whose(copies, "ann"))] == [body(m) for m in told if m[150] == "F"]
    assert [*map(body, whose(copies, "mm1"))] == [*map(body, quoted)]
    assert len({each[17] for each in copies}) == len(copies)


async def test_legs_are_copied_though_their_owner_declined_them(live, copy, ann):
    await ann.ask("AB", f"11=a|54=1|38=11|44=1.30|563=0|{LIMIT}|{LEGS}")
    async with live.trader("mm1") as maker:
        await maker.quote({**QUOTES, A: ((1, "2.20"), (1, "2.30"))})
    last = whose(await copy.unread(), "ann")[-2]
    assert last.of(55, 14, 6) == f"{A} 11 2.39090909"  # 10 at 2.40 and 1 at 2.30


async def test_binary_orders_and_quotes_add_up(live, copy):
    async with live.trader("mm1") as maker, live.trader("bob") as bob:
        await maker.quote(QUOTES)
        order = await bob.buy(12, A, "2.40")
        await order.replace(20, "2.50")
        await maker.quote({A: (None, (5, "2.50"))})
        await bob.sell(2, f"+{A} -2*{B}", "-0.40")
        await order.cancel()
    copies = await copy.unread()
    tags = 11, 44, 38, 32, 14, 151, 6, 39
    assert [each.of(442, 54, *tags) for each in whose(copies, "bob") if each[37] == "1"] == [
        "- 1 - 2.40 12 10 10 2 2.40 1",
        "- 1 - 2.50 20 5 15 5 2.43333333 1",
        "- 1 - 2.50 20 2 17 3 2.44117647 1",  # its own spread sold to it
    ]
    assert [each.of(37, 58, 40, *tags) for each in whose(copies, "mm1")] == [
        "Q quote - - - 10 10 10 0 2.40 2",
        "Q quote - - - 5 5 5 0 2.50 2",
        "Q quote - - - 10 4 4 6 1.25 1",
    ]
    assert live.server.sequencer.venue.fix.states["copy"].followed["bob"] == {}


async def test_an_order_from_before_the_first_logon_has_no_average(live):
    async with live.trader("bob") as bob, live.trader("cat") as cat:
        await bob.buy(5, A, "2.40")
        await bob.sell(1, f"-{A} +{B}", "-1.15")
        await cat.sell(2, A, "2.40")
        async with FixClient(live, "copy") as copy:
            await cat.sell(1, A, "2.40")
            await cat.sell(1, SPREAD, "1.15")
            copies = whose(await copy.unread(), "bob")
    assert [each.of(54, 44, 14, 151, 6) for each in copies[:2]] == [
        *("1 2.40 3 2 0", "2 -1.15 1 0 -1.15")
    ]


async def test_it_cannot_trade_and_hears_only_of_those_it_copies(venue):
    venue.set("copies", ["bob"])
    async with venue.in_process(), FixClient(venue, "copy") as copy:
        for kind, text in (
            ("D", f"11=a|55={A}|54=1|38=1|44=2.40|{LIMIT}"),
            ("AB", f"11=b|54=1|38=1|44=1.30|{LIMIT}|{LEGS}"),
            ("i", f"117=q|296=1|302=s|295=1|299=a|55={A}|133=2.40|135=5"),
        ):
            (answer,) = await copy.ask(kind, text)
            assert answer[58].startswith("not_permitted")
        async with venue.trader("bob") as bob, venue.trader("cat") as cat:
            await bob.buy(1, A, "2.40")
            assert (await copy.ask("q", "11=c|60=NOW|530=7"))[0].get(533, "0") == "0"
            await cat.sell(1, A, "2.40")
        assert [each[448] for each in await copy.unread()] == ["bob"]


@pytest.mark.slow
@pytest.mark.parametrize("from_snapshot", [False, True])
async def test_every_kind_of_fill_is_resent_after_a_restart(venue, from_snapshot):
    use_modern_rules(venue)
    copy = FixClient(venue, "copy")
    async with venue.in_process():
        async with copy:
            pass
        await leave_things_running(venue)
        if from_snapshot:
            await send_as(venue, "ops", TakeSnapshot(0))
    async with venue.in_process():
        await finish_what_was_left(venue)
    async with venue.in_process(), copy:
        copies = [each for each in await copy.ask("2", "7=1|16=0") if each[35] == "8"]
    expected = []
    for symbol, quantity, price, *parties in map(str.split, TRADES):
        expected += [f"{symbol} {quantity} {price} {n} {who}" for n, who in enumerate(parties, 1)]
    legs = [each.of(55, 32, 31, 54, 448) for each in copies if each.get(442) != "3"]
    assert sorted(legs) == sorted(expected)
    whole = [each.of(448, 11, 58, 14, 151, 6) for each in copies if each.get(442) == "3"]
    assert whole[:4] == [
        *("ann - - 4 6 1.09", "mm1 - crowd 4 0 1.09"),
        *("ann - - 10 0 1.132", "mm2 r crowd 6 9 1.16"),  # 4 at 1.09 and 6 at 1.16
    ]
    assert spreadbook("journal", "verify", venue.folder).returncode == 0


async def test_the_hidden_side_of_a_cross_and_a_firms_share(venue):
    venue.set("copies", ["bob", "fb"])
    venue.edit("[classes.XYZ]\n", '[classes.XYZ]\ncross-time = "1ms"\ncrowd-time = "1ms"\n')
    async with venue.in_process(), FixClient(venue, "copy") as copy, venue.trader("fb") as broker:
        async with venue.trader("bob") as bob:
            await (await bob.cross("buy", 3, A, "2.30")).done()
        request = await broker.request_market(5, B)
        await asyncio.sleep(0.002)  # the crowd's time
        await (await request.facilitate("buy", "1.20")).done()
        assert sorted(each.of(448, 37, 58, 54, 14, 151) for each in await copy.unread()) == [
            *("bob 1 - 1 3 0", "bob 1C contra 2 3 0", "fb 1 - 1 5 0", "fb 1F firm 2 5 0")
        ]


@pytest.mark.slow
async def test_a_journal_in_which_the_first_release_sent_no_copies_stands(venue, tmp_path):
    """That release numbered a Logon and a Heartbeat, and nothing for the fill between them."""
    copy, source = FixClient(venue, "copy"), released_source(tmp_path / "released")
    with venue.log_file.open("w") as log:
        command = [sys.executable, "-m", "exchange", "serve", venue.folder]
        venue.process = subprocess.Popen(command, cwd=source, stderr=log)
    await asyncio.to_thread(venue.wait_for, "ready")
    async with copy, FixClient(venue, "bob") as bob, FixClient(venue, "cat") as cat:
        await bob.ask("D", f"11=a|55={A}|54=1|38=5|44=2.40|{LIMIT}")
        await cat.ask("D", f"11=a|55={A}|54=2|38=2|44=2.40|{LIMIT}")
        assert await copy.unread() == []
    venue.kill()
    async with venue.in_process(), copy, venue.trader("cat") as cat:
        await cat.sell(3, A, "2.40")
        assert [each.of(34, 448, 14) for each in await copy.unread()] == ["4 cat 3", "5 bob 5"]
    assert spreadbook("journal", "verify", venue.folder).returncode == 0
