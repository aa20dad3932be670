"""`spreadbook backup`, and the copying of a journal that is changing."""

import asyncio

import pytest

from spreadbook.exchange.cli.main import main
from spreadbook.exchange.journal import copying
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.sequencing.recovery import save_snapshot
from spreadbook.exchange.sequencing.upkeep import prune, verify
from support.journals import bid, bids, contents, flip, segments, small_server
from support.servers import A, spreadbook


async def test_a_running_exchange_is_copied_privately_and_the_copy_serves(venue, tmp_path):
    copy = tmp_path / "backups/monday"
    async with venue.in_process(), venue.trader("ann") as ann:
        await ann.buy(7, A, "1.00")
        result = await asyncio.to_thread(spreadbook, "backup", venue.folder, copy)
        await ann.buy(8, A, "1.00")
    assert (result.returncode, result.stderr) == (0, "")
    assert list(copy.parent.iterdir()) == [copy]
    assert [path for path in (copy, *copy.rglob("*")) if path.stat().st_mode & 0o077] == []
    venue.folder.rename(tmp_path / "lost")
    copy.rename(venue.folder)
    async with venue.in_process(), venue.trader("ann", replay=True) as ann:
        assert [order.open for order in ann.orders.values()] == [7]


def test_what_the_config_names_is_copied_or_reported(venue, tmp_path, capsys):
    (venue.folder / "tls").mkdir()
    (venue.folder / "tls/key.pem").write_text("key")
    tls = '[tls]\nkey = "tls/key.pem"\ncertificate = "../shared.pem"\nca = "gone.pem"\n'
    venue.edit("[nats]\n", tls + "[nats]\n")
    assert main(["backup", str(venue.folder), str(tmp_path / "copy")]) == 0
    assert (tmp_path / "copy/tls/key.pem").read_text() == "key"
    notes = capsys.readouterr().err
    assert "../shared.pem, which is not relative" in notes
    assert "gone.pem, which is missing" in notes
    assert "holds no records" in notes


def test_a_backup_that_is_refused_leaves_nothing(venue, tmp_path, capsys):
    async def trade():
        async with venue.in_process(), venue.trader("ann") as ann:
            await ann.buy(1, A, "1.00")

    def refusal(to):
        before = contents(tmp_path), sorted(tmp_path.iterdir())
        assert main(["backup", str(venue.folder), str(to)]) == 1
        assert (contents(tmp_path), sorted(tmp_path.iterdir())) == before
        return capsys.readouterr().err

    asyncio.run(trade())
    assert "overwrites nothing" in refusal(venue.folder)
    assert "inside the journal" in refusal(venue.folder / "journal/copy")
    flip(segments(venue.folder)[0], 100)
    assert f"{segments(venue.folder)[0]} is damaged" in refusal(tmp_path / "copy")
    FileJournal.in_folder(venue.folder).mark_in_nats("stream")
    assert "nats stream backup" in refusal(tmp_path / "copy")


@pytest.mark.parametrize("after_files", range(1, 5))
async def test_snapshots_and_a_prune_at_any_point_leave_the_copy_whole(
    tmp_path, monkeypatch, after_files
):
    folder, copy = tmp_path / "venue", tmp_path / "copy"
    folder.mkdir()
    copy.mkdir()
    loop, copy_privately, copied = asyncio.get_running_loop(), copying.copy_privately, []

    async def move_on(*quantities):
        for quantity in quantities:
            await bid(server, quantity)
            await save_snapshot(server.journal, server.sequencer.venue)
        await prune(server.journal)

    def copy_and_interfere(source, target):
        copy_privately(source, target)
        copied.append(source)
        if len(copied) == after_files:
            asyncio.run_coroutine_threadsafe(move_on(4, 5, 6, 7), loop).result()

    monkeypatch.setattr(copying, "copy_privately", copy_and_interfere)
    async with small_server(folder, segment_bytes=1) as server:
        await move_on(1, 2)
        await bid(server, 3)
        await asyncio.to_thread(copying.copy_journal, folder / "journal", copy / "journal")
        assert len(copied) >= after_files
    await verify(FileJournal.in_folder(copy), lambda record: None)
    async with small_server(copy) as restored:
        assert bids(restored)[:3] == [1, 2, 3]
