"""Chooses between the file journal and the stream, whose library is loaded only if it is used."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Final

from ..config.sections import NatsSection
from ..process.extras import require_extra
from .files import FileJournal
from .interface import Journal

if TYPE_CHECKING:
    from .jetstream.journal import StreamJournal

PATIENCE_SECONDS: Final = 30  # with NATS, for all but a running server


def stream_journal(
    settings: NatsSection, folder: Path, patience: float | None = PATIENCE_SECONDS
) -> "StreamJournal":
    require_extra("nats", "nats")
    from .jetstream.journal import StreamJournal

    return StreamJournal(settings, folder, patience)


@asynccontextmanager
async def reading(folder: Path, settings: NatsSection) -> AsyncIterator[Journal]:
    """The journal for one who is not its server."""
    if not settings.servers:
        yield FileJournal.in_folder(folder)
        return
    journal = stream_journal(settings, folder)
    try:
        await journal.open_to_read()
        yield journal
    finally:
        await journal.close()
