"""Snapshots, and the old reports that stay on disk so that memory need not hold them."""

import asyncio
import gc
import tracemalloc

import pytest

from spreadbook.clients.connection.session import Session
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.journal.records import JournalError
from spreadbook.exchange.sequencing.image import dump_venue
from spreadbook.exchange.sequencing.recovery import SNAPSHOTS_KEPT, recover
from spreadbook.exchange.sequencing.venue import Venue
from spreadbook.protocol.commands import Cancel, NewOrder, Ping
from spreadbook.protocol.folder import Listener
from support.journals import (
    PASSWORD,
    account,
    bid,
    bids,
    flip,
    records,
    segments,
    small_server,
    snapshots,
)
from support.servers import A


def session(server, on_report, **options):
    return Session(server.gateway.address(Listener.ORDERS), "ann", PASSWORD, on_report, **options)


async def churn(ann, orders):
    """Leave the book as it was."""
    for _ in range(orders):
        order_id = ann.new_order_id()
        ann.send(NewOrder(0, order_id, A, "buy", 1, 500 * (1 + order_id % 50)))
        ann.send(Cancel(0, order_id))
    await ann.ask(Ping(0))


async def runs(folder, count):
    """Each adds an order, and stops cleanly, which leaves a snapshot."""
    for quantity in range(1, count + 1):
        async with small_server(folder, segment_bytes=1) as server:
            await bid(server, quantity)


async def test_another_process_takes_a_snapshot_while_trading_goes_on(tmp_path):
    server = small_server(tmp_path)
    server.config.journal.snapshot_every = 10
    async with server, asyncio.timeout(120):
        while not snapshots(tmp_path):
            await bid(server, 1)
            await asyncio.sleep(0.02)
        taken = snapshots(tmp_path)[0]
        assert server.sequencer.durable_records > int(taken.stem) + 1
        replayed = Venue()
        for record in (await records(tmp_path))[: int(taken.stem)]:
            replayed.replay(record)
        assert taken.read_bytes() == dump_venue(replayed)


async def test_only_the_newest_snapshots_are_kept_and_a_start_replays_nothing(tmp_path):
    await runs(tmp_path, SNAPSHOTS_KEPT + 2)
    venue, from_snapshot = await recover(FileJournal.in_folder(tmp_path))
    assert (len(snapshots(tmp_path)), from_snapshot) == (SNAPSHOTS_KEPT, venue.commands)


@pytest.mark.parametrize("damaged", [1, 2, 3])
@pytest.mark.parametrize(
    "spoil",
    [lambda path: flip(path, 3), lambda path: flip(path, 60), lambda path: path.write_bytes(b"")],
    ids=["header", "body", "empty"],
)
async def test_a_damaged_snapshot_gives_way_to_an_older_one(tmp_path, damaged, spoil):
    await runs(tmp_path, 3)
    sound, _ = await recover(FileJournal.in_folder(tmp_path))
    for path in snapshots(tmp_path)[-damaged:]:
        spoil(path)
    venue, from_snapshot = await recover(FileJournal.in_folder(tmp_path))
    assert dump_venue(venue) == dump_venue(sound)
    assert from_snapshot == (0 if damaged == 3 else sound.commands - damaged)
    async with small_server(tmp_path) as server:
        assert bids(server) == [1, 2, 3]


async def test_a_pruned_journal_needs_a_sound_snapshot(tmp_path):
    await runs(tmp_path, 1)
    (snapshot,) = snapshots(tmp_path)
    await FileJournal.in_folder(tmp_path).prune(int(snapshot.stem) + 1)
    flip(snapshot, 60)
    with pytest.raises(JournalError, match="restore the missing segments or a snapshot"):
        await small_server(tmp_path).__aenter__()
    flip(snapshot, 60)
    async with small_server(tmp_path) as server:
        assert bids(server) == [1]


async def test_old_reports_are_resent_across_segments_and_snapshots(tmp_path):
    live = []
    for _ in range(3):
        async with small_server(tmp_path, 50_000) as server, session(server, live.append) as ann:
            for _ in range(4):
                await churn(ann, 500)
    assert len(segments(tmp_path)) > 5
    async with small_server(tmp_path) as server:
        posts = [report for report, *_ in server.sequencer.venue.index.signposts["ann"]]
        assert len(posts) > 1
        for first in 1, posts[1] - 1, posts[1], posts[1] + 1, len(live):
            again = []
            ann = session(server, again.append)
            ann.next_report = first
            async with ann:
                assert again == live[first - 1 :]


async def test_memory_is_flat_at_a_steady_book_size(tmp_path):
    async def held_after(ann, rounds):
        for _ in range(rounds):
            await churn(ann, 50)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    async with small_server(tmp_path, 100_000) as server, session(server, lambda _: None) as ann:
        await churn(ann, 50)
        tracemalloc.start()
        try:
            warm, later = await held_after(ann, 20), await held_after(ann, 100)
        finally:
            tracemalloc.stop()
        assert account(server).last_number > 12_000
    assert later - warm < 50_000  # 5 bytes a command, less than a pointer to each
