"""The floor through the client library: roles, what each party learns, and restarts."""

import asyncio
import time
from decimal import Decimal

import pytest

from spreadbook import Refusal
from spreadbook.protocol.settings import SECOND
from support.servers import QUOTES, SPREAD, A, until


class Clock:
    """The wall clock, with jumps."""

    skipped = 0

    def __call__(self):
        return time.time_ns() + self.skipped

    def skip(self, seconds):
        self.skipped += seconds * SECOND


@pytest.mark.parametrize(
    "attempt",
    [
        lambda cat: cat.quote(QUOTES),
        lambda cat: cat.respond(1, (1, "1.00"), None),
        lambda cat: cat.join(1, 1),
        lambda cat: cat.request_market(1, A),
        lambda cat: cat.release(1),
        lambda cat: cat.buy(1, A, "1.00", capacity="customer"),
        lambda cat: cat.cross("buy", 1, A, "1.00", capacity="customer"),
    ],
)
async def test_a_plain_trader_has_no_other_role(live, attempt):
    async with live.trader("cat") as cat:
        with pytest.raises(Refusal, match="not_permitted"):
            await attempt(cat)


async def test_only_brokers_work_or_facilitate_and_they_do_not_respond(live):
    async with live.trader("fb") as broker, live.trader("mm1") as maker:
        request = await broker.request_market(50, A)
        with pytest.raises(Refusal, match="not_permitted"):
            await broker.respond(request.ref, (1, "1.00"), None)
        stolen = type(request)(maker, request.id)
        for attempt in stolen.facilitate("buy", "1.00"), stolen.work(1):
            with pytest.raises(Refusal, match="not_permitted"):
                await attempt


async def test_a_floor_order_is_seen_by_brokers_alone_until_it_is_released(live):
    async with (
        live.trader("ann") as ann,
        live.trader("fb") as broker,
        live.trader("mm1") as maker,
        live.subscriber() as market,
    ):
        events = market.events()
        order = await ann.sell(5, f"-{A} +XYZ260717C00035000", "-1.00", floor=True)
        await order.replace(6, "-1.05")
        await asyncio.gather(broker.sync(), maker.sync())
        (seen,) = broker.floor_orders.values()
        assert (seen.side, seen.open, seen.price) == ("sell", 6, Decimal("-1.05"))
        assert (maker.floor_orders, order.on_floor) == ({}, True)

        await broker.release(seen.ticket)
        assert type(await anext(events)).__name__ == "StrategyDefined"  # the first that it hears
        await ann.sync()
        assert (broker.floor_orders, order.on_floor) == ({}, False)
        assert str(market.depth(SPREAD).bids[0]) == "6@1.05"


@pytest.mark.parametrize("snapshots", [True, False], ids=["from a snapshot", "by replay"])
async def test_a_facilitation_and_a_cross_outlive_restarts(venue, snapshots):
    clock = Clock()
    venue.set("crowd-time", "10m")
    venue.set("request-life", "1h")
    venue.edit("[classes.XYZ]\n", '[classes.XYZ]\ncross-time = "19m"\n')
    broker, maker, ann = (venue.trader(user) for user in ("fb", "mm2", "ann"))
    market = venue.subscriber()

    def between_runs():
        for snapshot in [] if snapshots else venue.folder.glob("journal/*.snapshot"):
            snapshot.unlink()
        clock.skip(600)

    async with venue.in_process(clock):
        for client in broker, maker, ann, market:
            await client.__aenter__()
        changes = market.request_changes()
        request = await broker.request_market(100, SPREAD)
        crossed = await ann.cross("buy", 7, "XYZ260717P00030000", "1.00")
        asked = await anext(changes)
        assert (asked.instrument, asked.quantity, asked.side) == (SPREAD, 100, None)
        await maker.respond(asked.ref, (10, "1.00"), (10, "1.20"))
    between_runs()
    async with venue.in_process(clock):
        order = await request.facilitate("buy", "1.20")
        named = await anext(changes)
        assert (str(request.crowd), named.side, named.open) == ("10@1.00 | 10@1.20", "buy", 60)
        await maker.join(asked.ref, 25)
    between_runs()
    async with venue.in_process(clock):
        fills = [(fill.quantity, fill.late) for fill in await order.done()]
        assert fills == [(40, False), (25, True), (35, True)]
        assert [fill.quantity for fill in await crossed.done()] == [7]
        await until(lambda: market.requests() == [])
        for client in broker, maker, ann, market:
            await client.__aexit__()


async def test_timers_fire_with_no_command_to_prompt_them(venue):
    venue.edit("[classes.XYZ]\n", '[classes.XYZ]\ncross-time = "50ms"\n')
    async with venue.in_process(), venue.trader("ann") as ann:
        order = await ann.cross("sell", 3, A, "2.00")
        assert (await order.fill()).quantity == 3
