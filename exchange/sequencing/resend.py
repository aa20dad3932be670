"""Reads old reports and the old feed back from the journal, so none need stay in memory."""

from collections.abc import AsyncGenerator, AsyncIterator

from spreadbook.protocol.framing import skip_frames

from ..journal.records import JournalError, Stream
from .index import FEED
from .numbering import numbered
from .sequencer import Sequencer


async def earliest_report(sequencer: Sequencer, name: str, wanted: int) -> int:
    """`wanted`, or if pruning has taken it, the first report after it that is still kept."""
    while True:
        last = sequencer.durable_reports[name]
        async for stream in _streams(sequencer, name, wanted):
            return max(stream.first, wanted)
        if last == sequencer.durable_reports[name]:
            return last + 1


async def stored_reports(
    sequencer: Sequencer, name: str, wanted: int
) -> AsyncIterator[tuple[bytes, int]]:
    """Framed reports from `wanted` on, each stretch with the number of its last."""
    last = sequencer.durable_reports[name]
    async for stream in _streams(sequencer, name, wanted):
        if stream.first > wanted:
            break
        yield skip_frames(stream.frames, wanted - stream.first), stream.last
        wanted = stream.last + 1
        if wanted > last:
            return
    raise JournalError(f"report {wanted} of {name} is no longer in the journal")


async def stored_feed(
    sequencer: Sequencer, wanted: int
) -> AsyncGenerator[tuple[Stream, int], None]:
    """Each feed stream that is durable now, from the one that holds number `wanted`.

    It comes whole, with the number of its first frame. Raises JournalError if `wanted` is pruned.
    """
    if wanted > sequencer.durable_feed:
        return
    journal = sequencer.journal
    last, last_record = sequencer.durable_feed, sequencer.durable_records
    start = sequencer.venue.index.record_at_or_before(FEED, wanted)
    async for record in journal.read(max(start, await journal.first_record()), last_record):
        for stream, first in numbered(record):
            if first > wanted:
                raise JournalError(f"the journal's feed begins at {first}, after {wanted}")
            if first + stream.count >= wanted:
                yield stream, first
                wanted = first + stream.count + 1
    if wanted <= last:
        raise JournalError(f"number {wanted} of the feed is no longer in the journal")


async def _streams(sequencer: Sequencer, name: str, wanted: int) -> AsyncIterator[Stream]:
    journal, last = sequencer.journal, sequencer.durable_records
    first = sequencer.venue.index.record_at_or_before(name, wanted)
    async for record in journal.read(max(first, await journal.first_record()), last):
        for stream in record.reports:
            if stream.name == name and stream.last >= wanted:
                yield stream
