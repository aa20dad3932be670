"""Today's rules through the library. Expected prices are worked from docs/rules.md."""

import asyncio
from dataclasses import replace
from decimal import Decimal
from typing import get_args

import pytest

from spreadbook import BidOffer, LegFill, Refusal, Subscriber, Trader, Why
from spreadbook.exchange.sandbox.private import private_exchange
from spreadbook.protocol import commands, reports
from spreadbook.protocol.reasons import WhyNot
from support.relay import Relay
from support.servers import QUOTES, SPREAD, A, B

BUY_WRITE = f"+100*XYZ -{A}"


@pytest.fixture
async def modern(venue):
    """Its auctions outlast any test, so that only an order or a cancel ends one."""
    venue.edit('rules = "arca-2008"', 'auction-time = "600s"\nrules = "modern"')
    venue.edit('[participants.cat]\nroles = ["trader"]', '[participants.cat]\nroles = ["data"]')
    async with (
        venue.in_process(),
        venue.trader("mm1") as venue.maker,
        venue.trader("ann") as venue.ann,
        venue.trader("cat") as venue.data,
        venue.trader("ops") as venue.ops,
        venue.subscriber() as venue.market,
    ):
        assert await venue.maker.quote(QUOTES) == {}  # the spread's legs make 0.95 | 1.30
        yield venue


async def test_a_response_improves_an_order_in_auction(modern):
    ann, maker, market = modern.ann, modern.maker, modern.market
    starts, changes = market.auctions(), market.auction_changes()
    order = await ann.sell(5, f"-{A} +{B}", "-1.20", capacity="customer")
    auction = await anext(starts)
    terms = auction.instrument, auction.side, auction.quantity, auction.price, auction.customer
    assert terms == (order.instrument, "sell", 5, Decimal("-1.20"), True)
    assert market.running_auctions() == [auction]
    assert (await order.why()).reason == "auction"

    await maker.respond(auction, (5, "-1.15"), None)
    await ann.buy(1, SPREAD, "1.20", auction=False)  # it matches the auction's price, and ends it
    assert (await order.fill()).price == Decimal("-1.15")
    assert [await anext(changes), await anext(changes)] == [auction, replace(auction, ended=True)]
    assert market.running_auctions() == []
    with pytest.raises(Refusal, match="unknown_order"):
        await maker.respond(auction, (5, "-1.15"), None)


async def test_a_reconnect_tells_of_each_start_and_end_once(modern):
    ann = modern.ann
    async with (
        Relay(modern.port + 1) as relay,
        Subscriber(relay.address, "bob", modern.password("bob")) as market,
    ):
        changes = market.auction_changes()
        await ann.buy(1, SPREAD, "1.00")
        ending = await ann.sell(2, SPREAD, "1.25", tif="ioc", auction=True)
        await market.sync()
        await relay.cut(market)
        await ending.cancel()
        await ann.sell(3, SPREAD, "1.25")
        relay.up = True
        await market.sync()
    seen = [(each.quantity, each.ended) async for each in changes]
    assert seen == [(1, False), (2, False), (2, True), (3, False)]


async def test_away_prices_stop_all_but_a_sweep(modern):
    ann, market = modern.ann, modern.market
    with pytest.raises(Refusal, match="not_permitted"):
        await ann.set_away({A: ("2.25", "2.35")})
    refused = await modern.data.set_away(
        {A.lower(): (None, Decimal("2.35")), B: ("1.105", None), "NO": ("1.00", None)}
    )
    assert {symbol: each.reason for symbol, each in refused.items()} == {
        B: "bad_tick",
        "NO": "unknown_series",
    }
    await market.sync()
    assert market.away(A) == BidOffer(None, Decimal("2.35"))
    assert [str(market.away(each)) for each in (A, B, "xyz")] == ["- | 2.35", "- | -", "- | -"]
    with pytest.raises(Refusal, match="unknown_class"):
        market.away("NO")

    stopped, sweep = await ann.buy(1, A, "2.40"), await ann.buy(1, A, "2.40", iso=True)
    assert (await stopped.done(), stopped.cause) == ([], "away_market")
    assert (await sweep.fill()).price == Decimal("2.40")


@pytest.mark.parametrize("bad", [(2.25, None), "25", ("2.25",), None])
def test_an_unreadable_away_price_is_an_error_before_any_is_sent(bad):
    never_connected = Trader("127.0.0.1:1", "data", "")
    with pytest.raises(TypeError, match="write the"):
        asyncio.run(never_connected.set_away({A: ("2.25", None), B: bad}))


