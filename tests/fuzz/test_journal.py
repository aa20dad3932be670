"""Damaged segments and snapshots. What is read from them is what was written, or nothing."""

import pytest

from fuzz.mutation import spoil_bytes
from fuzz.samples import SERIES, good_command
from spreadbook.exchange.journal.disk import Disk
from spreadbook.exchange.journal.records import JournalError, decode_body, pack
from spreadbook.exchange.journal.segments import SEGMENT_HEADER, Scan, segment_name
from spreadbook.exchange.sequencing.image import BadSnapshot, dump_venue, load_venue
from spreadbook.exchange.sequencing.venue import Venue
from spreadbook.protocol import commands
from spreadbook.protocol.settings import ClassSettings


def history(random):
    venue, records = Venue(), []
    opening = [commands.SetClass(0, ClassSettings("XYZ")), commands.ListSeries(0, "XYZ", SERIES)]
    for command in *opening, *(good_command(random, number) for number in range(1, 5)):
        venue.apply_own(command, 1)
        records.append(venue.seal())
    return venue, records


def test_a_segment_gives_its_first_records_or_is_refused(fuzz, tmp_path):
    _, records = history(fuzz)
    halves = {segment_name(1): records[:3], segment_name(4): records[3:]}
    files = {name: SEGMENT_HEADER + b"".join(map(pack, half)) for name, half in halves.items()}
    for _ in range(500):
        spoilt = fuzz.choice(list(files))
        for name, data in (files | {spoilt: spoil_bytes(fuzz, files[spoilt])}).items():
            (tmp_path / name).write_bytes(data)
        with fuzz.trying((tmp_path / spoilt).read_bytes(), JournalError):
            read = list(map(decode_body, Scan(Disk(tmp_path), 1)))
            assert read == records[: len(read)]
            assert spoilt == segment_name(4)  # only the last segment can be torn


def test_a_damaged_snapshot_is_refused(fuzz):
    image = dump_venue(history(fuzz)[0])
    for _ in range(2_000):
        data = spoil_bytes(fuzz, image)
        with fuzz.trying(data), pytest.raises(BadSnapshot):
            load_venue(data)
