"""The one way that a venue comes to be: the newest good snapshot, then the records after it.

A first start is the same path with nothing to read.
"""

from typing import Any, Final

from msgspec.msgpack import decode

from spreadbook.protocol.framing import payloads_of

from ..engine.state.revisions import LATEST
from ..journal.interface import Journal
from ..journal.records import JournalError, Record, Stream
from ..process.log import log
from .image import BadSnapshot, dump_venue, load_venue
from .venue import Venue

SNAPSHOTS_KEPT: Final = 3


async def recover(journal: Journal, last: int | None = None) -> tuple[Venue, int]:
    """The venue after record `last`, and how many of its commands came from a snapshot."""
    numbers = [n for n in await journal.snapshots() if last is None or n <= last]
    venue = await first_good_snapshot(journal, numbers[::-1]) or Venue()
    from_snapshot = venue.commands
    async for record in journal.read(venue.records + 1, last):
        replay_checked(venue, record)
    refuse_later_revision(venue)
    return venue, from_snapshot


async def oldest_state(journal: Journal) -> Venue:
    """The earliest venue that the journal can be replayed from: a new one, unless it is pruned."""
    first = await journal.first_record()
    if first <= 1:
        return Venue()
    usable = [number for number in await journal.snapshots() if number >= first - 1]
    venue = await first_good_snapshot(journal, usable)
    if venue is None:
        raise JournalError(f"the journal begins at record {first}, with no snapshot to start from")
    return venue


async def first_good_snapshot(journal: Journal, numbers: list[int]) -> Venue | None:
    for number in numbers:
        try:
            return load_venue(await journal.load_snapshot(number))
        except (BadSnapshot, OSError) as error:
            log.warning("passed over a damaged snapshot", record=number, cause=str(error))
    return None


def replay_checked(venue: Venue, stored: Record) -> None:
    """Replay a record, and insist that it causes what it caused when people were told."""
    today = venue.replay(stored)
    refuse_later_revision(venue)
    if today != stored and not (
        _extends(today.reports, stored.reports) and _extends(today.feed, stored.feed)
    ):
        raise JournalError(
            f"record {stored.number} of the journal replays to other events than it holds; "
            "start the release that wrote it and stop it cleanly, which leaves a snapshot"
        )


async def take_snapshot(journal: Journal, number: int) -> None:
    venue, _ = await recover(journal, number)
    await save_snapshot(journal, venue)


async def save_snapshot(journal: Journal, venue: Venue) -> None:
    await journal.save_snapshot(venue.records, dump_venue(venue))
    first = await journal.first_record()
    usable = [number for number in await journal.snapshots() if number >= first - 1]
    # After pruning, the oldest one is where `journal verify` starts from, so it stays too.
    kept = usable[-SNAPSHOTS_KEPT:] + (usable[:1] if first > 1 else [])
    for number in await journal.snapshots():
        if number not in kept:
            await journal.remove_snapshot(number)


def refuse_later_revision(venue: Venue) -> None:
    if venue.engine.core.revision > LATEST:
        raise JournalError("a later release has written to this journal; install that release")


def _extends(today: list[Stream], stored: list[Stream]) -> bool:
    """Whether the streams differ only by fields that have been appended to messages since."""
    return _starts_with(_plain(today), _plain(stored), may_grow=False)


def _plain(streams: list[Stream]) -> list[Any]:
    return [[s.name, s.first, s.count, *map(decode, payloads_of(s.frames))] for s in streams]


def _starts_with(today: Any, stored: Any, may_grow: bool = True) -> bool:
    if not isinstance(today, list) or not isinstance(stored, list):
        return bool(today == stored)
    fits = len(today) >= len(stored) if may_grow else len(today) == len(stored)
    return fits and all(map(_starts_with, today, stored))
