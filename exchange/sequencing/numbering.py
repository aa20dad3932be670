"""The feed's numbers, as a record holds them: each stream ends with a mark that has its own."""

from collections.abc import Iterator

from spreadbook.protocol.codec import decode_event
from spreadbook.protocol.feed import Mark
from spreadbook.protocol.framing import payloads_of, skip_frames

from ..journal.records import Record, Stream


def _last_number(stream: Stream) -> int:
    """The number of a feed stream's mark, or 0 if the first release wrote it."""
    mark = decode_event(payloads_of(skip_frames(stream.frames, stream.count))[0])
    assert isinstance(mark, Mark)
    return mark.sequence


def numbered(record: Record) -> Iterator[tuple[Stream, int]]:
    """Each feed stream with the number of its first frame. Its mark's is `count` higher."""
    if record.feed and (last := _last_number(record.feed[0])):
        first = last - record.feed[0].count
        for stream in record.feed:
            yield stream, first
            first += stream.count + 1
