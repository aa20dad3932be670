"""Copies a file journal to an empty stream. Until it is whole, no server will start from it."""

import secrets
from collections.abc import Callable

from ..files import FileJournal
from ..records import JournalError, Record
from .entries import Entry, Term, split
from .journal import StreamJournal


async def move(
    files: FileJournal, stream: StreamJournal, progress: Callable[[Record], None]
) -> int:
    """Gives the last record's number."""
    await files.lock_and_check()
    await stream.create()
    sequence, writer = await _make_room(stream), secrets.token_hex(8)

    async def add(entry: Entry) -> None:
        nonlocal sequence
        if not await stream.chain.add(entry, sequence):
            raise JournalError("a server is writing to the stream; stop it, and move again")
        sequence += 1

    next_record = await files.first_record()
    await add(Entry(writer, Term.MOVING, next_record))
    async for record in files.read(next_record):
        progress(record)
        for entry in split(record, writer, Term.MOVING, stream.cluster.part_bytes):
            await add(entry)
        next_record += 1
    for number in await files.snapshots():
        await stream.save_snapshot(number, await files.load_snapshot(number))
    files.mark_in_nats(stream.chain.name)
    await add(Entry(writer, Term.RESIGNED, next_record))
    return next_record - 1


async def _make_room(stream: StreamJournal) -> int:
    """Clears away a move that was cut short. Gives the stream's last sequence number."""
    sequence, last = await stream.chain.last()
    if last is not None:
        if last.term != Term.MOVING:
            raise JournalError(
                f"the stream {stream.chain.name} holds a journal already; serve that one, or name "
                "another stream in the [nats] section of the config"
            )
        for number in await stream.snapshots():
            await stream.remove_snapshot(number)
        await stream.chain.cut(sequence + 1)
    return sequence
