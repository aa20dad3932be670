"""What a simulated stock has done. A sandbox stores it: add fields only with defaults."""

from datetime import date, datetime
from itertools import groupby

from msgspec import Struct

from spreadbook.protocol.settings import SECOND

from .greeks import NEW_YORK

MINUTE = 60 * SECOND
_KEPT_MINUTES = 1_000  # Older moves are merged by day, so that the stored state stays small.


class Move(Struct, array_like=True):
    """All that the price did in one minute, or in one day long ago."""

    time: int  # of the last change
    high: int
    low: int
    close: int


class StockPath(Struct):
    started_at: int
    first_spot: int
    first_volatility: float
    moves: list[Move] = []

    @property
    def spot(self) -> int:
        return self.moves[-1].close if self.moves else self.first_spot

    def note(self, now: int, spot: int) -> None:
        if spot == self.spot:
            return
        last = self.moves[-1] if self.moves else None
        move = Move(max(now, last.time if last else self.started_at), spot, spot, spot)
        if last and last.time // MINUTE == move.time // MINUTE:
            self.moves[-1] = _merged([last, move])
            return
        self.moves.append(move)
        if len(self.moves) % _KEPT_MINUTES == 0:
            days = groupby(self.moves[:-_KEPT_MINUTES], lambda each: day_of(each.time))
            self.moves[:-_KEPT_MINUTES] = [_merged(list(moves)) for _, moves in days]


def day_of(time: int) -> date:
    """The date in New York."""
    return datetime.fromtimestamp(time // SECOND, NEW_YORK).date()


def _merged(moves: list[Move]) -> Move:
    high, low = max(each.high for each in moves), min(each.low for each in moves)
    return Move(moves[-1].time, high, low, moves[-1].close)
