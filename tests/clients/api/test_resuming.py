"""A subscriber has each trade once, or is told of the gap. Trades are known by their sizes."""

import asyncio
from itertools import count

import msgpack
import pytest

from spreadbook import BlockingSubscriber, Gap, ShardedSubscriber, Subscriber
from spreadbook.exchange.marketdata import replay
from spreadbook.protocol.commands import CloseDay
from support.journals import segments
from support.raw import Raw, message
from support.relay import Relay
from support.released import run_released
from support.servers import SPREAD, A, B, until

MARK, SYNCED, RESET, SUBSCRIBE, SYNC = 72, 73, 71, 70, 69


async def trade(venue, *sizes, instrument=A, price="2.00"):
    async with venue.trader("ann") as ann, venue.trader("bob") as bob:
        for size in sizes:
            await bob.sell(size, instrument, price)
            await (await ann.buy(size, instrument, price)).done()


async def sizes_seen(market, trades):
    await market.sync()
    sizes = [each.quantity for each in trades.unread]
    trades.unread.clear()
    return sizes


def through(relay, venue, **options):
    return Subscriber(relay.address, "viewer", venue.password("viewer"), **options)


async def until_synced(raw):
    events = [await raw.report()]
    while events[-1][0] != SYNCED:
        events.append(await raw.report())
    return events


async def feed_from(venue, number):
    raw = await Raw.logged_in(venue, "viewer", number, feed=True)
    raw.send(message(SUBSCRIBE, [], True))
    events = await until_synced(raw)
    raw.close()
    return raw.sequence, events


def prune(venue):
    """All but the last segment, from under the running server, as `journal prune` would."""
    for path in segments(venue.folder)[:-1]:
        path.unlink()


async def test_a_login_gets_everything_from_its_number_or_else_a_snapshot(live):
    await trade(live, 1, 2)
    first, (*whole, synced) = await feed_from(live, 1)
    last = len(whole)
    assert (first, synced) == (1, [SYNCED, last])
    marks = [(place, event[-1]) for place, event in enumerate(whole, 1) if event[0] == MARK]
    assert len(marks) > 4
    assert all(place == number for place, number in marks)
    for number in range(last - 4, last + 2):  # within a run, at its mark, and the next to be given
        assert await feed_from(live, number) == (number, [*whole[number - 1 :], synced])
    first, events = await feed_from(live, last + 2)
    assert (first, events[0][0], events[-1]) == (last + 1, RESET, synced)
    raw = await Raw.logged_in(live, "viewer", 1, feed=True)
    raw.send(message(SUBSCRIBE, [], True), message(SYNC))  # which must not overtake the replay
    assert [await until_synced(raw), await until_synced(raw)] == [[*whole, synced], [synced]]
    raw.close()


async def test_trades_and_auctions_made_after_a_restart_are_seen_once(venue):
    venue.modernize("1ms")
    async with Relay(venue.port + 1) as relay:
        market = through(relay, venue)
        async with venue.in_process():
            await market.__aenter__()
            trades, auctions = market.trades(), market.auctions()
            await trade(venue, 1)
            assert await sizes_seen(market, trades) == [1]
            await relay.cut(market)
        async with venue.in_process(), venue.trader("cat") as cat:
            await trade(venue, 2, 3)
            await cat.buy(7, SPREAD, "1.00")
            await until(lambda: venue.server.sequencer.venue.engine.deadline() is None)
            relay.up = True
            assert await sizes_seen(market, trades) == [2, 3]
            assert (await sizes_seen(market, auctions), market.gap_count) == ([7], 0)
            await market.__aexit__()


async def test_cuts_within_runs_and_replays_and_a_lost_event_lose_nothing(live):
    async with Relay(live.port + 1) as relay, through(relay, live) as market:
        trades, packets = market.trades(), count(1)
        await relay.cut(market)
        await trade(live, *range(1, 15))

        def spoil(packet):
            place = next(packets) % 24
            if place == 0:
                raise ConnectionError
            is_event = packet[2:3] == b"S" and msgpack.unpackb(packet[3:])[0] not in (MARK, SYNCED)
            return b"" if place == 11 and is_event else packet

        relay.edit, relay.up = spoil, True
        assert await sizes_seen(market, trades) == list(range(1, 15))
        assert next(packets) > 48  # so it was cut at least twice
        assert market.gap_count == 0


