"""One seed's run: trade through many lives of the server, let things settle, and check."""

import asyncio
from collections import Counter
from random import Random
from typing import NamedTuple

from structlog.testing import capture_logs

from simulator import checks
from simulator.crowd import OVER_FIX, TWIN, Crowd
from simulator.disk import MemoryDisk
from simulator.fix import FixMember
from simulator.loop import VirtualLoop
from simulator.machine import Machine
from simulator.twins import Twins
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.protocol import feed

LIVES = 12
SETTLE_SECONDS = 6  # beyond any timer, and any silence that a client puts up with
COUNTED = {
    feed.AuctionStarted: "auctions",
    feed.AwayChanged: "away prices",
    feed.LeggingChanged: "changes of legging orders",
    feed.OpeningChanged: "changes of opening prices",
    feed.StockTraded: "stock trades",
}


class Outcome(NamedTuple):
    totals: Counter
    seen: list  # every report and trade, with its time


def simulate(seed, disk_type=MemoryDisk):
    """Raises AssertionError, or the server's own refusal, if a promise is broken."""
    random = Random(seed)
    loop = VirtualLoop(random)
    with capture_logs(), asyncio.Runner(loop_factory=lambda: loop) as runner:
        outcome = runner.run(asyncio.wait_for(_run(random, disk_type(random)), 600))
    assert not loop.errors
    return outcome


async def _run(random, disk):
    totals = Counter()
    machine, crowd = Machine(random, disk, totals), Crowd(random)
    twins = Twins(random, machine.clock)
    broker = FixMember(OVER_FIX, random, machine.clock, crowd.viewers[0].feed.books.auctions)
    await machine.live_and_die()  # even a first start may be cut short
    machine.start()
    await machine.until_trading()
    for connection in crowd.connections:
        await connection.connect()
    await machine.stop()
    await _storm(random, machine, crowd, [twins, broker], totals)
    venue = await _settle(machine, crowd, [twins.fix, broker])
    records = [record async for record in FileJournal(disk).read(1)]
    told = checks.stored_reports(records)
    checks.check_reports(crowd.members, told)
    checks.check_books(crowd.viewers, venue.engine.core)
    checks.check_replay(records, disk.snapshots_written, venue)
    events = checks.stored_events(records)
    trades = checks.check_trades(crowd.viewers, records)
    totals["fills of FIX responses"] = checks.check_responses(told)
    totals.update(COUNTED[type(event)] for event in events if type(event) in COUNTED)
    applied, totals["repeated commands"] = checks.check_effects(crowd.members, records, told)
    checks.check_fix([twins.fix, broker], told)
    totals["calls that met another program"] = checks.check_twins(twins, applied[TWIN])
    totals["FIX reports resent"] = broker.resent
    for member in crowd.members:
        totals["resent commands"] += member.session.resent
        totals["timeouts"] += member.timeouts
        totals["cancelled tasks"] += member.cancelled_tasks
        totals["commands withdrawn"] += len(member.sent) - len(applied[member.name])
    totals["commands"] = sum(len(member.sent) for member in crowd.members)
    totals["snapshots"] = len(disk.snapshots_written)
    totals.update(f"{trade.source} trades" for trade in trades)
    totals["late trades"] = sum(trade.late for trade in trades)
    return Outcome(totals, [m.seen for m in crowd.members] + [v.trades for v in crowd.viewers])


async def _storm(random, machine, crowd, others, totals):
    network = asyncio.get_running_loop().network
    network.flaky = True
    work = [_disconnect(random, network), *(each.trade() for each in (crowd, *others))]
    tasks = list(map(asyncio.create_task, work))
    try:
        for _ in range(LIVES):
            await machine.live_and_die()
    finally:
        for task in tasks:
            assert task.cancel(), task.exception()
    network.flaky, totals["disconnects"] = False, network.disconnects
    for connection in crowd.connections:
        assert connection.error is None, f"a client gave up: {connection.error!r}"


async def _disconnect(random, network):
    while True:
        await asyncio.sleep(random.expovariate(5))
        network.disconnect_one()


async def _settle(machine, crowd, fix_members):
    machine.start()
    await machine.until_trading()
    await asyncio.sleep(SETTLE_SECONDS)
    for member in fix_members * 2:  # a logon may be turned away while a dead line holds the session
        await member.visit(orders=0, seconds=1)
    venue = machine.server.sequencer.venue
    assert venue.engine.deadline() is None, "a timer never fired"
    for connection in crowd.connections:
        assert connection.connected, f"a client never came back: {connection.error!r}"
        await connection.close()
    await machine.stop()
    return venue
