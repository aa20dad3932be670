"""Clients that the sandbox did not make: asyncio, FIX, and the first release's library."""

import asyncio
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from types import SimpleNamespace

import pytest

from spreadbook import Refusal, Sandbox, Trader
from support.fix import FixClient
from support.released import run_released
from support.sandboxes import call_spread, quantities


def fix_client(box, user):
    port = int(box.address.rpartition(":")[2])
    return FixClient(SimpleNamespace(port=port, password=box.passwords.get), user)


def read_stamp(stamp):
    return datetime.strptime(stamp[:17], "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC)


async def test_an_asyncio_trader_is_filled_refused_and_carried_through_a_crash(box):
    xyz = await box.aio.market()
    spread, call = call_spread(xyz), await xyz.aio.find("call", days=45)
    async with Trader.from_folder(box.folder, "ann") as ann:
        order = await ann.buy(1, spread, (await xyz.aio.quote(spread)).offer.price)
        assert (await order.fill()).quantity == 1  # with no control to prompt the makers
        await box.aio.reject_next("ann", "margin")
        with pytest.raises(Refusal, match="told to refuse"):
            await ann.buy(1, call, "0.05")
        resting = await ann.buy(2, call, await xyz.aio.mid(call))
        await box.aio.disconnect("ann")
        await box.aio.fill(resting, 1)
        await box.aio.crash()
        await xyz.aio.move(spot="-50%")
        assert [fill.quantity for fill in await resting.done()] == [1, 1]
        assert await xyz.aio.spot() == xyz.spot


async def test_an_awaited_control_leaves_the_loop_free(box):
    advancing, turns = asyncio.ensure_future(box.aio.advance("3d")), 0
    while not advancing.done():
        turns += 1
        await asyncio.wait([advancing], timeout=0.001)
    assert turns > 2
    assert f"{await box.aio.now():%F}" == "2026-06-01"


async def test_timers_can_be_held_from_asyncio(box):
    spread = call_spread(box.market())
    async with Trader.from_folder(box.folder, "ann") as ann:
        async with box.aio.hold_timers():
            order = await ann.buy(1, spread, box.market().quote(spread).offer.price)
            await box.aio.settle()
            await ann.sync()
            assert order.status == "open"
        assert len(await order.done()) == 1


async def test_the_makers_fill_a_fix_clients_spread_at_the_sandboxs_time(box):
    spread = call_spread(box.market())
    near, far = (leg[1:] for leg in spread.split())
    legs = f"555=2|600={near}|623=1|624=1|600={far}|623=1|624=2"
    offer = box.market().quote(spread).offer.price
    async with fix_client(box, "ann") as ann:
        ann.send("AB", f"11=a|55=XYZ|54=1|38=2|40=2|44={offer}|60=NOW|{legs}")
        await ann.expect("8")
        filled = await ann.expect("8")
    assert filled.of(150, 39, 32) == "F 2 2"
    assert Decimal(filled[31]) < offer
    assert filled[60].startswith("20260529-14:00")
    assert abs(read_stamp(filled[52]) - datetime.now(UTC)) < timedelta(minutes=1)


async def test_trouble_reaches_a_fix_client(box):
    call = box.market().find("call", strike=box.market().spot - 2)
    mid = box.market().mid(call)
    buy = f"55={call}|54=1|38=2|40=2|44={mid}|60=NOW"
    async with fix_client(box, "ann") as ann:
        box.reject_next("ann", "margin")
        (rejected,) = await ann.ask("D", f"11=a|{buy}")
        assert rejected[39] == "8"
        assert "margin" in rejected[58]
        box.delay("ann", "50ms")
        await ann.ask("D", f"11=b|{buy}")
        box.delay("ann", None)
        (order,) = box.orders("ann")
        assert box.why(order).limit == box.market().quote(call).offer.price
        box.fill(order, 1)
        assert [each.of(11, 39, 31) for each in await ann.unread()] == [f"b 1 {mid}"]
        box.advance("30d")
        assert [each.of(11, 151) for each in await ann.unread()] == ["b 0"]
        box.disconnect("ann")
        assert await ann.read() is None
    assert quantities(box.trader("ann")) == {"XYZ": 100}


RELEASED = """
import subprocess, sys
import clients.trader  # only the release has it there
from clients import BlockingSubscriber, BlockingTrader

folder, call, spread, price = sys.argv[1:]
advance = f"from spreadbook import Sandbox; Sandbox.attach({folder!r}).advance('25d')"
with BlockingTrader.from_folder(folder, "ann") as ann:
    market = BlockingSubscriber.from_folder(folder)
    print(ann.buy(1, call, "5").fill(timeout=30).quantity)
    subprocess.run([sys.executable, "-c", advance], cwd=folder, check=True)
    print(ann.buy(2, spread, price).fill(timeout=30).quantity)
    while call in market.series():
        market.changed(timeout=30)
    print(market._inner._feed.reconnects, ann._inner._session.reconnects)
"""


@pytest.mark.slow
def test_the_released_library_trades_in_a_live_market_and_passes_over_expiry(tmp_path):
    with Sandbox(live=True) as box:  # as `spreadbook demo` has it
        xyz = box.market()
        call, spread = xyz.find("call", strike=xyz.spot - 3), call_spread(xyz, days=90)
        price = xyz.quote(spread).offer.price + Decimal("0.50")
        printed = run_released(tmp_path, RELEASED, box.folder, call, spread, price)
        assert printed == "1\n2\n0 0\n"
        assert quantities(box.trader("ann"))["XYZ"] == 100


async def test_history_can_be_gone_through_from_asyncio(box):
    assert [moment async for moment in box.aio.history()] == [box.now]
