"""What the controls take as a user would give it, and what they refuse."""

import numpy as np
import pytest

from spreadbook import Refusal, Sandbox, SandboxError
from support.markets import call
from support.sandboxes import quantities


def test_a_client_stands_for_its_user(box):
    ann, xyz = box.trader("ann"), box.market()
    box.reject_next(ann, "margin")
    with pytest.raises(Refusal, match="margin"):
        ann.buy(1, call(29), None)
    box.delay(ann, None)
    ann.buy(1, call(29), None)
    xyz.exercise(ann, call(29))
    xyz.trade_stock(ann, -40)
    assert quantities(ann) == {"XYZ": 100 - 40}
    resting = ann.buy(1, call(29), "0.05")
    box.disconnect(ann)
    assert [order.id for order in box.orders(ann)] == [resting.id]
    with pytest.raises(SandboxError, match="give a name"):
        box.disconnect(7)


def test_numpys_integers_and_texts_are_taken(box):
    xyz, (symbol,), (size, part) = box.market(), np.array([call(29)]), np.array([7, 2])
    xyz.set_quote(symbol, "1.00", "1.30", size=size)
    assert xyz.quote(symbol).bid.size == 7
    order = box.trader().buy(5, symbol, "1.10")
    box.fill(order, part)
    assert order.open == 5 - 2


def test_volatility_can_be_set_to_each_end_of_its_range(box):
    xyz = box.market()
    for points in 1000, 1, 1000:
        xyz.move(volatility=str(points))
        assert xyz.volatility == pytest.approx(points / 100)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ({"chain": [call(29)]}, "chain is a path, not a list"),
        ({"folder": 3}, "folder is a path"),
        ({"symbol": None}, "ticker"),
        ({"live": "false"}, "True or False"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(arguments, text):
    with pytest.raises(SandboxError, match=text):
        Sandbox(**arguments)
