"""Verifying and pruning a journal. Both may be done while its server runs."""

from collections.abc import Callable

from ..journal.interface import Journal
from ..journal.records import JournalError, Record
from .image import BadSnapshot, dump_venue, load_venue
from .recovery import first_good_snapshot, replay_checked
from .venue import Venue


async def verify(journal: Journal, progress: Callable[[Record], None]) -> Venue:
    """Replay all that is kept, and compare every event and snapshot. Raises JournalError."""
    first = await journal.first_record()
    numbers = [number for number in await journal.snapshots() if number >= first - 1]
    # Read now, since a running server removes old ones.
    snapshots = {number: await journal.load_snapshot(number) for number in numbers}
    if first > 1 and not numbers:
        raise JournalError(f"the journal begins at record {first}, with no snapshot to start from")
    venue = Venue() if first == 1 else _load(numbers[0], snapshots.pop(numbers[0]))
    async for record in journal.read(first):
        progress(record)
        if record.number > venue.records:
            replay_checked(venue, record)
        stored = snapshots.pop(record.number, None)
        if stored is not None and dump_venue(_load(record.number, stored)) != dump_venue(venue):
            raise JournalError(f"snapshot {record.number} is not what the records before it make")
    if snapshots:
        raise JournalError(f"the journal ends before record {min(snapshots)}, which has a snapshot")
    await journal.check_end()
    return venue


async def prune(journal: Journal) -> int:
    """Remove what two good snapshots both make needless. Gives the first record that is left."""
    numbers = (await journal.snapshots())[::-1]
    newest = await first_good_snapshot(journal, numbers)
    older = [number for number in numbers if newest and number < newest.records]
    fallback = await first_good_snapshot(journal, older)
    if fallback is not None:
        await journal.prune(fallback.records + 1)
    return await journal.first_record()


def _load(number: int, data: bytes) -> Venue:
    try:
        return load_venue(data)
    except BadSnapshot as error:
        raise JournalError(
            f"snapshot {number} is damaged ({error}); the server passes over it, so remove it"
        ) from None