async def test_a_pruned_journal_gives_a_snapshot_and_a_gap_to_those_who_missed_something(venue):
    venue.set("segment-bytes", 1)
    with venue.config_file.open("a") as config:
        config.write('\n[classes.ABC]\nseries = ["ABC260717C00030000"]\n')
    async with (
        venue.in_process(),
        Relay(venue.port + 1) as relay,
        through(relay, venue, classes=["XYZ"]) as market,
        through(relay, venue, classes=["ABC"]) as quiet,
        venue.trader("cat") as cat,
    ):
        both = ShardedSubscriber([market, quiet])
        trades, reached = both.trades(), market.sequence
        await relay.cut(market, quiet)
        await trade(venue, 1)
        await cat.buy(4, B, "0.50")
        prune(venue)
        relay.up = True
        assert await sizes_seen(both, trades) == []
        assert await anext(both.gaps()) == Gap(reached + 1, venue.server.sequencer.durable_feed)
        assert (market.gap_count, quiet.gap_count, both.gap_count) == (1, 0, 1)
        assert str(market.leg_market(B).bid) == "4@0.50"
        await trade(venue, 2)
        assert await sizes_seen(both, trades) == [2]


async def test_pruning_after_the_login_gives_a_snapshot(venue):
    venue.set("segment-bytes", 1)
    async with venue.in_process():
        await trade(venue, 1)
        raw = await Raw.logged_in(venue, "viewer", 1, feed=True)
        prune(venue)
        raw.send(message(SUBSCRIBE))
        assert (raw.sequence, (await until_synced(raw))[0][0]) == (1, RESET)
        raw.close()


async def test_a_program_starts_from_a_number(live):
    await trade(live, 1, 2, 3)
    async with live.subscriber(start=1) as market:
        one, two, three = market.trades().unread
    assert [each.quantity for each in (one, two, three)] == [1, 2, 3]

    def read_from(start):
        with BlockingSubscriber.from_folder(live.folder, start=start) as market:
            return list(market.trades(timeout=0.05)), list(market.gaps(timeout=0.05))

    assert await asyncio.to_thread(read_from, two.sequence) == ([two, three], [])
    async with live.subscriber(start=two.sequence + 1) as market:
        await trade(live, 4)
        assert await sizes_seen(market, market.trades()) == [3, 4]
    async with live.subscriber(start=10**6) as market:
        assert await anext(market.gaps()) == Gap(10**6, market.sequence)
    with pytest.raises(ValueError, match="from 1 up"):
        live.subscriber(start=0)


async def test_a_past_trade_that_can_no_longer_be_named_is_a_gap(live):
    await trade(live, 1, 2)
    async with live.trader("ops") as ops:
        await ops._session.ask(CloseDay(0, "2026-07-17"))  # the series expires
    async with live.subscriber(start=1) as market:
        one, two = market.trades().unread
    assert one.instrument == A
    assert A not in market.series()
    async with live.subscriber(start=two.sequence) as market:
        assert list(market.gaps().unread) == [Gap(two.sequence, two.sequence)]
        assert not market.trades().unread


@pytest.mark.parametrize("most_waiting", [0, 1 << 20], ids=["read again", "kept in memory"])
async def test_a_replay_meets_the_live_feed_while_trading_goes_on(live, monkeypatch, most_waiting):
    monkeypatch.setattr(replay, "_TURN_BYTES", 1)
    monkeypatch.setattr(replay, "_MOST_WAITING_BYTES", most_waiting)
    async with Relay(live.port + 1) as relay, through(relay, live) as market:
        trades = market.trades()
        await relay.cut(market)
        await trade(live, *range(1, 60))
        relay.up = True
        async with live.trader("ann") as ann, live.trader("bob") as bob:
            for size in count(60):
                await asyncio.gather(bob.sell(size, A, "2.00"), ann.buy(size, A, "2.00"))
                if market.connected or size == 500:
                    break
        assert await sizes_seen(market, trades) == list(range(1, size + 1))
        assert (market._feed.reconnects, market.gap_count) == (1, 0)


RELEASED = f"""
import sys, time
from clients import BlockingSubscriber, BlockingTrader

market = BlockingSubscriber(sys.argv[2], "viewer", sys.argv[3])
trades = market.trades(timeout=10)
ann, bob = (BlockingTrader.from_folder(sys.argv[1], user) for user in ("ann", "bob"))
bob.sell(5, "{A}", "2.00")
while not market._inner._feed.reconnects:
    time.sleep(0.01)
ann.buy(2, "{A}", "2.00")
print(next(trades).quantity, market.leg_market("{A}").offer)
"""


@pytest.mark.slow
async def test_a_released_subscriber_comes_back_by_a_snapshot(live, tmp_path):
    async with Relay(live.port + 1) as relay, live.subscriber() as market:
        arguments = RELEASED, live.folder, relay.address, live.password("viewer")
        running = asyncio.create_task(asyncio.to_thread(run_released, tmp_path / "old", *arguments))
        await until(lambda: market.leg_market(A).offer or running.done())
        await relay.cut()
        relay.up = True
        assert await running == "2 3@2.00\n"
