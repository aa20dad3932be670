"""What becomes of a command when the line goes down, its caller gives up, or another trades."""

import asyncio

import pytest

from spreadbook import BlockingTrader, ConnectionFailed, ShardedTrader, Subscriber, Trader
from support.fix import FixClient
from support.raw import Raw, message
from support.relay import Relay
from support.servers import QUOTES, A, B, until


@pytest.fixture
async def relay(live):
    async with Relay(live.port) as relay:
        relay.trader = lambda user: Trader(relay.address, user, live.password(user))
        yield relay


def commands_applied(live):
    return live.server.sequencer.venue.commands


async def bids(live):
    async with live.subscriber() as market:
        return [str(level) for level in market.depth(A).bids]


@pytest.mark.parametrize("sharded", [False, True])
async def test_commands_that_are_given_up_on_offline_are_never_sent(live, relay, sharded):
    long_quote = {f"XYZ260717P{strike:05}000": ((1, "1.00"), None) for strike in range(1, 700)}
    async with relay.trader("mm1") as own:
        maker, before = ShardedTrader([own]) if sharded else own, commands_applied(live)
        await relay.cut(own)
        first = asyncio.create_task(maker.buy(1, A, "1.00"))
        calls = maker.buy(7, A, "1.00"), maker.quote(long_quote), maker.kill(), maker.cancel_all()
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*calls), 0.02)
        last = asyncio.create_task(maker.buy(2, A, "1.00"))
        relay.up = True
        assert [(await first).quantity, (await last).quantity] == [1, 2]
        assert commands_applied(live) == before + 2
    assert await bids(live) == ["3@1.00"]


async def test_a_command_cancelled_in_the_turn_that_made_it_is_never_sent(live):
    async with live.trader("ann") as ann:
        buying = asyncio.create_task(ann.buy(7, A, "1.00"))
        await asyncio.sleep(0)
        buying.cancel()
        await ann.buy(1, A, "1.00")
    assert await bids(live) == ["1@1.00"]


async def test_a_command_that_was_lost_and_given_up_on_is_not_sent_again(live, relay):
    async with relay.trader("ann") as ann:
        relay.loses_commands = True
        unwanted, wanted = (asyncio.create_task(ann.buy(n, A, "1.00")) for n in (7, 1))
        await until(lambda: relay.lost)
        unwanted.cancel()
        await relay.cut(ann)
        relay.up = True
        await wanted
    assert await bids(live) == ["1@1.00"]


async def test_a_blocking_call_that_timed_out_offline_is_never_sent(live, relay):
    ann = await asyncio.to_thread(BlockingTrader, relay.address, "ann", live.password("ann"))
    await relay.cut(ann)
    ann._runner.timeout = 0.02  # only now, so that the login has as long as it needs
    with pytest.raises(TimeoutError):
        await asyncio.to_thread(ann.buy, 7, A, "1.00")
    relay.up, ann._runner.timeout = True, 30
    await asyncio.to_thread(ann.buy, 1, A, "1.00")
    await asyncio.to_thread(ann.close)
    assert await bids(live) == ["1@1.00"]


async def by_library(live, count):
    async with live.trader("ann") as other:
        for _ in range(count):
            await other.sell(9, B, "2.00")


async def by_fix(live, count):
    async with FixClient(live, "ann") as other:
        for n in range(count):
            await other.ask("D", f"11={n}|55={B}|54=2|38=9|40=2|44=2.00|60=NOW")


async def by_counting_in_ones(live, count):
    other = await Raw.logged_in(live, "ann")
    for n in range(1, count + 1):
        other.send(message(1, other.welcome[1] + n, other.welcome[2] + n, B, "sell", 9, 20_000))
        await other.report()
    other.close()


@pytest.mark.parametrize("other", [by_library, by_fix, by_counting_in_ones])
@pytest.mark.parametrize(("written", "count"), [(False, 1), (True, 1), (True, 2), (True, 4)])
async def test_nobody_gets_another_programs_answer(live, relay, other, written, count):
    async with relay.trader("ann") as ann:
        await ann.sync()
        relay.loses_commands = True
        if not written:
            await relay.cut(ann)
        calls = ann.buy(3, A, "1.00"), ann.cancel_all(), ann.buy(4, A, "1.00")
        outcomes = asyncio.gather(*calls, return_exceptions=True)
        await until(lambda: relay.lost or not written)
        await relay.cut(ann)
        await other(live, count)
        relay.up = True
        assert [type(each) for each in await outcomes] == [ConnectionFailed] * 3
        assert ann.orders == {}
    assert await bids(live) == []


async def test_an_answer_that_was_lost_still_reaches_its_own_caller(live, relay):
    async with relay.trader("ann") as ann:
        relay.loses_reports = True
        buying = asyncio.create_task(ann.buy(3, A, "1.00"))
        await until(lambda: relay.lost)
        await relay.cut(ann)
        relay.up = True
        assert ((await ann.buy(1, A, "1.00")).quantity, (await buying).quantity) == (1, 3)
    assert await bids(live) == ["4@1.00"]


async def test_after_sync_the_books_show_what_was_applied_even_before_it_is_durable(live):
    async with live.trader("mm1") as maker, live.subscriber() as market:
        for size in range(1, 30):
            applied = commands_applied(live)
            quoting = asyncio.create_task(maker.quote({A: ((size, "1.00"), None)}))
            while commands_applied(live) == applied:
                await asyncio.sleep(0)
            await asyncio.gather(market.sync(), market.sync())
            assert market.leg_market(A).bid.size == size
            await quoting
        assert market._feed.reconnects == 0
    with pytest.raises(ConnectionFailed):
        await market.sync()


async def test_a_sync_outlives_its_connection(live):
    async with (
        Relay(live.port + 1) as relay,
        Subscriber(relay.address, "bob", live.password("bob")) as market,
        live.trader("mm1") as maker,
    ):
        relay.loses_commands = True
        lost = asyncio.create_task(market.sync())
        await until(lambda: relay.lost)
        await relay.cut(market)
        await maker.quote(QUOTES)
        offline = asyncio.create_task(market.sync())
        relay.up = True
        await asyncio.gather(lost, offline)
        assert str(market.leg_market(A)) == "10@2.20 | 10@2.40"
