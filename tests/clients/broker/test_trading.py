"""Orders, positions and buying power, through alpaca-py. Pinned quotes give the expected prices."""

import asyncio
import json
from decimal import Decimal

import pytest
import requests
from alpaca.trading.requests import (
    ClosePositionRequest,
    GetOrdersRequest,
    OptionLegRequest,
    ReplaceOrderRequest,
)
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from spreadbook import Sandbox
from support.alpaca import Alpaca
from support.alpaca_orders import buying_power, held, mleg, refused, single

C29, C30, P28, P29 = (f"XYZ260717{x}000" for x in ("C00029", "C00030", "P00028", "P00029"))
QUOTES = {C29: ("1.50", "1.60"), C30: ("1.00", "1.10"), P29: ("1.40", "1.50"), P28: ("0.90", "1")}
VERTICAL = {C29: 1, C30: -1}  # 0.40 to 0.60, so the maker sells at 0.54 and buys at 0.46
PUT_CREDIT = {P29: -1, P28: 1}


@pytest.fixture(scope="module")
def box():
    with Sandbox() as sandbox:
        yield sandbox


@pytest.fixture
def ann(box):
    """With no orders and no positions."""
    client, market = Alpaca.of(box).trading, box.market()
    for symbol, quote in QUOTES.items():
        market.set_quote(symbol, *quote)
    yield client
    market.restore()
    client.close_all_positions(cancel_orders=True)
    assert held(client) == {}


def test_a_new_account_has_100_000_dollars(box):
    cat = Alpaca.of(box, "cat").trading
    account = cat.get_account()
    assert {account.cash, account.equity, account.buying_power} == {"100000.00"}
    assert cat.get_account_configurations().max_options_trading_level == 3


def test_a_single_option_is_bought_marked_and_closed_in_parts(ann):
    before = Decimal(ann.get_account().cash)
    order = ann.submit_order(single(C29, 10))
    assert (order.status, order.filled_avg_price) == ("filled", "1.60")
    position = ann.get_open_position(order.asset_id)
    assert (position.avg_entry_price, position.cost_basis) == ("1.60", "1600.00")
    assert (position.market_value, position.unrealized_pl) == ("1550.00", "-50.00")
    closing = ann.close_position(C29, ClosePositionRequest(qty="2"))
    assert (closing.position_intent, closing.filled_qty) == ("sell_to_close", "2")
    assert ann.close_position(C29, ClosePositionRequest(percentage="30")).qty == "2"
    with refused(403, 40310000, "requested: 7, available: 6"):
        ann.close_position(C29, ClosePositionRequest(qty="7"))
    ann.close_position(C29)
    with refused(404, 40410000, "position does not exist"):
        ann.close_position(C29)
    assert Decimal(ann.get_account().cash) == before - 100


def test_a_market_credit_spread_fills_and_holds_back_its_greatest_loss(ann):
    before = buying_power(ann)
    order = ann.submit_order(mleg(PUT_CREDIT, 2, client_order_id="credit"))
    assert (order.status, order.type, order.limit_price) == ("filled", "market", None)
    assert (order.filled_qty, order.filled_avg_price, order.symbol) == ("2", "-0.46", None)
    short, long = order.legs
    assert (short.position_intent, long.position_intent) == ("sell_to_open", "buy_to_open")
    assert Decimal(long.filled_avg_price) - Decimal(short.filled_avg_price) == Decimal("-0.46")
    assert ann.get_order_by_client_id("credit") == order
    assert ann.get_order_by_client_id(long.client_order_id) == ann.get_order_by_id(long.id) == long
    assert buying_power(ann) == before - 2 * (100 - 46)
    with refused(422, 40010001, "must be unique"):
        ann.submit_order(mleg(PUT_CREDIT, 2, client_order_id="credit"))
    assert held(ann) == {P29: -2, P28: 2}


