"""The exchange's time. It is the wall clock's, except that it never stands still or goes back.

When the wall clock is set back, timers and makers' windows must still run at the right speed. So
this clock carries on from where it was, a little slow, until the wall clock has caught up.
"""

import time
from collections.abc import Callable
from typing import Final

Clock = Callable[[], int]  # nanoseconds

_SLOWER_BY_ONE_IN: Final = 100


class SteadyClock:
    def __init__(self, wall: Clock, monotonic: Clock = time.monotonic_ns) -> None:
        self._wall = wall
        self._monotonic = monotonic
        self._latest = 0
        self._read_at = monotonic()

    def __call__(self) -> int:
        wall, now = self._wall(), self._monotonic()
        passed, self._read_at = now - self._read_at, now
        self._latest = max(wall, self._latest + passed - passed // _SLOWER_BY_ONE_IN)
        return self._latest

    def carry_on_from(self, latest: int) -> None:
        """The journal has reached this time, which another clock may have given."""
        self._latest = max(self(), latest)
