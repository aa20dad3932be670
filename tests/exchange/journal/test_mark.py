"""The mark of how far the journal is durable, and the syncs that make it so."""

import errno
import fcntl
import os

import pytest

from spreadbook.exchange.journal import mark
from spreadbook.exchange.journal.disk import Disk
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.journal.records import MAGIC, JournalError
from spreadbook.exchange.sequencing.upkeep import verify
from support.journals import (
    bid,
    bids,
    contents,
    mark_of,
    put_back,
    segments,
    small_server,
    until_marked,
)
from support.servers import PROJECT, until


@pytest.fixture(autouse=True)
def often(monkeypatch):
    monkeypatch.setattr(mark, "_EVERY_SECONDS", 0.01)


async def trade_rest_and_crash(folder, segment_bytes=1 << 20):
    async with small_server(folder, segment_bytes) as server:
        await bid(server, 1, 2, 3)
        await until_marked(server)
        files = contents(folder)
    put_back(folder, files)


def from_last_record(change):
    def spoil(folder):
        data = (path := segments(folder)[-1]).read_bytes()
        at = data.rindex(MAGIC)
        path.write_bytes(data[:at] + change(data[at:]))

    return spoil


LOSSES = {
    "zeroes": from_last_record(lambda data: bytes(len(data))),
    "cut between records": from_last_record(lambda data: b""),
    "cut in a record": from_last_record(lambda data: data[:-1]),
    "newest segment": lambda folder: segments(folder)[-1].unlink(),
    "every segment": lambda folder: [path.unlink() for path in segments(folder)],
}


@pytest.mark.parametrize("segment_bytes", [1 << 20, 1])
@pytest.mark.parametrize("loss", LOSSES)
async def test_a_loss_of_marked_records_is_damage(tmp_path, loss, segment_bytes):
    await trade_rest_and_crash(tmp_path, segment_bytes)
    LOSSES[loss](tmp_path)
    before = contents(tmp_path)
    with pytest.raises(JournalError, match="to 4 were durable, and are gone"):
        await small_server(tmp_path).__aenter__()
    with pytest.raises(JournalError, match="to 4 were durable, and are gone"):
        await verify(FileJournal.in_folder(tmp_path), lambda record: None)
    assert contents(tmp_path) == before
    mark_of(tmp_path).unlink()
    async with small_server(tmp_path) as server:
        assert bids(server) in ([], [1, 2])


@pytest.mark.parametrize(
    "tear", [lambda d: b"", lambda d: d[:-3], lambda d: bytes(len(d)), lambda d: d[:-1] + b"\x7f"]
)
async def test_a_torn_mark_stops_nothing_and_is_written_again(tmp_path, tear):
    await trade_rest_and_crash(tmp_path)
    whole = mark_of(tmp_path).read_bytes()
    mark_of(tmp_path).write_bytes(tear(whole))
    async with small_server(tmp_path) as server:
        assert bids(server) == [1, 2, 3]
        await until(lambda: mark_of(tmp_path).read_bytes() == whole)


async def test_trading_goes_on_while_the_mark_cannot_be_written(tmp_path, monkeypatch):
    tries = []

    def fail(disk, record):
        tries.append(record)
        raise OSError(errno.EMFILE, os.strerror(errno.EMFILE))

    async with small_server(tmp_path) as server:
        with monkeypatch.context() as patch:
            patch.setattr(mark, "write_mark", fail)
            await bid(server, 1)
            await until(lambda: tries)
            await bid(server, 2)
        await until_marked(server)
        assert bids(server) == [1, 2]


def test_the_golden_mark_is_read_and_written(tmp_path):
    golden = bytes.fromhex((PROJECT / "tests/golden/durable-v1.hex").read_text())
    mark.write_mark(Disk(tmp_path), 258)
    assert (tmp_path / "durable").read_bytes() == golden
    assert mark.read_mark(Disk(tmp_path)) == 258


async def test_where_there_is_a_full_sync_no_other_is_used(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)  # its number on macOS
    monkeypatch.setattr(fcntl, "fcntl", lambda descriptor, command: calls.append(command))
    for name in "fsync", "fdatasync":
        monkeypatch.setattr(os, name, lambda descriptor: calls.append("weaker"), raising=False)
    for _ in range(2):
        await trade_rest_and_crash(tmp_path)
    assert set(calls) == {51}
