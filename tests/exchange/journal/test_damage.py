"""Torn and damaged files: what is mended, and what is refused."""

import pytest

from spreadbook.exchange.journal.records import JournalError, pack
from spreadbook.exchange.journal.segments import SEGMENT_HEADER
from support.journals import (
    bid,
    bids,
    contents,
    flip,
    mark_of,
    put_back,
    records,
    segments,
    small_server,
    snapshots,
)
from support.servers import A, spreadbook


async def trade_and_crash(folder, *quantities, segment_bytes=1 << 20):
    """Leave the folder as a kill would before any mark. Gives the orders found at the start."""
    async with small_server(folder, segment_bytes) as server:
        found = bids(server)
        await bid(server, *quantities)
        files = contents(folder)
    put_back(folder, files)
    mark_of(folder).unlink(missing_ok=True)
    return found


async def refusal(folder):
    before = contents(folder)
    with pytest.raises(JournalError) as refused:
        await small_server(folder).__aenter__()
    assert contents(folder) == before
    return str(refused.value)


@pytest.mark.parametrize("segment_bytes", [1 << 20, 1], ids=["after others", "alone in a segment"])
@pytest.mark.slow
async def test_the_last_record_may_be_cut_at_any_byte(tmp_path, segment_bytes):
    await trade_and_crash(tmp_path, 1, 2, segment_bytes=segment_bytes)
    files, last = contents(tmp_path), segments(tmp_path)[-1]
    for missing in range(len(pack((await records(tmp_path))[-1])) + 1):
        put_back(tmp_path, files | {last: files[last][: len(files[last]) - missing]})
        kept = [1] if missing else [1, 2]
        assert await trade_and_crash(tmp_path, 3, segment_bytes=segment_bytes) == kept
        async with small_server(tmp_path) as server:
            assert bids(server) == [*kept, 3]


@pytest.mark.parametrize("tail", [bytes(4096), b"\xffREC" * 100], ids=["zeros", "garbage"])
async def test_what_a_power_cut_leaves_after_the_last_record_is_cut_off(tmp_path, tail):
    await trade_and_crash(tmp_path, 1)
    with segments(tmp_path)[-1].open("ab") as file:
        file.write(tail)
    assert await trade_and_crash(tmp_path, 2) == [1]
    assert await trade_and_crash(tmp_path) == [1, 2]


@pytest.mark.parametrize("clean", [False, True], ids=["after a crash", "behind a snapshot"])
async def test_a_flipped_bit_before_the_last_record_is_refused_and_located(tmp_path, clean):
    await trade_and_crash(tmp_path, 1, 2, 3, 4, 5, segment_bytes=300)
    if clean:
        async with small_server(tmp_path):
            pass
    assert (len(segments(tmp_path)) > 1, bool(snapshots(tmp_path))) == (True, clean)
    for path, start, end in (await pieces(tmp_path))[:-1]:
        for offset in range(start, end):
            flip(path, offset)
            assert f"{path} is damaged at offset {start}:" in await refusal(tmp_path)
            flip(path, offset)


async def pieces(folder):
    """The file, start and end of each segment's header and of each record."""
    found, firsts = [], {int(path.stem): path for path in segments(folder)}
    for record in await records(folder):
        if record.number in firsts:
            found.append((firsts[record.number], 0, len(SEGMENT_HEADER)))
        path, _, start = found[-1]
        found.append((path, start, start + len(pack(record))))
    return found


async def test_serve_says_where_the_damage_is(venue):
    async with venue.in_process(), venue.trader("ann") as ann:
        await ann.buy(1, A, "1.00")
    (segment,) = segments(venue.folder)
    flip(segment, 100)
    before = contents(venue.folder)
    result = spreadbook("serve", venue.folder)
    assert (result.returncode, contents(venue.folder)) == (1, before)
    assert result.stderr.startswith(f"spreadbook: {segment} is damaged at offset 21:")


@pytest.mark.parametrize(
    ("gone", "cause"), [(0, "begins at record 2, but 1 is needed"), (2, "at record 3 is gone")]
)
async def test_a_missing_segment_is_refused(tmp_path, gone, cause):
    await trade_and_crash(tmp_path, 1, 2, 3, segment_bytes=1)
    segments(tmp_path)[gone].unlink()
    assert cause in await refusal(tmp_path)


async def test_a_segment_cut_short_before_the_last_is_refused(tmp_path):
    await trade_and_crash(tmp_path, 1, 2, segment_bytes=1)
    middle = segments(tmp_path)[1]
    middle.write_bytes(middle.read_bytes()[:-1])
    assert f"{middle} is damaged at offset 21" in await refusal(tmp_path)


async def test_a_journal_that_ends_before_a_snapshot_is_refused(tmp_path):
    async with small_server(tmp_path, segment_bytes=1) as server:
        await bid(server, 1, 2)
    for path in segments(tmp_path)[2:]:
        path.unlink()
    assert "before record 3, which a snapshot shows" in await refusal(tmp_path)
