"""`fill`: a counterparty trades with one order, or an error says what is in the way."""

import pytest

from spreadbook import Sandbox
from spreadbook.clients.control.wire import SandboxError
from support.markets import RULES, VERTICAL, call, pin_vertical, traded


@pytest.fixture(scope="module", params=RULES)
def shared(request):
    with Sandbox(rules=request.param) as box:
        yield box


@pytest.fixture
def box(shared):
    for user in "ann", "bob":
        shared.trader(user).cancel_all()
    pin_vertical(shared.market())
    return shared


def refusal(box, order, quantity=None):
    """The error, once it is seen that nothing has changed."""
    before = box.market().chain(), box.orders("ann"), box.orders("bob")
    with pytest.raises(SandboxError) as raised:
        box.fill(order, quantity)
    assert (box.market().chain(), box.orders("ann"), box.orders("bob")) == before
    return raised.value


def test_it_trades_that_much_at_the_orders_price(box):
    ann, turned = box.trader(), f"-{call(29)} +{call(31)}"
    for instrument, price in (VERTICAL, "0.60"), (turned, "-0.90"), (call(29), "1.10"):
        order = ann.buy(10, instrument, price)
        box.fill(order, 3)
        box.fill(order)
        assert traded(order) == [(3, price), (7, price)]


def test_the_maker_steps_aside_at_the_same_price(box):
    order = box.trader().sell(10, call(29), "1.30")
    box.fill(order)
    assert traded(order) == [(10, "1.30")]
    assert str(box.market().quote(call(29))) == "50@1.00 | 50@1.30"


def test_better_prices_come_first(box):
    ann = box.trader()
    assert "at 1.00 has priority" in refusal(box, ann.buy(1, call(29), "0.90")).text
    assert "the legs" in refusal(box, ann.buy(1, VERTICAL, "0.40")).text
    box.trader("bob").buy(1, VERTICAL, "0.61")
    assert refusal(box, ann.buy(1, VERTICAL, "0.60")).reason == "priority"


def test_the_quantity_must_suit_the_order(box):
    order = box.trader().buy(10, VERTICAL, "0.60", aon=True)
    reasons = [refusal(box, order, quantity).reason for quantity in (0, 11, 1.5, 9)]
    assert reasons == ["bad_argument"] * 3 + ["all_or_none"]
    box.fill(order)
    assert refusal(box, order).reason == "unknown_order"


def test_not_on_the_floor_nor_in_a_halt(box):
    ann = box.trader()
    assert refusal(box, ann.buy(1, VERTICAL, "0.60", floor=True)).reason == "floor"
    order = ann.buy(1, VERTICAL, "0.60")
    box.halt()
    assert refusal(box, order).reason == "halted"
    box.resume()