def test_an_open_order_holds_back_buying_power_until_it_is_canceled(ann):
    units = int(buying_power(ann) // 10)  # a dollar wide, less 0.90 of credit
    with refused(403, 40310000, "insufficient options buying power"):
        ann.submit_order(mleg(PUT_CREDIT, units + 1, "-0.90"))
    order = ann.submit_order(mleg(PUT_CREDIT, units, "-0.90"))
    assert order.status == "new"
    assert buying_power(ann) < 10
    with refused(403, 40310000, "required: 160.00"):
        ann.submit_order(single(C29, 1))
    with refused(422, 42210000, "a leg cannot be canceled"):
        ann.cancel_order_by_id(order.legs[0].id)
    ann.cancel_order_by_id(order.id)
    assert buying_power(ann) // 10 == units
    with refused(422, 42210000, "already in"):
        ann.cancel_order_by_id(order.id)


def test_a_closing_order_holds_its_quantity_and_can_be_repriced(ann):
    ann.submit_order(mleg(VERTICAL, 3))
    closing = {C29: -1, C30: 1}
    first = ann.submit_order(mleg(closing, 3, "-0.58"))
    assert ann.get_open_position(C29).qty_available == "0"
    with refused(403, 40310000, "insufficient qty"):
        ann.submit_order(mleg(closing, 3, "-0.58"))
    second = ann.replace_order_by_id(first.id, ReplaceOrderRequest(limit_price=-0.46))
    assert (second.replaces, second.status, second.qty) == (first.id, "filled", "3")
    first = ann.get_order_by_id(first.id)
    assert (first.status, first.replaced_by) == ("replaced", second.id)
    assert held(ann) == {}


def test_a_replacement_counts_what_has_filled(box, ann):
    first = ann.submit_order(mleg(VERTICAL, 5, "0.45"))
    box.fill(box.orders("ann")[0], 2)
    with refused(422, 42210000, "must be above 2"):
        ann.replace_order_by_id(first.id, ReplaceOrderRequest(qty=2))
    second = ann.replace_order_by_id(first.id, ReplaceOrderRequest(qty=3))
    assert (second.status, second.filled_qty, second.limit_price) == (
        "partially_filled",
        "2",
        "0.45",
    )
    assert box.orders("ann")[0].open == 1


def test_a_spread_closes_long_leg_first_but_no_call_is_sold_uncovered(ann):
    with refused(403, 40310000, "uncovered"):
        ann.submit_order(single(C30, -1))
    ann.submit_order(mleg(VERTICAL))
    assert [ann.close_position(each).status for each in (C29, C30)] == ["filled", "filled"]


def test_the_wheel_sells_a_secured_put_and_one_call_for_each_100_shares(ann):
    before = buying_power(ann)
    ann.submit_order(single(P28, -1))
    assert buying_power(ann) == before - 2800 + 90
    ann.submit_order(single("XYZ", 100))
    before = buying_power(ann)
    assert ann.submit_order(single(C30, -1, "2.00")).status == "new"
    assert buying_power(ann) == before
    with refused(403, 40310000, "uncovered"):
        ann.submit_order(single(C30, -1))


def test_stock_is_sold_short_and_a_limit_waits_for_the_market(box, ann):
    market = box.market()
    assert (
        Decimal(ann.submit_order(single("XYZ", -30)).filled_avg_price)
        == market.quote("XYZ").bid.price
    )
    order = ann.submit_order(single("XYZ", 50, "28"))
    order = ann.replace_order_by_id(order.id, ReplaceOrderRequest(limit_price=28.5))
    assert order.status == "new"
    assert ann.submit_order(single("XYZ", -1, "40", time_in_force="ioc")).status == "canceled"
    market.move(spot="28.25")
    assert Decimal(ann.get_order_by_id(order.id).filled_avg_price) == market.quote("XYZ").ask.price
    assert held(ann) == {"XYZ": 20}
    market.move(spot="29")


def test_exercise_buys_shares_at_the_strike(ann):
    ann.submit_order(single(C29, 2))
    ann.exercise_options_position(C29)
    assert held(ann) == {"XYZ": 200}
    assert ann.get_open_position("XYZ").avg_entry_price == "29.00"


def test_orders_are_listed_by_their_filters_and_to_their_owner_alone(box, ann):
    first = ann.submit_order(single(P28, 1))
    second = ann.submit_order(mleg(VERTICAL, 1, 0))
    third = ann.submit_order(single(P28, -1, "2.50"))

    def listed(**query):
        return [order.id for order in ann.get_orders(GetOrdersRequest(**query))]

    assert listed() == [third.id, second.id]
    assert listed(direction="asc", limit=1) == listed(symbols=[C30]) == [second.id]
    assert listed(status="closed", limit=1) == [first.id]
    assert listed(status="all", side="buy", symbols=[P28], limit=1) == [first.id]
    assert listed(until=first.submitted_at) == listed(after=third.submitted_at) == []
    cat = Alpaca.of(box, "cat").trading
    assert cat.get_orders() == cat.cancel_orders() == []
    with refused(404, 40410000, "order not found"):
        cat.cancel_order_by_id(second.id)
    assert [(x.id, x.status) for x in ann.cancel_orders()] == [(second.id, 200), (third.id, 200)]


def test_paging_by_time_gives_each_order_once_though_the_clock_is_still(box):
    bob = Alpaca.of(box, "bob").trading
    sent = [bob.submit_order(single(s, 1, "0.05")).id for s in (C29, "XYZ", C30, "XYZ", P28)]
    paged, until = [], None
    while page := bob.get_orders(GetOrdersRequest(limit=2, until=until)):
        paged, until = paged + page, page[-1].submitted_at
    assert [order.id for order in paged] == sent[::-1]
    assert all(order.updated_at >= order.created_at for order in paged)
    bob.cancel_orders()


def test_a_time_with_an_unescaped_plus_sign_filters_orders(box, ann):
    order, client = ann.submit_order(single(C29, 1, "0.05")), Alpaca.of(box)
    url = f"{client.url}/v2/orders?status=&after=2026-01-01T00:00:00+00:00"
    listed = requests.get(url, headers=client.headers, timeout=10).json()
    assert [each["id"] for each in listed] == [str(order.id)]


def test_a_leg_with_only_an_intent_gets_its_side(ann):
    request = mleg(VERTICAL)
    request.legs[1] = OptionLegRequest(symbol=C30, ratio_qty=1, position_intent="sell_to_close")
    with refused(403, 40310000, "available: 0"):
        ann.submit_order(request)
    request.legs[1].position_intent = "sell_to_open"
    assert ann.submit_order(request).legs[1].side == "sell"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"qty": "1.5"}, "whole number"),
        ({"qty": "1e999999999"}, "whole number"),
        ({"qty": "NaN"}, "must be a number"),
        ({"symbol": "NOPE"}, "not found"),
        ({"type": "stop"}, "does not serve"),
        ({"take_profit": {"limit_price": 2}}, "does not serve"),
        ({"limit_price": "0.001"}, "bad_tick"),
        ({"limit_price": -1}, "above 0"),
        ({"limit_price": "9"}, "collar"),
        ({"position_intent": "sell_to_open"}, "agree"),
        ({"order_class": "mleg"}, "no symbol"),
    ],
)
def test_a_bad_order_is_refused_saying_why(box, change, words):
    cat = Alpaca.of(box, "cat")
    order = {"symbol": C29, "qty": "1", "side": "buy", "type": "limit", "limit_price": "1"}
    body = order | {"time_in_force": "day"} | change
    answer = requests.post(f"{cat.url}/v2/orders", json=body, headers=cat.headers)
    assert answer.status_code == 422
    assert words in answer.json()["message"]
    assert cat.trading.get_orders(GetOrdersRequest(status="all")) == []


