"""Closes each day at the config's time, and makes up a close that the server was down for."""

import asyncio
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from spreadbook.protocol.commands import CloseDay
from spreadbook.protocol.settings import SECOND

from ..config.sections import CloseSection
from ..process.log import log
from .sequencer import Sequencer


class DailyClose:
    def __init__(self, section: CloseSection, sequencer: Sequencer, since: int) -> None:
        self._at = section.time_of_day
        self._zone = ZoneInfo(section.zone)
        self._sequencer = sequencer
        self._checked = since or sequencer.wall_clock()

    def check(self) -> None:
        now = self._sequencer.wall_clock()
        due = self._latest_close(now)
        day = due.date().isoformat()
        is_closed = self._sequencer.venue.engine.core.listings.closed_through == day
        if due.timestamp() * SECOND > self._checked and not is_closed:
            log.info("closing the day", day=day)
            self._sequencer.submit_own(CloseDay(0, day))
        self._checked = max(self._checked, now)

    async def run(self) -> None:
        while True:
            await asyncio.sleep(0.2)  # polled, so that a stepped clock is followed
            self.check()

    def _latest_close(self, now: int) -> datetime:
        moment = datetime.fromtimestamp(now // SECOND, UTC)
        today = moment.astimezone(self._zone).date()
        close = datetime.combine(today, self._at, self._zone)
        return close if close <= moment else close - timedelta(days=1)
