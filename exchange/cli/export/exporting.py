"""Replays a journal into a new folder of tables, with a bounded number of rows in memory."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Final

from ...engine.snapshot.display import display
from ...journal.interface import Journal
from ...process.errors import UserError
from ...process.extras import require_extra
from ...process.syncing import sync_file
from ...sequencing.recovery import oldest_state
from ..output.drafts import whole_or_not_at_all
from ..output.progress import progress_bar
from .commands import events_by_command
from .files import FORMATS, Writer
from .market import Market
from .tables import TABLES, Row, Table

ROWS_AT_A_TIME: Final = 32_768  # of one table, and so also the size of Parquet's row groups


class _Output:
    """One table's rows on their way to its file."""

    def __init__(self, writer: Writer) -> None:
        self.count = 0
        self._writer = writer
        self._waiting: list[Row] = []

    def add(self, row: Row) -> None:
        self.count += 1
        self._waiting.append(row)
        if len(self._waiting) >= ROWS_AT_A_TIME:
            self.flush()

    def flush(self) -> None:
        if self._waiting:
            self._writer.write(self._waiting)
            self._waiting = []


async def export(journal: Journal, to: Path, file_format: str) -> dict[Path, int]:
    """Gives each file that was written, and its number of rows."""
    if file_format == "parquet":
        require_extra("parquet", "pyarrow")
    if os.path.lexists(to):
        raise UserError(f"{to} exists, and an export overwrites nothing; name a new one with --to")
    with whole_or_not_at_all(to) as draft, ExitStack() as files:
        outputs = {
            table.name: files.enter_context(_output(draft, table, file_format)) for table in TABLES
        }
        await _replay_into(outputs, journal)
    return {to / f"{name}.{file_format}": output.count for name, output in outputs.items()}


@contextmanager
def _output(folder: Path, table: Table, file_format: str) -> Iterator[_Output]:
    with (folder / f"{table.name}.{file_format}").open("wb") as file:
        with closing(FORMATS[file_format](file, table)) as writer:
            output = _Output(writer)
            yield output
            output.flush()
        file.flush()
        sync_file(file.fileno())


async def _replay_into(outputs: dict[str, _Output], journal: Journal) -> None:
    def add(rows: Iterable[tuple[Table, Row]]) -> None:
        for table, row in rows:
            outputs[table.name].add(row)

    venue, market = await oldest_state(journal), Market()
    first, core = venue.records + 1, venue.engine.core
    if first > 1:
        note = f"the journal is pruned, so this starts from the snapshot of record {first - 1:,}"
        print(note, file=sys.stderr)
    for option_class in core.listings.classes.values():
        add(market.rows(venue.time, display(core, option_class)))
    async with progress_bar(journal, first) as bar:
        async for record in journal.read(first):
            for time, events in events_by_command(venue, record):
                add(market.rows(time, events))
            bar.reach(record)