async def test_a_resting_spread_shows_in_its_legs_and_says_why_it_rests(modern):
    ann, market = modern.ann, modern.market
    await ann.buy(3, SPREAD, "1.15", auction=False)
    order = await ann.sell(4, f"-{A} +{B}", "-1.10", auction=False)
    why = await order.why()
    assert (why.reason, why.limit, why.ahead) == ("price", Decimal("-1.30"), 3)
    assert str(why.market) == "-1.30 | -1.15"
    assert str(why) == (
        "Nothing can trade with it at its limit; the nearest limit that would trade now is -1.30."
    )
    await order.cancel()
    with pytest.raises(Refusal, match="unknown_order"):
        await order.why()

    await market.sync()  # selling B at 1.10 leaves 2.25 for A; buying A at 2.40 needs 1.25 for B
    assert [str(market.legging(each)) for each in (A, B)] == ["3@2.25 | -", "- | 3@1.25"]
    assert [str(level) for level in market.depth(A).bids] == ["10@2.20"]
    assert [str(level) for level in market.depth(A, legging=True).bids] == ["3@2.25", "10@2.20"]


@pytest.mark.parametrize("reason", [*get_args(WhyNot), "a_later_one"])
def test_every_reason_has_a_sentence_of_its_own(reason):
    text = str(Why.of(reports.Explained(0, 1, 1, reason, None, None, None, 0)))
    assert text.endswith(".")
    assert ("gives the reason" in text) == (reason == "a_later_one")


async def test_the_opening_is_shown_while_the_class_queues(modern):
    market = modern.market
    await modern.ops._ask(commands.QueueClass(0, "XYZ"))
    order = await modern.ann.buy(4, A, "2.40")
    await market.sync()
    assert (market.queuing(), str(market.opening(A)), market.opening(B)) == (
        ["XYZ"],
        "4@2.40",
        None,
    )
    assert str(await order.why()) == "Its class is queuing, so nothing trades until it opens."
    await modern.ops._ask(commands.OpenClass(0, "XYZ"))
    await market.sync()
    assert (market.queuing(), market.opening(A), (await order.fill()).quantity) == ([], None, 4)


async def test_a_buy_write_trades_its_stock_in_shares(modern):
    market, trades = modern.market, modern.market.trades()
    await modern.data.set_away({"XYZ": ("28.98", "29.02")})
    await modern.maker.sell(2, BUY_WRITE, "26.70", auction=False)
    await market.sync()
    assert (market.name(BUY_WRITE), str(market.leg_market(BUY_WRITE))) == (
        "buy-write",
        "10@26.58 | 10@26.82",
    )
    assert [each.open for each in market.orders(BUY_WRITE)] == [2]

    # The net is the middle of the leg market, so each leg trades at its own middle.
    fill = await (await modern.ann.buy(2, BUY_WRITE, "26.70", auction=False)).fill()
    assert fill.legs == (
        LegFill("XYZ", "buy", 200, Decimal("29.00")),
        LegFill(A, "sell", 2, Decimal("2.30")),
    )
    printed = [await anext(trades) for _ in range(3)]
    assert [(each.instrument, each.quantity, each.is_complex) for each in printed] == [
        (A, 2, False),
        ("XYZ", 200, False),
        (f"+{A} -100*XYZ", 2, True),
    ]


@pytest.mark.spreadbook(rules="modern")
def test_the_fixture_takes_rules_and_the_blocking_clients_follow_an_auction(spreadbook):
    market = spreadbook.subscriber()
    changes = market.auction_changes(timeout=30)
    assert spreadbook.trader("mm1").quote(QUOTES) == {}
    order = spreadbook.trader("ann").buy(1, SPREAD, "1.15")
    assert [next(changes).ended, next(changes).ended] == [False, True]
    assert (order.why().limit, str(market.legging(A))) == (Decimal("1.30"), "1@2.25 | -")


def test_the_fixture_names_the_rule_sets_when_given_another(tmp_path):
    with pytest.raises(ValueError, match="modern"), private_exchange(tmp_path, rules="new"):
        pass


def test_a_newcomers_slips_say_what_to_write(spreadbook_sandbox):
    ann, xyz = spreadbook_sandbox.trader("ann"), spreadbook_sandbox.market()
    call = xyz.find("call")
    for slip, hint in [
        (lambda: ann.buy(1, call, xyz.quote(call).ask), "take its .price"),
        (lambda: ann.buy(1, call, "0.05", tif="GTC"), "choose from day, gtc, ioc, fok"),
        (lambda: ann.buy(1, call, "0.05", stop="1"), "choose from tif, capacity"),
        (lambda: ann.buy(1, f"+XYZ -{call}", "28"), r"written \+100\*XYZ"),
    ]:
        with pytest.raises((TypeError, ValueError), match=hint):
            slip()
    order = ann.buy(2, call, "0.05")
    assert {"status", "cancel"} <= set(dir(order))
    order.replace(price=xyz.quote(call).offer.price)
    assert [fill.quantity for fill in order.fills] == [2]
    with pytest.raises(Refusal, match="is filled"):
        order.why()
