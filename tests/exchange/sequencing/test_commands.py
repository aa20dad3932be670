"""`spreadbook journal`, and the documented way to back up."""

import csv
import json
import shutil

import pytest

from spreadbook import Refusal
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.journal.records import pack
from spreadbook.exchange.journal.segments import SEGMENT_HEADER
from spreadbook.exchange.sequencing.audit import inert
from support.servers import QUOTES, SPREAD, A, B, Venue, spreadbook


@pytest.fixture
async def traded(venue):
    async with venue.in_process(), venue.trader("mm1") as maker, venue.trader("ann") as ann:
        await maker.quote(QUOTES)
        order = await ann.buy(12, SPREAD, "1.30")
        with pytest.raises(Refusal):
            await order.replace(12, "1.3001")
        await ann.buy(1, A, "1.00")
        await order.cancel()
    return venue


def test_trades_has_a_row_for_each_leg(traded):
    rows = csv.DictReader(spreadbook("journal", "trades", traded.folder).stdout.splitlines())
    assert [
        [row[k] for k in ("symbol", "quantity", "price", "buyer", "seller")] for row in rows
    ] == [
        [A, "10", "2.40", "ann", "mm1"],
        [B, "10", "1.10", "mm1", "ann"],
    ]


def test_text_cannot_become_a_formula():
    assert [inert(text) for text in ("=1+1", " @x", "-2", "ann")] == ["'=1+1", "' @x", "'-2", "ann"]


def test_show_gives_the_whole_trail_or_one_orders(traded):
    def show(*flags):
        lines = spreadbook("journal", "show", traded.folder, *flags).stdout.splitlines()
        return [json.loads(line) for line in lines]

    trail = show("--order", "ann:1")
    assert [entry["type"] for entry in trail] == [
        *("NewOrder", "Accepted", "ComplexFilled", "Replace", "Rejected", "Cancel", "Cancelled")
    ]
    assert (trail[0]["instrument"], trail[0]["price"]) == (SPREAD, "1.30")
    assert trail[2]["legs"][1] == {"symbol": B, "side": "sell", "quantity": 10, "price": "1.10"}
    assert [entry for entry in show() if entry in trail] == trail
    assert spreadbook("journal", "show", traded.folder, "--order", "ann:9").returncode == 1


@pytest.mark.parametrize("suffix", ["journal", "snapshot"])
@pytest.mark.parametrize("place", [0.5, 1])
def test_verify_finds_a_flipped_byte(traded, suffix, place):
    assert spreadbook("journal", "verify", traded.folder).returncode == 0
    (path,) = traded.folder.glob(f"journal/*.{suffix}")
    data = bytearray(path.read_bytes())
    data[int(len(data) * place) - 1] ^= 1
    path.write_bytes(data)
    assert spreadbook("journal", "verify", traded.folder).returncode == 1


async def test_verify_finds_events_that_the_commands_do_not_cause(traded):
    records = [record async for record in FileJournal.in_folder(traded.folder).read(1)]
    for stream in (stream for record in records for stream in record.reports):
        stream.frames = stream.frames.replace(b"legs", b"book")
    (path,) = traded.folder.glob("journal/*.journal")
    path.write_bytes(SEGMENT_HEADER + b"".join(map(pack, records)))
    result = spreadbook("journal", "verify", traded.folder)
    assert (result.returncode, "replays to other events" in result.stderr) == (1, True)


async def test_a_pruned_journal_and_its_backup_keep_the_books(venue, tmp_path):
    venue.set("segment-bytes", 1)
    for _ in range(3):
        async with venue.in_process(), venue.trader("ann") as ann:
            await ann.buy(1, A, "1.00")
    backup = Venue(tmp_path / "backup")
    (backup.folder / "journal").mkdir()
    async with venue.in_process():
        assert "removed records 1 to" in spreadbook("journal", "prune", venue.folder).stdout
        for suffix in "snapshot", "journal":
            for path in sorted(venue.folder.glob(f"journal/*.{suffix}")):
                shutil.copy(path, backup.folder / "journal")
    for each in venue, backup:
        assert spreadbook("journal", "verify", each.folder).returncode == 0
        async with each.in_process(), each.subscriber() as market:
            assert str(market.leg_market(A).bid) == "3@1.00"
