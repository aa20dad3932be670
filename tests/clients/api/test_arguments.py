"""Arguments of other libraries' types, of the wrong types, and under a caller's Decimal context."""

import decimal
from decimal import Decimal

import pytest

from spreadbook import ShardedSubscriber, ShardedTrader, Subscriber, Trader
from spreadbook.protocol.prices import parse_price, to_decimal
from spreadbook.protocol.settings import parse_duration
from spreadbook.protocol.symbols import parse_option
from support.servers import SPREAD, A, B


class Whole:
    """As numpy's integers are: no int, but usable as one."""

    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


class Text(str):
    """As numpy's strings are."""


async def test_other_libraries_integers_and_a_list_of_legs_are_taken(live):
    legs = [[Text(A), Whole(1)], (B, -1)]
    async with (
        live.trader("mm1") as maker,
        ShardedSubscriber([live.subscriber(classes=Text("XYZ"))]) as market,
    ):
        order = await maker.order(Text("buy"), Whole(3), legs, "1.00")
        await maker.replace(Whole(order.id), Whole(4), "1.05")
        assert await maker.quote({A: [[Whole(2), "2.00"], None]}) == {}
        await market.sync()
        assert (order.instrument, str(market.depth(legs).bids[0])) == (SPREAD, "4@1.05")
        assert str(market.leg_market(A).bid) == "2@2.00"


async def test_a_wrong_argument_says_what_is_wrong_and_sends_nothing(live):
    good = {f"XYZ260717P{strike:05}000": ((1, "1.00"), None) for strike in range(1, 600)}
    async with live.trader("mm1") as maker:
        before = live.server.sequencer.venue.commands
        for call, complaint in [
            (maker.buy(object(), A, "1.00"), "quantity: .* wrong type"),
            (maker.buy(Whole(2**70), A, "1.00"), "quantity: .* 64 bits"),
            (maker.buy(1, None, "1.00"), "write an instrument"),
            (maker.buy(1, [A, B], "1.00"), "write an instrument"),
            (maker.buy(1, [(A, 1.5)], "1.00"), "write an instrument"),
            (maker.buy(1, [], "1.00"), "needs legs"),
            (maker.buy(1, A, Decimal("1e999999999")), "not a price"),
            (maker.cancel_all("\ud800"), "underlying: .* Unicode"),
            (maker.protect("XYZ", window=1), "write a duration"),
            (maker.quote([A]), "write quotes"),
            (maker.quote({A: None}), r"as \(bid, offer\)"),
            (maker.quote({A: (10, "2.20")}), "write a bid or an offer"),
            (maker.quote({5: (None, None)}), "write a symbol"),
            (maker.quote(good | {A: ((1.5, "1.00"), None)}), "entries"),
            (ShardedTrader([maker]).quote(good | {"Q260717C5": (1, 2)}), "write a bid"),
        ]:
            with pytest.raises((TypeError, ValueError), match=complaint):
                await call
        await maker.sync()
        assert live.server.sequencer.venue.commands == before + 1


def test_a_client_that_is_made_wrongly_says_so_at_once():
    with pytest.raises(TypeError, match="an address"):
        Trader(("127.0.0.1", 7400), "ann", "any")
    with pytest.raises(TypeError, match="password"):
        Trader("127.0.0.1:7400", "ann", None)
    with pytest.raises(TypeError, match="a class"):
        Subscriber("127.0.0.1:7401", "ann", "any", classes=[1])


def test_the_callers_decimal_context_changes_nothing():
    with decimal.localcontext(prec=1, Emax=1, traps=list(decimal.getcontext().traps)):
        assert parse_option(".QQQ260717C112.125").symbol == "QQQ260717C00112125"
        assert parse_duration("1.234s") == 1_234_000_000
        assert parse_price(Decimal("123.4567")) == 1_234_567
        assert str(to_decimal(1_234_567)) == "123.4567"
