"""The real QuickFIX engine, with dictionary validation on, against a binary client."""

import asyncio
import signal
import subprocess
import sys

import pytest

from support.quickfix_client import quickfix
from support.servers import PROJECT, QUOTES, SPREAD, A, B, spreadbook

pytest.importorskip("quickfix", reason="quickfix-py has no wheel for this machine")

TERMS = f"54=1|55=XYZ|40=2|555=2|600={A}|623=1|624=1|600={B}|623=1|624=2"


async def reports(client, count, *tags):
    return [(await client.read()).of(*tags) for _ in range(count)]


async def test_it_trades_replaces_and_cancels_a_spread_and_recovers_from_a_crash(venue):
    venue.start()
    tags = 11, 150, 442, 32, 14, 151
    async with venue.trader("mm1") as maker, venue.trader("bob") as bob:
        await maker.quote(QUOTES)
        async with quickfix(venue.folder) as ann:
            ann.send(f"35=AB|11=a|38=10|44=1.10|{TERMS}")
            ann.send(f"35=AC|11=b|41=a|38=10|44=1.15|{TERMS}")
            assert await reports(ann, 2, 11, 41, 150) == ["a - 0", "b a 5"]
            await bob.sell(1, SPREAD, "1.15")
            assert await reports(ann, 3, *tags) == ["b F 3 1 1 9", *["b F 2 1 1 9"] * 2]

            # An order is on its way, and never read, when the server dies.
            venue.process.send_signal(signal.SIGSTOP)
            ann.send(f"35=D|11=c|55={A}|54=1|38=1|40=2|44=2.40")
            await asyncio.sleep(0.3)
            ann.process.send_signal(signal.SIGSTOP)
            venue.kill()
            await asyncio.to_thread(venue.start)
            await bob.sell(2, SPREAD, "1.15")
            ann.process.send_signal(signal.SIGCONT)
            assert await ann.read() == "logon"
            assert await reports(ann, 5, *tags) == [
                *("b F 3 2 3 7", "b F 2 2 3 7", "b F 2 2 3 7", "c 0 - - 0 1", "c F - 1 1 0")
            ]
            ann.send("35=F|11=d|41=b|54=1|55=XYZ")
            assert await reports(ann, 1, 41, *tags) == ["b d 4 3 - 3 0"]
    assert len(spreadbook("journal", "trades", venue.folder).stdout.splitlines()) == 1 + 5


@pytest.mark.slow
async def test_a_drop_copy_has_each_fill_once_across_a_crash(venue):
    venue.start()
    tags = 797, 448, 442, 32, 14, 151
    engine = quickfix(venue.folder, user="copy")
    async with venue.trader("mm1") as maker, venue.trader("bob") as bob, engine as copy:
        await bob.buy(5, SPREAD, "1.30")
        await maker.quote({**QUOTES, A: ((2, "2.20"), (2, "2.40"))})
        assert await reports(copy, 3, *tags) == ["Y bob 3 2 2 3", *["Y bob 2 2 2 3"] * 2]
        copy.process.send_signal(signal.SIGSTOP)
        venue.kill()
        await asyncio.to_thread(venue.start)
        await maker.quote(QUOTES)
        copy.process.send_signal(signal.SIGCONT)
        assert await copy.read() == "logon"
        assert await reports(copy, 3, 43, *tags) == [f"Y Y bob {n} 3 5 0" for n in "322"]
        await bob.buy(1, A, "2.40")
        assert await reports(copy, 1, *tags) == ["Y bob - 1 1 0"]


async def test_the_example_buys_a_spread_each_time_that_it_is_run(live):
    async with live.trader("mm1") as maker:
        await maker.quote(QUOTES)
    command = [sys.executable, PROJECT / "docs/examples/fix_trader.py", live.folder]
    for _ in range(2):
        printed = await asyncio.to_thread(subprocess.check_output, command, text=True, timeout=60)
        assert printed.splitlines()[-1] == f"55={B} 150=F 54=2 32=1 31=1.10 58="
