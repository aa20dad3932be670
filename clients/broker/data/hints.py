"""Explains an empty reply on standard error, since Alpaca's replies have no place for a reason."""

import logging
from collections.abc import Iterable
from datetime import date
from typing import Final

from spreadbook.protocol.reasons import quoted

from ...pricing.stock_path import day_of
from ..venue import Venue

_MOST_HINTS: Final = 20
_log = logging.getLogger(__name__)


class Hints:
    """Each is given once, as a bot may ask in a loop."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._given: set[str] = set()

    def check_underlyings(self, names: Iterable[str]) -> None:
        classes = self._venue.books.classes
        for name in names:
            if name not in classes:
                cure = "; a sandbox takes --symbol or --chain" if self._venue.sandbox else ""
                self._give(f"{quoted(name)} is not listed here{cure}")

    async def check_first_expiry(self, first: date | None) -> None:
        """Call it if no contract matched. The bot may have counted from the computer's date."""
        if first is not None and self._venue.sandbox is not None:
            today, computers = day_of(await self._venue.now()), date.today()
            if (computers - today).days > 1 and first >= computers:
                self._give(
                    f"no contract has the expiry asked for. The sandbox's date is {today} and "
                    "this computer's is later; take the date from get_clock(), or start a new "
                    "sandbox on a made-up chain with --start today"
                )

    def _give(self, hint: str) -> None:
        if hint not in self._given and len(self._given) < _MOST_HINTS:
            self._given.add(hint)
            _log.warning("Broker API: %s", hint)
