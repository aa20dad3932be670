"""Auctions, queues, legging orders and away prices outlive the server that began them."""

import asyncio
import shutil

import pytest

from spreadbook.protocol.commands import TakeSnapshot
from support import modern
from support.servers import PROJECT, spreadbook, until

pytestmark = pytest.mark.parametrize("snapshot", [True, False], ids=["snapshot", "records alone"])


def check_journal(venue):
    modern.check_trades(spreadbook("journal", "trades", venue.folder).stdout)
    assert spreadbook("journal", "verify", venue.folder).returncode == 0


@pytest.mark.slow
async def test_a_kill_in_an_auction_and_a_queue_loses_nothing(venue, snapshot):
    modern.use_modern_rules(venue)
    venue.start()
    before = await modern.leave_things_running(venue)
    if snapshot:
        await modern.send_as(venue, "ops", TakeSnapshot(0))
        await until(lambda: any(venue.folder.glob("journal/*.snapshot")))
    venue.kill()
    assert any(venue.folder.glob("journal/*.snapshot")) == snapshot
    await asyncio.to_thread(venue.start)
    assert "damaged snapshot" not in venue.log()
    assert await modern.books_of(venue) == before  # the auction's end time is among them
    await modern.finish_what_was_left(venue)
    assert venue.stop() == 0
    check_journal(venue)


async def test_the_stored_folder_opens_and_its_overdue_auction_ends(venue, snapshot):
    ignored = shutil.ignore_patterns("" if snapshot else "*.snapshot")
    golden = PROJECT / "tests/golden/modern"
    shutil.copytree(golden, venue.folder, ignore=ignored, dirs_exist_ok=True)
    venue.set("port", venue.port)
    async with venue.in_process():
        await until(lambda: venue.server.sequencer.venue.engine.deadline() is None)
        await modern.finish_what_was_left(venue)
    check_journal(venue)
