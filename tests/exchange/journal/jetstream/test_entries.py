"""The stream's stored format."""

import pytest

from spreadbook.exchange.journal.jetstream.entries import (
    Assembler,
    Entry,
    Term,
    pack,
    split,
    unpack,
)
from spreadbook.exchange.journal.records import Input, JournalError, Record, Stream
from support.servers import PROJECT

RECORD = Record(7, [Input("ann", 5, [b"command"])], [Stream("ann", 3, 1, b"report")], [])
GOLDEN = PROJECT / "tests/golden/stream-entries-v1.hex"


def assembled(entries):
    assembler = Assembler(7)
    return [record for entry in entries if (record := assembler.add(1, entry))]


def test_what_version_1_stored_is_read():
    messages = [bytes.fromhex(line) for line in GOLDEN.read_text().split()]
    entries = [unpack(1, message) for message in messages]
    assert assembled(entries) == [RECORD]
    assert entries[-1] == Entry("w", Term.RESIGNED, 8)
    assert [pack(entry) for entry in split(RECORD, "w", Term.LEADING, 20)] == messages[:-1]


def test_a_record_that_its_leader_never_finished_is_passed_over():
    *unfinished, _ = split(Record(7, [Input("bob", 1, [b"x" * 99])], [], []), "a", Term.LEADING, 20)
    claim = Entry("b", Term.LEADING, 7)
    assert assembled([*unfinished, claim, *split(RECORD, "b", Term.LEADING, 20)]) == [RECORD]


def test_a_missing_part_or_record_is_noticed():
    first, _, third, *_ = split(RECORD, "w", Term.LEADING, 8)
    for entries in [first, third], [Entry("w", Term.LEADING, 8)]:
        with pytest.raises(JournalError, match="should go on"):
            assembled(entries)
