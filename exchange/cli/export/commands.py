"""Splits a record's feed by the command that caused it.

A record holds the events of a whole batch, and a change to a book carries no time. Replaying the
commands one by one shows how many of the stored events belong to each.
"""

from collections.abc import Iterator

from spreadbook.protocol.codec import decode_event
from spreadbook.protocol.feed import FeedEvent
from spreadbook.protocol.framing import payloads_of

from ...journal.records import JournalError, Record
from ...sequencing.recovery import refuse_later_revision
from ...sequencing.venue import Venue


def events_by_command(venue: Venue, record: Record) -> Iterator[tuple[int, list[FeedEvent]]]:
    """The time and the published events of each command that has any. It moves `venue` on."""
    stored = {each.name: payloads_of(each.frames)[: each.count] for each in record.feed}
    taken = dict.fromkeys(stored, 0)
    for each in record.inputs:
        for time, payload in enumerate(each.commands, each.time):
            venue.apply(each.sender, [payload], time)
            events: list[FeedEvent] = []
            for stream in venue.seal().feed:
                start = taken.get(stream.name, 0)
                end = taken[stream.name] = start + stream.count
                events += map(decode_event, stored.get(stream.name, [])[start:end])
            if events:
                yield time, events
    refuse_later_revision(venue)
    if taken != {each.name: each.count for each in record.feed}:
        raise JournalError(
            f"record {record.number} of the journal replays to other events than it holds; "
            "check it with `spreadbook journal verify`"
        )
