"""The mark of how far the journal is durable, in a file of its own.

A segment cannot show that its own end is missing: zeroes or a cut look like one torn record,
however many they cover. The mark names a record that was synced before the mark was written, so a
journal that ends sooner is damaged. It may lag or be lost, and then it only proves less.
"""

import asyncio
from functools import partial
from typing import Final

from ..process.log import log
from .disk import Disk
from .envelope import unwrap, wrap

MARK_FILE: Final = "durable"
_HEADER: Final = b"spreadbook durable 1\n"
_NUMBER_BYTES: Final = 8
_EVERY_SECONDS: Final = 1.0


def read_mark(disk: Disk) -> int:
    """The last record that is known to have been durable, or 0."""
    try:
        with disk.open(MARK_FILE) as file:
            body = unwrap(_HEADER, file.read())
    except FileNotFoundError:
        return 0
    except OSError:
        body = None
    if body is None:
        log.warning("passed over a damaged mark", file=str(disk.path / MARK_FILE))
        return 0
    return int.from_bytes(body[:_NUMBER_BYTES], "little")


def write_mark(disk: Disk, record: int) -> None:
    """Note that this record, and all before it, are durable."""
    disk.create(MARK_FILE, wrap(_HEADER, record.to_bytes(_NUMBER_BYTES, "little")))


class Marker:
    """Brings the mark up to `durable` once a second, away from the event loop."""

    def __init__(self, disk: Disk) -> None:
        self.durable = 0
        self._disk = disk
        self._task: asyncio.Task[None] | None = None

    def start(self, durable: int) -> None:
        self.durable = durable
        self._task = asyncio.create_task(self._keep_up())

    def close(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self._disk.close()

    async def _keep_up(self) -> None:
        outcomes: asyncio.Queue[BaseException | None] = asyncio.Queue()
        marked, was_failing = 0, False
        while True:
            await asyncio.sleep(_EVERY_SECONDS)
            if (record := self.durable) == marked:
                continue
            self._disk.run(partial(write_mark, self._disk, record), outcomes.put_nowait, False)
            failure = await outcomes.get()
            if failure is None:
                marked = record
            elif not was_failing:  # no promise rests on the mark, so trading goes on
                log.warning("cannot write the journal's mark", cause=str(failure))
            was_failing = failure is not None
