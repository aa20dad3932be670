"""When the maker takes a complex order, and what `why` says when it does not.

The pinned vertical is 0.50 bid and 1.00 offered. At the default edge the maker wants
0.50 + 0.66 * 0.50 = 0.83 of a buyer, and pays a seller 1.00 - 0.33 = 0.67.
"""

from decimal import Decimal

import pytest

from spreadbook import Sandbox
from support.markets import RULES, VERTICAL, call, dollars, pin_vertical, prices, put, traded


@pytest.fixture
def rules():
    return "modern"


@pytest.fixture
def box(rules):
    with Sandbox(rules=rules) as box:
        pin_vertical(box.market())
        yield box


@pytest.mark.parametrize("rules", RULES)
def test_an_order_is_taken_once_it_has_come_the_edge(box):
    ann = box.trader("ann")
    turned = f"-{call(29)} +{call(31)}"
    for send, instrument, short, enough in [
        (ann.buy, VERTICAL, "0.82", "0.83"),
        (ann.sell, VERTICAL, "0.68", "0.67"),
        (ann.buy, turned, "-0.68", "-0.67"),
    ]:
        order = send(5, instrument, short)
        why = order.why()
        assert (order.fills, why.limit) == ([], Decimal(enough))
        assert "makers" in why.text
        assert enough in why.text
        order.replace(5, enough)
        assert traded(order) == [(5, enough)]


@pytest.mark.parametrize(("edge", "short", "enough"), [(0.5, "0.74", "0.75"), (1, "0.99", "1.00")])
def test_an_edge_of_a_half_is_the_middle_and_of_one_is_the_legs(edge, short, enough):
    with Sandbox(edge=edge) as box:
        pin_vertical(box.market())
        assert box.trader().buy(1, VERTICAL, short).fills == []
        box.trader().cancel_all()
        (fill,) = box.trader().buy(1, VERTICAL, enough).fills
        assert (fill.price, fill.source) == (Decimal(enough), "legs" if edge == 1 else "complex")


@pytest.mark.parametrize(("rules", "price"), [("modern", "0.83"), ("arca-2008", "1.00")])
def test_a_marketable_order_is_improved_where_there_is_an_auction(box, price):
    assert traded(box.trader().buy(5, VERTICAL, "1.00")) == [(5, price)]


def test_a_held_auction_waits(box):
    with box.hold_timers():
        order = box.trader().buy(5, VERTICAL, "1.00")
        assert (order.fills, order.why().reason) == ([], "auction")
    assert traded(order) == [(5, "0.83")]


def test_a_missing_bid_counts_as_nothing(box):
    box.market().set_quote(call(31), None, "0.50")  # the legs are now 0.50 to 1.30 - 0
    assert box.market().mid(VERTICAL) == Decimal("0.90")
    order = box.trader().buy(1, VERTICAL, "0.90")
    assert order.why().limit == Decimal("1.03")  # 0.50 + 0.66 * 0.80 = 1.028


def test_size_is_renewed_only_by_a_move_an_advance_or_a_restore(box):
    market, order = box.market(), box.trader().buy(170, VERTICAL, "0.83")
    box.settle()
    assert order.open == 120
    assert "too little size" in order.why().text
    market.move(spot="+0.01")
    assert order.open == 70
    box.advance("1m")
    assert order.open == 20
    market.restore()
    assert order.status == "filled"


def test_each_ratio_of_the_same_series_has_its_own_size(box):
    ann = box.trader()
    assert ann.buy(50, VERTICAL, "0.83").status == "filled"
    # One by two is 1.00 - 1.00 = 0 bid and 1.30 - 0.60 = 0.70 offered, and 0.66 * 0.70 = 0.462.
    assert traded(ann.buy(60, f"+{call(29)} -2*{call(31)}", "0.47")) == [(50, "0.47")]


@pytest.mark.parametrize("rules", ["modern", "pcx-2005"])
def test_all_or_none_is_taken_whole_or_passed_over(box):
    ann = box.trader()
    orders = [ann.buy(size, VERTICAL, "0.83", aon=True) for size in (51, 30, 30, 20)]
    assert [order.open for order in orders] == [51, 0, 30, 0]


def test_a_buy_write_trades_against_the_stocks_market(box):
    # With the stock at 28.99 to 29.01 it is 28.49 to 28.71, and 0.66 * 0.22 = 0.1452.
    ann, buy_write = box.trader(), f"+100*XYZ -{call(31)}"
    assert prices(box.market(), buy_write) == dollars("28.49", "28.71")
    assert traded(ann.buy(60, buy_write, "28.64")) == [(50, "28.64")]
    assert {s: p.quantity for s, p in ann.positions().items()} == {"XYZ": 5000, call(31): -50}


@pytest.mark.parametrize("rules", ["pcx-2005"])
def test_the_floor_broker_works_what_the_rules_send_it(box):
    box.market().set_quote(put(25), "0.10", "0.20")
    # It is 0.50 + 0.30 to 1.00 + 0.60, and 0.80 + 0.66 * 0.80 = 1.328.
    order = box.trader().buy(60, f"{VERTICAL} +3*{put(25)}", "1.32")
    assert order.on_floor
    assert order.why().limit == Decimal("1.33")
    order.replace(60, "1.40")
    assert traded(order) == [(50, "1.33")]
    assert order.fills[0].source == "floor"


@pytest.mark.parametrize("rules", ["arca-2008"])
def test_the_maker_answers_a_users_request_and_lets_a_cross_at_the_middle_be(box):
    crowd = box.trader("fb").request_market(100, VERTICAL).crowd
    assert str(crowd) == "50@0.67 | 50@0.83"
    assert traded(box.trader().cross("buy", 5, VERTICAL, "0.75")) == [(5, "0.75")]
    assert box.trader().cash == 0  # it was on both sides


@pytest.mark.parametrize("rules", ["arca-2008"])
def test_the_maker_leaves_alone_a_price_that_the_strategy_cannot_be_worth(box):
    dollar_wide = f"+{call(20)} -{call(21)}"
    assert prices(box.market(), dollar_wide)[1] > Decimal("1.05")
    absurd = box.trader("ann").buy(1, dollar_wide, "1.05")
    behind = box.trader("bob").buy(1, dollar_wide, "1.00")
    assert "never be worth 1.05" in absurd.why().text
    assert absurd.why().limit == 1
    assert "ahead of it" in behind.why().text
    absurd.cancel()
    assert traded(behind) == [(1, "1.00")]
