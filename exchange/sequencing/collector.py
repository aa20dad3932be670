"""Keeps Python's garbage collector from stopping a server for long.

Compiled, it never sees an order. But a strategy's book is some twenty objects that it does see,
so as books grow in number they are frozen: put where no collection looks. Frozen objects are still
freed when nothing refers to them. Those in cycles wait for the day's close.
"""

import gc
from typing import Final

from ..journal.records import Record
from .sequencer import Sequencer

_BOOKS_AT_A_TIME: Final = 500


def calm_the_collector(sequencer: Sequencer) -> None:
    """For a process that only serves."""
    sequencer.listeners.append(_Freezer(sequencer).consider)


class _Freezer:
    def __init__(self, sequencer: Sequencer) -> None:
        self._listings = sequencer.venue.engine.core.listings
        self._begin_afresh()  # an earlier server of this process may be garbage now

    def consider(self, record: Record) -> None:
        if self._listings.closed_through != self._day:
            self._begin_afresh()
        # Only a new high counts, so books that come and go do not pile up as frozen garbage.
        elif len(self._listings.strategies) >= self._books + _BOOKS_AT_A_TIME:
            self._freeze()

    def _begin_afresh(self) -> None:
        self._day = self._listings.closed_through
        gc.unfreeze()
        self._freeze()

    def _freeze(self) -> None:
        self._books = len(self._listings.strategies)
        gc.collect()
        gc.freeze()
