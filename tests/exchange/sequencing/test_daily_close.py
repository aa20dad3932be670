import asyncio
from datetime import datetime

import pytest

from support.servers import A


class Clock:
    def set(self, moment):
        self.now = int(datetime.fromisoformat(moment).timestamp()) * 10**9

    def __call__(self):
        return self.now


@pytest.fixture
def clock(venue):
    venue.edit("# [close]", '[close]\nat = 16:15:00\nzone = "America/New_York"')
    return Clock()


@pytest.mark.parametrize(("day", "hour"), [("2026-03-06", 21), ("2026-03-09", 20)])
async def test_the_day_closes_at_the_zones_time_winter_and_summer(venue, clock, day, hour):
    clock.set(f"{day}T{hour}:14:59Z")
    async with venue.in_process(clock), venue.trader("ann") as ann:
        order = await ann.buy(1, A, "1.00")
        await asyncio.sleep(0.3)
        assert order.status == "open"
        clock.set(f"{day}T{hour}:15:00Z")
        assert (await order.done(), order.cause) == ([], "close")
        order = await ann.buy(1, A, "1.00")
        await asyncio.sleep(0.3)
        assert order.status == "open"


async def test_a_close_that_was_missed_is_made_up_once(venue, clock):
    sizes = []
    for moment in (
        "2026-03-09T15:00Z",
        "2026-03-09T16:00Z",
        "2026-03-11T15:00Z",
        "2026-03-11T16:00Z",
    ):
        clock.set(moment)
        async with venue.in_process(clock), venue.trader("ann", replay=True) as ann:
            sizes.append(len(ann.orders))
            await ann.buy(1, A, "1.00")
    assert sizes == [0, 1, 0, 1]
