import asyncio
from contextlib import AsyncExitStack
from decimal import Decimal

import pytest

from spreadbook import ConnectionFailed, LegFill, LoginRefused, OrderEnded, Refusal, Trader
from support.servers import QUOTES, SPREAD, A, B, until


async def test_a_fill_reads_as_its_sender_wrote_the_order(live):
    async with live.trader("mm1") as maker, live.trader("ann") as ann, live.trader("bob") as bob:
        await maker.quote(QUOTES)
        resting = await ann.buy(10, SPREAD, "1.00")
        incoming = await bob.buy(10, f"+{B} -{A}", Decimal("-1.00"))
        anns, bobs = await resting.fill(), await incoming.fill()
    assert (anns.side, anns.price, bobs.side, bobs.price) == ("buy", 1, "buy", -1)
    assert bobs.legs == (
        LegFill(B, "buy", 10, Decimal("1.20")),
        LegFill(A, "sell", 10, Decimal("2.20")),
    )
    assert (anns.match_id, anns.source, resting.status) == (bobs.match_id, "complex", "filled")


async def test_an_order_can_be_replaced_and_cancelled(live):
    async with live.trader("ann") as ann:
        order = await ann.sell(10, A, "2.50", tif="gtc")
        await order.replace(7, "2.45")
        assert (order.open, order.price) == (7, Decimal("2.45"))
        assert await order.cancel() == 7
        assert ann.orders == {}
        with pytest.raises(OrderEnded, match="cancelled"):
            await order.fill()
        with pytest.raises(Refusal) as refusal:
            await order.cancel()
    assert refusal.value.reason == "unknown_order"


async def test_a_quote_reports_its_refused_entries_and_its_fills(live):
    async with live.trader("mm1") as maker, live.trader("ann") as ann:
        fills = maker.fills()
        refused = await maker.quote({A: (None, (5, "2.40")), B: ((1, "1.20"), (1, "1.20"))})
        await ann.buy(2, A, None)
        fill = await anext(fills)
    assert {symbol: refusal.reason for symbol, refusal in refused.items()} == {B: "crossed_quote"}
    assert (fill.origin, fill.side, fill.quantity, fill.open) == ("quote", "sell", 2, 3)


async def test_a_wrong_type_is_an_error_that_keeps_the_connection(live):
    async with live.trader("ann") as ann:
        with pytest.raises(ValueError, match="tif"):
            await ann.buy(1, A, "1.00", tif="week")
        with pytest.raises(ValueError, match="quantity"):
            await ann.buy(1.5, A, "1.00")
        assert (await ann.buy(1, A, "1.00")).status == "open"


async def test_a_replay_brings_back_the_open_orders(live):
    async with live.trader("ann") as ann:
        kept, gone = await ann.buy(3, SPREAD, "0.50"), await ann.buy(1, A, "1.00")
        await gone.cancel()
    async with live.trader("ann", replay=True) as ann:
        assert [(o.id, o.instrument, o.open) for o in ann.orders.values()] == [(kept.id, SPREAD, 3)]


async def test_a_failed_login_says_why(live):
    with pytest.raises(LoginRefused, match="password"):
        await Trader(f"127.0.0.1:{live.port}", "ann", "wrong").__aenter__()
    with pytest.raises(ConnectionFailed, match="spreadbook serve"):
        await Trader(f"127.0.0.1:{live.port + 9}", "ann", "any").__aenter__()


async def test_a_displaced_trader_stops_rather_than_fights(live):
    async with live.trader("ann") as first:
        order = await first.buy(1, A, "1.00")
        async with live.trader("ann"):
            with pytest.raises(ConnectionFailed, match="logged in again"):
                await order.fill()


async def test_a_subscriber_gives_any_strategys_leg_market_and_book(live):
    async with live.trader("mm1") as maker, live.subscriber() as market:
        trades = market.trades()
        await maker.quote(QUOTES)
        await maker.buy(4, SPREAD, "1.00")
        await maker.buy(6, SPREAD, "1.05", aon=True)
        await maker.buy(1, SPREAD, "1.30")
        printed = [await anext(trades) for _ in range(3)]
        assert str(market.leg_market(f"+2*{B} -{A}")) == "4@-0.20 | 5@0.30"
        assert [str(level) for level in market.depth(f"-{A} +{B}").offers] == ["4@-1.00"]
        assert [(o.open, o.aon) for o in market.orders(SPREAD)] == [(6, True), (4, False)]
    assert [(t.instrument, str(t.price)) for t in printed] == [
        (A, "2.40"),
        (B, "1.10"),
        (SPREAD, "1.30"),
    ]


async def test_subscribers_that_join_in_mid_flow_miss_nothing(live):
    async def flow(trader):
        for n in range(300):
            await trader.order(
                "buy" if n % 3 else "sell", 1 + n % 7, A if n % 2 else SPREAD, f"1.0{n % 5}"
            )

    async with live.trader("ann") as ann, live.trader("bob") as bob, live.subscriber() as first:
        flowing, late = asyncio.gather(flow(ann), flow(bob)), []
        while not flowing.done() and len(late) < 20:
            late.append(await live.subscriber().__aenter__())
        await flowing
        counts = live.server.sequencer.venue.event_counts
        await until(lambda: all(each._feed.counts == counts for each in (first, *late)))
        for each in late:
            assert (each.depth(A), each.orders(SPREAD)) == (first.depth(A), first.orders(SPREAD))
            assert each._feed.reconnects == 0
            await each.__aexit__()
    assert len(late) > 2


async def test_many_subscribers_each_get_every_event_whenever_they_join(live):
    async with AsyncExitStack() as stack:
        ann = await stack.enter_async_context(live.trader("ann"))
        markets = []
        for _ in range(20):
            markets.append(await stack.enter_async_context(live.subscriber()))
            for _ in range(3):
                await ann.buy(1, A, "1.00")
        await until(lambda: {str(each.leg_market(A).bid) for each in markets} == {"60@1.00"})
        assert [each._feed.reconnects for each in markets] == [0] * 20  # none saw a gap


async def test_a_replay_keeps_the_fills_that_were_missed(live):
    async with live.trader("ann") as ann, live.trader("cat") as cat:
        await cat.sell(2, A, "1.00")
        await ann.buy(2, A, "1.00")
    async with live.trader("copy", replay=True) as copy:
        assert [(fill.participant, fill.quantity) for fill in copy.past_fills] == [("ann", 2)]


async def test_a_login_that_cannot_work_says_why(live):
    for port, password, why in (
        (0, "x" * 11, "a password 10"),
        (1, live.password("ann"), "feed's port"),
    ):
        with pytest.raises(ConnectionFailed, match=why):
            await Trader(f"127.0.0.1:{live.port + port}", "ann", password).__aenter__()
