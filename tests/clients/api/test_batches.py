"""Many commands in one call."""

import asyncio
import dataclasses
import pickle
from decimal import Decimal

import pytest

from spreadbook import Batch, BlockingTrader, ConnectionFailed, Fill, LegFill, Refusal, Trader
from support.relay import Relay
from support.servers import SPREAD, A, until


def bids(*quantities):
    batch = Batch()
    for quantity in quantities:
        batch.buy(quantity, A, "1.00")
    return batch


def open_sizes(trader):
    return [order.open for order in trader.orders.values()]


async def test_each_command_has_its_own_result_and_a_refusal_stops_no_other(live):
    async with live.trader("ann") as ann:
        first, second = await ann.send(bids(5, 6))
        batch = Batch()
        batch.cancel(first.id)
        batch.cancel(first.id)
        batch.replace(second.id, 4, "1.05")
        batch.buy(1, A, "1.001")
        batch.sell(3, A, Decimal("1.05"), tif="ioc")
        batch.order("buy", 2, SPREAD, "0.50")
        cancelled, again, replaced, off_tick, sold, spread = await ann.send(batch)
        assert (cancelled, first.status, replaced) == (5, "cancelled", None)
        assert [type(again), type(off_tick)] == [Refusal, Refusal]
        assert (again.reason, off_tick.reason) == ("unknown_order", "bad_tick")
        assert (sold.status, sold.tif, sold.fills[0].price) == ("filled", "ioc", Decimal("1.05"))
        assert ann.orders == {second.id: second, spread.id: spread}
        assert open_sizes(ann) == [1, 2]


async def test_a_batch_can_be_empty_or_sent_twice_among_single_calls(live):
    async with live.trader("ann") as ann:
        assert await ann.send(Batch()) == []
        batch = bids(1, 2)
        await asyncio.gather(ann.send(batch), ann.buy(3, A, "1.00"), ann.send(batch))
        assert open_sizes(ann) == [1, 2, 3, 1, 2]


def test_an_argument_that_cannot_be_read_raises_and_adds_nothing():
    batch = bids(1)
    with pytest.raises(TypeError, match="write the price as a string"):
        batch.buy(1, A, 1.0)
    with pytest.raises(ValueError, match="quantity"):
        batch.sell("1", A, "1.00")
    with pytest.raises(TypeError, match="no option 'gtc'"):
        batch.buy(1, A, "1.00", gtc=True)
    with pytest.raises(ValueError, match="order_id"):
        batch.cancel("7")
    assert len(batch) == 1


async def test_nothing_is_sent_of_a_batch_that_cannot_all_be_sent(live):
    batch = bids(7)
    batch.buy(1, [(A, 1)] * 4_000, "1.00")
    async with live.trader("ann") as ann:
        with pytest.raises(ValueError, match="a message holds under"):
            await ann.send(batch)
        with pytest.raises(TypeError, match="takes a Batch, not list"):
            await ann.send([])
        await ann.send(bids(1))
        assert open_sizes(ann) == [1]
    with pytest.raises(ConnectionFailed):
        await ann.send(bids(1))


async def test_lost_batches_are_sent_again_unless_they_were_given_up_on(live):
    async with Relay(live.port) as relay, Trader(relay.address, "ann", live.password("ann")) as ann:
        relay.loses_commands = True
        unwanted, wanted = (asyncio.create_task(ann.send(bids(n, n + 1))) for n in (7, 1))
        await until(lambda: relay.lost)
        unwanted.cancel()
        await relay.cut(ann)
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(ann.send(bids(9, 9)), 0.01)
        relay.up = True
        assert [order.quantity for order in await wanted] == [1, 2]
        await ann.sync()
        assert open_sizes(ann) == [1, 2]


@pytest.mark.parametrize("arrived", [1, 2, 4, 6])
async def test_batches_that_the_server_has_part_of_take_effect_once(live, monkeypatch, arrived):
    sizes = [[1, 2], [3, 4, 5], [6, 7]]
    async with Relay(live.port) as relay, Trader(relay.address, "ann", live.password("ann")) as ann:
        write = ann._session.write

        def write_part(data):  # the commands are of one length, and one is cut short
            write(data[: len(data) // 7 * arrived + 5])

        with monkeypatch.context() as patch:
            patch.setattr(ann._session, "write", write_part)
            sending = asyncio.gather(*(ann.send(bids(*each)) for each in sizes))
            await until(lambda: len(ann.orders) == arrived)
        await relay.cut(ann)
        relay.up = True
        assert [[order.quantity for order in results] for results in await sending] == sizes
        assert open_sizes(ann) == [1, 2, 3, 4, 5, 6, 7]
        assert ann._session.unanswered == 0


async def test_a_blocking_trader_gives_blocking_orders(live):
    def trade():
        with BlockingTrader(f"127.0.0.1:{live.port}", "ann", live.password("ann")) as ann:
            batch = bids(4)
            batch.cancel(99)
            order, refusal = ann.send(batch)
            return order.cancel(), refusal.reason

    assert await asyncio.to_thread(trade) == (4, "unknown_order")


async def test_a_fill_from_the_wire_is_the_one_that_its_constructor_makes(live):
    async with live.trader("ann") as ann:
        batch = bids(2)
        batch.sell(2, A, "1.00")
        order, _ = await ann.send(batch)
        fill, price = await order.fill(), Decimal("1.00")
    terms = order.id, "order", "buy", 2, price, 0, (LegFill(A, "buy", 2, price),), "book", False
    made = Fill(fill.time, fill.match_id, *terms)
    assert (fill, hash(fill), repr(fill), vars(fill)) == (made, hash(made), repr(made), vars(made))
    assert pickle.loads(pickle.dumps(fill)) == made
    with pytest.raises(dataclasses.FrozenInstanceError):
        fill.quantity = 3
