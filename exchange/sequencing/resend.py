"""Reads a participant's old reports back from the journal, so none need stay in memory."""

from collections.abc import AsyncIterator

from spreadbook.protocol.framing import skip_frames

from ..journal.records import JournalError, Stream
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


async def _streams(sequencer: Sequencer, name: str, wanted: int) -> AsyncIterator[Stream]:
    journal, last = sequencer.journal, sequencer.durable_records
    first = sequencer.venue.index.record_at_or_before(name, wanted)
    async for record in journal.read(max(first, await journal.first_record()), last):
        for stream in record.reports:
            if stream.name == name and stream.last >= wanted:
                yield stream