@pytest.mark.parametrize("symbol", [C29, "XYZ"])
def test_a_forced_reject_and_a_halt_refuse_an_order(box, ann, symbol):
    request = single(symbol, 1, client_order_id=f"again-{symbol}")
    box.reject_next("ann", "too_late")
    with refused(422, 42210000, "too_late"):
        ann.submit_order(request)
    box.halt()
    with refused(422, 42210000, "halted"):
        ann.submit_order(request)
    box.resume()
    assert ann.submit_order(request).status == "filled"


def test_a_read_does_not_wait_out_a_delay(box, ann):
    box.delay("ann", "1h")
    assert ann.get_orders() == []
    box.delay("ann", None)


def test_orders_of_a_login_that_displaced_ours_show_up(box, ann):
    ours = ann.submit_order(single(P28, 1, "0.05"))
    box.trader("ann").sell(2, f"+{P29} -{P28}", "0.58")
    theirs, again = ann.get_orders()
    assert again == ours
    assert (theirs.limit_price, [leg.side for leg in theirs.legs]) == ("-0.58", ["sell", "buy"])
    filled = ann.replace_order_by_id(theirs.id, ReplaceOrderRequest(limit_price=-0.46))
    assert filled.filled_avg_price == "-0.46"
    assert held(ann) == {P29: -2, P28: 2}


def sign_in(socket, secret):
    socket.send(
        json.dumps({"action": "authenticate", "data": {"key_id": "ann", "secret_key": secret}})
    )
    return json.loads(socket.recv(30))["data"]["status"]


def test_the_stream_wants_a_key_and_is_cut_by_a_disconnect(box, ann):
    address = box.broker_url.replace("http", "ws") + "/stream"
    with connect(address, proxy=None) as socket:
        assert sign_in(socket, "wrong") == "unauthorized"
    with connect(address, proxy=None) as socket:
        assert sign_in(socket, box.passwords["ann"]) == "authorized"
        box.disconnect("ann")
        with pytest.raises(ConnectionClosed):
            socket.recv(30)
    assert ann.submit_order(single(C29, 1)).status == "filled"


async def test_alpacas_stream_hears_each_event_once(box, ann):
    stream, heard = Alpaca.of(box).trading_stream(), []

    async def note(update):
        heard.append((update.event, update.qty, update.position_qty))

    async def hear(count):
        heard.clear()
        for _ in range(count):
            await stream._dispatch(json.loads(await asyncio.wait_for(stream._ws.recv(), 30)))
        return heard

    stream.subscribe_trade_updates(note)
    await stream._start_ws()
    assert json.loads(await stream._ws.recv())["stream"] == "listening"
    new = "new", None, None
    order = ann.submit_order(single(P28, -3, "0.95"))
    box.fill(box.orders("ann")[0], 1)
    ann.cancel_order_by_id(ann.replace_order_by_id(order.id, ReplaceOrderRequest(qty=2)).id)
    ended = [("replaced", None, None), new, ("canceled", None, None)]
    assert await hear(5) == [new, ("partial_fill", 1, -1), *ended]
    box.trader("ann").buy(1, P28, "1.00")
    ann.submit_order(single("XYZ", 7, "28.50"))
    assert await hear(3) == [new, ("fill", 1, 0), new]
    box.market().move(spot="28")  # and the bot asks nothing more
    assert await hear(1) == [("fill", 7, 7)]
    box.market().move(spot="29")
    await stream.close()
