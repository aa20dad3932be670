"""The maker's quotes: as the chain has them, and then through moves of any size."""

from decimal import Decimal

import pytest

from spreadbook import Sandbox
from spreadbook.clients.api.blocking import BlockingTrader
from spreadbook.clients.chain.model import fitting_tick
from support.markets import RULES, VERTICAL, call, chain_file, prices, put, traded, wire_quotes
from support.pricing import chain, faults, quantlib

slow = pytest.mark.slow


@pytest.mark.parametrize("name", ["xyz", *(pytest.param(x, marks=slow) for x in ("spy", "aapl"))])
def test_the_chains_own_quotes_and_then_no_free_money(name):
    quotes, _ = chain(name)
    with Sandbox(chain_file(name)) as box:
        market, shown = box.market(), wire_quotes(box.market())
        usable = [quote for quote in quotes if (quote.bid or 0) < (quote.ask or 0)]
        given = {quote.option.symbol: (quote.bid or None, quote.ask) for quote in usable}
        assert {symbol: shown[symbol] for symbol in given} == given
        for spot, volatility in ("+0.01", None), ("-60%", "+80"), ("+900%", "5"):
            market.move(spot=spot, volatility=volatility)
            moved = wire_quotes(market)
            assert all(offer for _, offer in moved.values())
            assert faults(moved, int(market.spot * 10_000), fitting_tick(quotes)) == []


def test_a_series_is_repriced_in_full_at_its_own_volatility_and_width():
    with Sandbox() as box:
        xyz = box.market()
        (before,) = (row for row in xyz.chain() if row.symbol == call(33))
        xyz.move(spot="+15%")
        box.advance("7d")
        bid, offer = prices(xyz, call(33))
        value = quantlib("C", 33.35, 33, (42 + 6 / 24) / 365, before.iv)[0]
        assert float(bid + offer) / 2 == pytest.approx(value, abs=0.01)
        assert offer - bid == before.ask - before.bid


def test_width_is_dollars():
    with Sandbox(width="0.20", size=3) as box:
        quote = box.market().quote(call(29))
        assert (quote.offer.price - quote.bid.price, quote.bid.size) == (Decimal("0.20"), 3)


@pytest.mark.parametrize("rules", RULES)
def test_no_order_fills_against_a_half_moved_chain(rules):
    """The vertical is never offered under 0.60, except with one leg old and the other new."""
    with Sandbox(rules=rules) as box:
        order = box.trader().buy(1, VERTICAL, "0.60")
        trades = box.subscriber().trades(timeout=0)
        for spot in "40", "29", "400", "29":
            box.market().move(spot=spot)
        assert order.fills == []
        assert list(trades) == []


@pytest.mark.parametrize("rules", ["modern", "arca-2008"])
@pytest.mark.parametrize("in_the_way", [29, 31])
def test_nor_when_a_collar_refuses_one_of_the_new_quotes(rules, in_the_way):
    with Sandbox(rules=rules, collar="0.20", maker_contracts=1) as box:
        xyz, bob = box.market(), box.trader("bob")
        order = box.trader("ann").buy(1, VERTICAL, "0.60")
        offers = [bob.sell(5, call(in_the_way), price) for price in ("3.00", "5.00")]
        xyz.move(spot="40")
        assert [traded(offer) for offer in offers] == [[(5, "3.00")], [(5, "5.00")]]
        assert order.fills == []
        assert all(row.ask for row in xyz.chain())


@slow
def test_nor_with_orders_on_more_legs_than_one_message_holds():
    with Sandbox(chain_file("spy"), rules="arca-2008", collar="off") as box:
        spy, orders = box.market(), []
        ann = BlockingTrader.from_folder(box.folder, "ann")  # which does not wait for the maker
        for expiry in spy.expiries[1:]:
            calls = [x for x in spy.chain(expiry) if x.kind == "call" and x.strike < spy.spot - 2]
            # Legs far apart fall in different messages. After a fall, one's new offer against the
            # other's old bid would pay this credit, which no vertical does in a whole chain.
            for low, high in zip(calls[-80:-40], calls[-40:], strict=False):
                orders.append(ann.buy(1, f"+{low.symbol} -{high.symbol}", "-9.00"))
        assert 2 * len(orders) > 500
        spot = spy.spot
        for factor in "0.8", "1.5", "0.5":
            spy.move(spot=spot * Decimal(factor))
        assert len(box.orders("ann")) == len(orders)
        ann.close()
        assert all(row.ask for row in spy.chain())


def test_a_resting_order_is_judged_again_after_a_move():
    with Sandbox() as box:
        xyz = box.market()
        order = box.trader().buy(1, VERTICAL, xyz.mid(VERTICAL))
        assert order.status == "open"
        xyz.move(spot="-5%")
        assert traded(order) == [(1, str(prices(xyz, VERTICAL)[1]))]


def test_in_a_halt_quotes_follow_at_the_resume():
    with Sandbox() as box:
        xyz = box.market()
        order = box.trader().buy(1, VERTICAL, "0.60")
        box.halt()
        xyz.move(spot="20")
        assert order.fills == []
        box.resume()
        bid, offer = prices(xyz, put(30))
        assert bid < Decimal("10.10")
        assert offer >= 10
        assert order.status == "filled"
