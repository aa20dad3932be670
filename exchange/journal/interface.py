"""What the server needs of a place to keep records and snapshots."""

from collections.abc import AsyncIterator, Callable
from typing import Protocol, runtime_checkable

from .records import Record

Done = Callable[[BaseException | None], None]


class Journal(Protocol):
    async def open(self) -> None:
        """Become the journal's server and check it, changing nothing. Readers skip this."""

    async def check_end(self) -> None:
        """Raise JournalError if the last record is spoilt, which `read` passes over in silence."""

    async def begin_writing(self) -> None:
        """Make what recovery has read durable, and get ready to append after it."""

    def append(self, record: Record, done: Done) -> None:
        """Call `done` on the event loop once the record is durable. One at a time.

        That may be before this returns.
        """

    async def first_record(self) -> int:
        """The number of the oldest record that has not been pruned."""

    async def last_record(self) -> int:
        """About where the journal ends now, which is good enough to show a reader's progress."""

    def read(self, first: int, last: int | None = None) -> AsyncIterator[Record]:
        """Records in order, checked. Raises JournalError if any of them is missing or damaged."""

    async def snapshots(self) -> list[int]:
        """The records after which snapshots were taken, oldest first."""

    async def load_snapshot(self, number: int) -> bytes: ...

    async def save_snapshot(self, number: int, data: bytes) -> None: ...

    async def remove_snapshot(self, number: int) -> None: ...

    async def prune(self, before: int) -> None:
        """Remove records before that number, as far as is convenient."""

    async def close(self) -> None: ...


@runtime_checkable
class SharedJournal(Journal, Protocol):
    """One that several servers open at once. Only the one that leads may append."""

    @property
    def is_cut_off(self) -> bool:
        """Whether it has been out of reach for so long that clients should try another server."""

    async def claim_if_vacant(
        self, next_record: int, lost: Callable[[BaseException], None]
    ) -> bool:
        """Lead, if nobody does. However the lead is gained, `lost` is called if it is lost."""

    def follow(self, next_record: int) -> AsyncIterator[Record]:
        """The leader's records as they become durable. It ends when this server leads."""

    async def resign(self) -> None: ...
