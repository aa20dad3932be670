"""A crash loses nothing, whatever the sandbox was doing, and its clients carry on."""

from decimal import Decimal
from time import monotonic

import pytest

from spreadbook import Refusal, Sandbox
from support.sandboxes import call_spread, quantities


def test_orders_sizes_prices_and_the_clock_outlast_two_in_a_row(box):
    ann, feed, xyz = box.trader("ann"), box.subscriber(), box.market()
    call = xyz.find("call", days=45)
    xyz.move(spot="+2%")
    ann.buy(20, call, xyz.quote(call).offer.price)
    resting = ann.buy(1, call, xyz.mid(call))
    before = xyz.chain(), xyz.quote(call), box.now
    box.crash()
    box.crash()
    assert (xyz.chain(), xyz.quote(call), box.now) == before
    assert box.trader("ann") is ann
    assert feed.leg_market(call).offer.size == 30
    box.fill(resting)
    assert (resting.status, quantities(ann)) == ("filled", {call: 21})


def test_positions_from_before_and_after_expire_once(box):
    ann, xyz = box.trader("ann"), box.market()
    call = xyz.find("call", strike=xyz.spot - 2)
    for _ in range(2):
        ann.buy(1, call, xyz.quote(call).offer.price)
        box.crash()
    box.advance(to=f"{xyz.expiries[0]} 17:00")
    assert quantities(ann) == {"XYZ": 200}
    box.crash()
    box.advance("3d")
    assert quantities(ann) == {"XYZ": 200}


def test_in_an_auction_with_its_timer_held(box):
    ann, xyz = box.trader("ann"), box.market()
    spread = call_spread(xyz)
    offer = xyz.quote(spread).offer.price
    with box.hold_timers():
        order = ann.buy(2, spread, offer)
        box.crash()
        assert (order.status, len(box.subscriber().running_auctions())) == ("open", 1)
    assert order.status == "filled"
    assert order.fills[0].price < offer  # the maker's response was not lost


@pytest.mark.slow
def test_in_a_halt_with_a_move_still_to_be_quoted(box):
    xyz, feed = box.market(), box.subscriber()
    call = xyz.find("call", days=45)
    before = xyz.quote(call)
    box.halt()
    xyz.move(spot="+10%")
    box.crash()
    assert "XYZ" in feed.halted()
    box.resume()
    assert xyz.quote(call).bid.price > before.offer.price


@pytest.mark.slow
def test_while_queuing(box):
    call = box.market().find("call", days=45)
    offer = box.market().quote(call).offer.price
    box.queue()
    order = box.trader("ann").buy(1, call, offer)
    box.crash()
    assert order.status == "open"
    box.open()
    assert order.status == "filled"


@pytest.mark.slow
def test_pulled_and_pinned(box):
    xyz = box.market()
    call = xyz.find("call", days=45)
    before = xyz.chain()
    xyz.pull()
    xyz.set_quote(call, "1.00", "1.50")
    box.crash()
    xyz.move(spot="+0")
    assert [(row.symbol, row.ask) for row in xyz.chain() if row.ask] == [(call, Decimal("1.50"))]
    xyz.restore()
    assert xyz.chain() == before


@pytest.mark.slow
def test_with_a_delay_and_a_reject_arranged(box):
    ann, call = box.trader("ann"), box.market().find("call", days=45)
    box.delay("ann", "100ms")
    box.reject_next("ann", "margin")
    box.crash()
    with pytest.raises(Refusal) as refused:
        ann.buy(1, call, "5")
    assert refused.value.reason == "margin"
    sent = monotonic()
    assert ann.buy(1, call, "5").status == "filled"
    assert monotonic() - sent >= 0.09


@pytest.mark.slow
def test_a_live_sandbox_stays_live():
    with Sandbox(live=True) as box:
        trades, before = box.subscriber().trades(timeout=30), box.now
        box.crash()
        assert box.live
        assert box.now > before
        assert next(trades).quantity > 0
