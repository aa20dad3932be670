"""Tells whoever waits how far a pass over the journal has come, on standard error."""

import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Final

from ...journal.interface import Journal
from ...journal.records import Record

_REDRAW_SECONDS: Final = 0.2


class Progress:
    """A line on standard error every couple of seconds, so a short run prints none."""

    def __init__(self) -> None:
        self.commands = 0
        self._shown_at = time.monotonic()

    def __call__(self, record: Record) -> None:
        self.commands += sum(len(each.commands) for each in record.inputs)
        if time.monotonic() - self._shown_at >= 2:
            self._shown_at = time.monotonic()
            print(f"record {record.number:,}, {self.commands:,} commands", file=sys.stderr)


class Bar:
    """A progress bar that shows nothing, for when standard error is not a terminal."""

    def reach(self, record: Record) -> None:
        """Note that the record has been dealt with."""

    def make_way(self) -> None:
        """Call this before writing to standard output, which may be the same terminal."""


class _TerminalBar(Bar):
    def __init__(self, first: int, last: int) -> None:
        from rich.console import Console
        from rich.progress import Progress as Display

        self.display = Display(
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self.display.add_task("reading the journal", total=last - first + 1)
        self._first = first
        self._shares_terminal = sys.stdout.isatty()
        self._due = 0.0

    def reach(self, record: Record) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due = now + _REDRAW_SECONDS
            self.display.update(self._task, completed=record.number - self._first + 1)
            self.display.start()
            self.display.refresh()

    def make_way(self) -> None:
        if self._shares_terminal:
            self.erase()
            self._due = time.monotonic() + _REDRAW_SECONDS  # it returns once the output pauses

    def erase(self) -> None:
        if self.display.live.is_started:
            self.display.stop()


@asynccontextmanager
async def progress_bar(journal: Journal, first: int) -> AsyncIterator[Bar]:
    """A bar for a pass from record `first` to the end. It is erased however the pass ends."""
    if not sys.stderr.isatty():
        yield Bar()
        return
    bar = _TerminalBar(first, await journal.last_record())
    try:
        yield bar
    finally:
        bar.erase()
