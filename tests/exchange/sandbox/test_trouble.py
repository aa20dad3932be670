"""The trouble controls, as the clients that a sandbox makes meet them. Nothing here waits."""

from contextlib import suppress
from time import monotonic

import pytest

from spreadbook import Refusal, SandboxError
from support.sandboxes import call_spread, quantities


@pytest.fixture
def call(box):
    return box.market().find("call", days=45)


def reason_of(command, *arguments):
    with pytest.raises(Refusal) as refused:
        command(*arguments)
    return refused.value.reason


def test_rejects_come_in_turn_and_to_one_participant(box, call):
    box.reject_next("ann", "margin")  # before she has logged in
    box.reject_next("ann", "price_check")
    assert box.trader("bob").buy(1, call, "5").status == "filled"
    buy = box.trader("ann").buy
    assert [reason_of(buy, 1, call, "0.05") for _ in range(2)] == ["margin", "price_check"]
    order = buy(1, call, "0.05")
    box.reject_next("ann", "too_late")
    assert reason_of(order.cancel) == "too_late"
    assert [each.id for each in box.orders("ann")] == [order.id]


def test_a_delay_holds_one_participants_commands_until_it_is_ended(box, call):
    ann, bob = box.trader("ann"), box.trader("bob")
    box.delay("ann", "1h")
    assert bob.buy(1, call, "5").status == "filled"
    box.delay("ann", None)
    assert ann.buy(1, call, "5").status == "filled"
    box.delay("ann", "100ms")
    sent = monotonic()
    assert ann.buy(1, call, "5").status == "filled"
    assert monotonic() - sent >= 0.09


def test_what_happens_after_a_disconnect_reaches_the_client_at_once(box, call):
    ann, feed = box.trader("ann"), box.subscriber()
    order = ann.buy(2, call, "0.05")
    box.market().pull()
    box.disconnect("ann")
    box.disconnect("viewer")
    box.trader("bob").sell(1, call, "0.05")
    assert (order.open, quantities(ann), feed.leg_market(call).bid.size) == (1, {call: 1}, 1)


def test_a_halt_and_an_opening(box, call):
    ann, feed, offer = box.trader("ann"), box.subscriber(), box.market().quote(call).offer.price
    box.halt()
    assert "XYZ" in feed.halted()
    assert reason_of(ann.buy, 1, call, offer) == reason_of(box.open) == "halted"
    box.resume("xyz")
    box.queue()
    order = ann.buy(1, call, offer)
    assert "XYZ" in feed.queuing()
    assert order.status == "open"
    box.open()
    assert (order.status, len(feed.queuing()), len(feed.halted())) == ("filled", 0, 0)


def test_timers_are_held_until_the_outermost_block_ends_even_by_an_exception(box):
    spread, feed = call_spread(box.market()), box.subscriber()
    with suppress(KeyError), box.hold_timers():
        with box.hold_timers():
            order = box.trader("ann").buy(1, spread, box.market().quote(spread).offer.price)
        assert (order.status, len(feed.running_auctions())) == ("open", 1)
        raise KeyError
    assert (order.status, len(feed.running_auctions())) == ("filled", 0)


def test_why_names_the_limit_at_which_an_order_then_trades(box):
    spread = call_spread(box.market())
    order = box.trader("ann").buy(5, spread, box.market().mid(spread))
    (listed,) = box.orders("ann")
    assert (listed.side, listed.open, listed.price) == ("buy", 5, order.price)
    box.fill(listed, 2)
    assert (order.open, order.fills[0].price) == (3, order.price)
    assert box.why(listed) == order.why()
    order.replace(5, order.why().limit)
    assert (order.status, box.orders("ann")) == ("filled", [])


def test_a_control_that_cannot_be_done_says_why_and_changes_nothing(box):
    before = box.now, box.market().chain()
    for control, arguments, cause in [
        (box.reject_next, ("zed", "margin"), "no participant"),
        (box.reject_next, ("ann", " "), "give a reason"),
        (box.reject_next, ("ann", "two\nlines"), "printable"),
        (box.reject_next, ("ann", 7), "reason"),
        (box.delay, ("ann", "2h"), "at most an hour"),
        (box.delay, ("ann", "slowly"), "slowly"),
        (box.disconnect, (object(),), "give a name"),
        (box.halt, (object(),), "cannot take that"),
        (box.halt, ("ABC",), "name a class of XYZ"),
        (box.orders, ("zed",), "no participant"),
        (box.fill, (7,), "give an order"),
        (box.advance, (), "give either"),
    ]:
        with pytest.raises(SandboxError, match=cause):
            control(*arguments)
    assert (box.now, box.market().chain()) == before
    assert box.trader("ann").buy(1, box.market().find("call"), "5").status == "filled"
