"""Trading across restarts and closes, under each rule set, and at a venue that is no sandbox."""

import asyncio
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal

import pytest
from alpaca.common.exceptions import APIError
from alpaca.trading.requests import GetOrdersRequest, ReplaceOrderRequest

from spreadbook import Sandbox
from spreadbook.clients.connection.folder import Folder
from spreadbook.exchange.cli.main import main
from support.alpaca import Alpaca
from support.alpaca_orders import held, mleg, refused, single
from support.servers import spreadbook as run

pytestmark = pytest.mark.slow

EVERY = GetOrdersRequest(status="all")


def series(kind, strike):
    return f"XYZ260717{kind}{strike:05}000"


@contextmanager
def broker(folder, *flags):
    """ann's client of a broker that ends by SIGKILL."""
    command = [sys.executable, "-m", "spreadbook", "broker", str(folder), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().split()[-1]
            yield Alpaca(url, "ann", Folder(folder).password("ann")).trading
        finally:
            process.kill()


def everything(client):
    return client.get_orders(EVERY), client.get_all_positions(), client.get_account()


def test_all_outlives_a_kill_of_either_process(tmp_path, capsys):
    spread = {series("C", 29): 1, series("C", 30): -1}
    with Sandbox(folder=tmp_path / "box") as box:
        with broker(box.folder, "--cash", "25000") as ann:
            assert main(["broker", str(box.folder), "--port", "1"]) != 0
            assert "is serving" in capsys.readouterr().err
            ann.submit_order(mleg(spread, 2, client_order_id="once"))
            resting = ann.submit_order(mleg(spread, 1, "0.05", time_in_force="gtc"))
            resting = ann.replace_order_by_id(resting.id, ReplaceOrderRequest(qty=4))
            ann.submit_order(single("XYZ", 10))
            ann.submit_order(single("XYZ", 5, "20"))
            before = everything(ann)
            box.crash()
            assert everything(ann) == before
        with broker(box.folder) as ann:
            assert everything(ann) == before
            with refused(422, 40010001, "must be unique"):
                ann.submit_order(mleg(spread, 2, client_order_id="once"))
            ann.cancel_order_by_id(resting.id)
        assert main(["backup", str(box.folder), str(tmp_path / "copy")]) == 0
    assert b'"once"' in (tmp_path / "copy/broker.jsonl").read_bytes()


def test_a_stock_order_rests_through_a_restart_and_no_other_login_is_taken(tmp_path):
    with Sandbox(folder=tmp_path / "box") as box:
        with broker(box.folder) as ann:
            order = ann.submit_order(single("XYZ", 5, "28", time_in_force="gtc"))
            bobs = Alpaca(ann._base_url, "bob", box.passwords["bob"]).trading
            assert bobs.submit_order(single("XYZ", 1, "40")).status == "filled"
        bob = box.trader("bob")
        box.market().move(spot="27")
        with broker(box.folder) as ann:
            box.market().move(spot="29")
            assert ann.get_order_by_id(order.id).filled_avg_price == "27.01"
            assert bob.buy(1, series("C", 30), "0.05").status == "open"


def test_an_account_outlives_a_prune_of_the_reports_that_the_broker_has_read(venue):
    venue.set("segment-bytes", 1)
    call = series("C", 30)

    async def offer():
        async with venue.trader("bob") as bob:
            await bob.sell(1, call, "1.00")

    venue.start()
    asyncio.run(offer())
    with broker(venue.folder) as ann:
        resting = ann.submit_order(single(call, 2, "1.00", time_in_force="gtc"))
        before = everything(ann)
    for _ in range(3):  # Each stop takes a snapshot.
        venue.stop()
        venue.start()
        asyncio.run(touch(venue))
    assert "removed records 1 to" in run("journal", "prune", venue.folder).stdout
    venue.stop()
    venue.start()
    with broker(venue.folder) as ann:
        assert everything(ann) == before
        assert held(ann) == {call: 1}
        ann.cancel_order_by_id(resting.id)
        bob = Alpaca(ann._base_url, "bob", venue.password("bob")).trading
        with refused(403, 40310000, "pruned from the journal before the broker had read them"):
            bob.get_account()


async def touch(venue):
    """Adds a record to the journal, in a series of its own."""
    async with venue.trader("cat") as cat:
        await cat.buy(1, series("C", 40), "0.05")


def test_the_days_profit_counts_from_the_last_close():
    call = series("C", 29)
    with Sandbox() as box:
        ann, market = Alpaca.of(box).trading, box.market()
        ann.submit_order(single("XYZ", 100))  # at 29.01
        market.move(spot="30")
        assert Decimal(ann.get_open_position("XYZ").unrealized_intraday_pl) == 99
        box.advance(to="2026-06-01")
        market.move(spot="32")
        ann.submit_order(single("XYZ", 10))  # at 32.01
        shares = ann.get_open_position("XYZ")
        assert Decimal(ann.get_account().last_equity) == 100_099
        assert (shares.lastday_price, shares.change_today) == ("30.00", "0.066667")
        assert Decimal(shares.unrealized_intraday_pl) == 200 - Decimal("0.10")
        ann.submit_order(single("XYZ", -60))
        assert Decimal(ann.get_open_position("XYZ").unrealized_intraday_pl) == 50 * 2

        ann.close_position("XYZ")
        ann.submit_order(single(call, 1))
        cash = Decimal(ann.get_account().cash)
        box.advance("1d")
        close = Decimal(ann.get_option_contract(call).close_price)
        assert Decimal(ann.get_account().last_equity) == cash + 100 * close
        box.advance(to="2026-07-17 16:00")  # The call becomes 100 shares at 29, which are worth 32.
        assert Decimal(ann.get_account().last_equity) == cash + 300


def test_a_request_sent_twice_at_once_trades_once_and_the_clock_ends_the_rest():
    call = series("C", 25)
    with Sandbox() as box, ThreadPoolExecutor() as pool:
        ann, request = Alpaca.of(box).trading, single(call, 1, client_order_id="once")
        box.delay("ann", "300ms")
        start = time.monotonic()
        tries = [pool.submit(Alpaca.of(box).trading.submit_order, request) for _ in range(2)]
        assert sorted(isinstance(x.exception(), APIError) for x in tries) == [False, True]
        assert time.monotonic() - start >= 0.3
        box.delay("ann", None)
        days = [ann.submit_order(single(s, 1, "0.05")) for s in (call, "XYZ")]
        kept = ann.submit_order(single("XYZ", 1, "20", time_in_force="gtc"))
        box.advance(to="2026-07-20")
        assert [ann.get_order_by_id(x.id).status for x in days] == ["expired", "expired"]
        assert ann.get_orders() == [kept]
        assert held(ann) == {"XYZ": 100}


@pytest.mark.parametrize("rules", ["modern", "arca-2008", "pcx-2005"])
def test_market_spreads_fill_under_every_rule_set(rules):
    condor = {series("P", 26): 1, series("P", 27): -1, series("C", 31): -1, series("C", 32): 1}
    worthless = {series("C", 33): 1, series("C", 34): -1}
    deep = {series("C", 24): 1, series("C", 25): -1}
    with Sandbox(rules=rules) as box:
        ann, market = Alpaca.of(box).trading, box.market()
        market.set_quote(series("C", 24), "4.80", "5.40")  # so the legs ask 1.60 for a width of 1
        market.set_quote(series("C", 25), "3.80", "4.40")
        for symbol in worthless:
            market.set_quote(symbol, None, "0.05")
        for legs in condor, worthless, deep:
            opening = ann.submit_order(mleg(legs))
            closing = ann.submit_order(mleg({symbol: -n for symbol, n in legs.items()}))
            assert (opening.status, closing.status) == ("filled", "filled")
            assert abs(Decimal(opening.filled_avg_price)) <= 1
        large = ann.submit_order(mleg({series("C", 29): 1, series("P", 29): 1}, 130))
        assert large.status == "partially_filled"
        market.restore()
        market.restore()
        assert ann.get_order_by_id(large.id).status == "filled"
        assert ann.submit_order(single("XYZ", 1, "40")).status == "filled"


def test_a_live_sandbox_answers_a_spread_once_its_auction_is_over():
    with Sandbox(live=True) as box:
        order = Alpaca.of(box).trading.submit_order(mleg({series("C", 29): 1, series("P", 29): 1}))
        assert order.status == "filled"


def test_an_ordinary_venue_trades_options_and_refuses_the_rest(spreadbook):
    bob = spreadbook.trader("bob")
    call = series("C", 30)
    bob.sell(1, call, "1.00")
    with broker(spreadbook.folder) as ann:
        order = ann.submit_order(single(call, 2, "1.00"))
        assert (order.status, held(ann)) == ("partially_filled", {call: 1})
        with refused(422, 42210000, "only a sandbox serves stock orders"):
            ann.submit_order(single("XYZ", 1))
        with refused(422, 42210000, "only a sandbox serves exercise"):
            ann.exercise_options_position(call)
