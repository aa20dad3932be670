"""A server that cannot keep its promise stops, and one that is stopping starts nothing."""

import asyncio
import resource
import subprocess
import sys
from itertools import count

from spreadbook.protocol.codec import encode
from spreadbook.protocol.commands import Cross
from spreadbook.protocol.settings import SECOND
from support.journals import account, contents, mark_of, records, segments, small_server
from support.raw import Raw, message
from support.servers import A, spreadbook, until

# `spreadbook serve`, except that syncs fail once the file named first exists.
FAILING_SYNC = """
import errno, os, sys
from spreadbook.exchange.cli.main import main
from spreadbook.exchange.journal import disk

def sync(descriptor, sound=disk.sync_data):
    if os.path.exists(sys.argv[1]):
        raise OSError(errno.EIO, os.strerror(errno.EIO))
    sound(descriptor)

disk.sync_data = sync
sys.exit(main(["serve", sys.argv[2]]))
"""


async def acknowledged(ann, number):
    ann.send(message(1, number, number, A, "buy", 1, 10_000))
    try:
        return (await ann.report())[0] == 40
    except (asyncio.IncompleteReadError, ConnectionError):
        ann.close()
        return False


async def resting_after_a_restart(venue):
    async with venue.in_process() as server:
        return list(account(server).orders)


async def test_a_full_disk_stops_the_server_and_loses_nothing_acknowledged(venue):
    await resting_after_a_restart(venue)
    room = segments(venue.folder)[0].stat().st_size + 3_000
    venue.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    ann, told = await Raw.logged_in(venue, "ann"), []
    while len(told) < 100 and await acknowledged(ann, len(told) + 1):
        told.append(len(told) + 1)
    assert 5 < len(told) < 100
    assert venue.process.wait(60) == 1
    assert f"cannot write {segments(venue.folder)[0]} (File too large)" in venue.log()
    assert await resting_after_a_restart(venue) == told


async def test_a_failed_sync_stops_the_server_and_its_record_is_not_trusted(venue, tmp_path):
    command = [sys.executable, "-I", "-c", FAILING_SYNC, tmp_path / "broken", venue.folder]
    with venue.log_file.open("w") as log:
        venue.process = subprocess.Popen(command, stderr=log)
    venue.wait_for("ready")
    ann = await Raw.logged_in(venue, "ann")
    assert await acknowledged(ann, 1)
    (tmp_path / "broken").touch()
    assert not await acknowledged(ann, 2)
    assert venue.process.wait(60) == 1
    assert "(Input/output error), so the server stopped" in venue.log()
    # The kernel would serve the second order's record, though it may never reach the disk.
    assert await resting_after_a_restart(venue) == [1]


async def test_a_second_server_on_the_folder_is_refused(live):
    await until(mark_of(live.folder).exists)  # after which an idle server writes nothing
    before = contents(live.folder)
    second = await asyncio.to_thread(spreadbook, "serve", live.folder)
    assert (second.returncode, contents(live.folder)) == (1, before)
    assert f"another server is running on {live.folder}" in second.stderr
    async with live.trader("ann") as ann:
        assert (await ann.buy(1, A, "1.00")).status == "open"


async def test_a_timer_that_falls_due_during_a_stop_waits_for_the_next_start(tmp_path):
    clock = count(SECOND, 5 * SECOND).__next__  # each look at it is past the cross's time
    async with small_server(tmp_path, clock=clock) as server:
        server.sequencer.submit("ann", [encode(Cross(1, 1, A, "buy", 5, 500))])
    assert list(account(server).orders) == [1]
    assert (await records(tmp_path))[-1].inputs == []
    async with small_server(tmp_path, clock=lambda: 1_000 * SECOND) as server:
        assert account(server).orders == {}
