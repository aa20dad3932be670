"""A venue's state as bytes, and back. This is the format of a snapshot."""

from typing import Final

import msgspec
from msgspec import Struct

from ..engine.snapshot.saving import restore, save
from ..engine.state.saved import SavedEngine
from ..fix.orders.state import SessionState
from ..journal.envelope import unwrap, wrap
from .index import Signpost
from .venue import Venue

HEADER: Final = b"spreadbook snapshot 1\n"


class BadSnapshot(Exception):
    pass


class Image(Struct):
    time: int
    records: int
    commands: int
    report_counts: dict[str, int]
    event_counts: dict[str, int]
    signposts: dict[str, list[Signpost]]
    engine: SavedEngine
    fix: dict[str, SessionState] = {}
    feed_sequence: int = 0


def dump_venue(venue: Venue) -> bytes:
    image = Image(
        venue.time,
        venue.records,
        venue.commands,
        venue.report_counts,
        venue.event_counts,
        venue.index.signposts,
        save(venue.engine.core),
        venue.fix.states,
        venue.feed_sequence,
    )
    return wrap(HEADER, msgspec.msgpack.encode(image))


def load_venue(data: bytes) -> Venue:
    if not data.startswith(HEADER):
        raise BadSnapshot("it does not begin as a snapshot of version 1 does")
    if (body := unwrap(HEADER, data)) is None:
        raise BadSnapshot("it fails its checksum")
    image = msgspec.msgpack.decode(body, type=Image)
    venue = Venue()
    venue.time, venue.records, venue.commands = image.time, image.records, image.commands
    venue.report_counts, venue.event_counts = image.report_counts, image.event_counts
    venue.feed_sequence = image.feed_sequence
    venue.index.signposts = image.signposts
    venue.fix.states = image.fix
    restore(venue.engine.core, image.engine)
    return venue
