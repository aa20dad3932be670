"""The messages that the engine writes as bytes, against msgspec's encoding of their Structs."""

from datetime import date
from random import Random
from typing import get_args

import pytest

from spreadbook.exchange.engine.state.accounts import Account
from spreadbook.exchange.engine.state.book import Order
from spreadbook.exchange.engine.state.markets import (
    Definition,
    OptionClass,
    Series,
    Strategy,
    Written,
)
from spreadbook.exchange.engine.state.messages import Messages
from spreadbook.exchange.engine.state.trades import ComplexTrade, Trade
from spreadbook.protocol import feed, reports
from spreadbook.protocol.codec import decode_event, decode_report
from spreadbook.protocol.framing import sequenced
from spreadbook.protocol.limits import MAX_LEGS
from spreadbook.protocol.reasons import CancelCause
from spreadbook.protocol.settings import ClassSettings, Participant
from spreadbook.protocol.symbols import Option
from spreadbook.protocol.terms import Capacity, Origin, Source, TimeInForce

SIDES = {1: "buy", -1: "sell"}
# Where MessagePack, or compiled code, changes how it holds an integer.
EDGES = [(1 << bits) + step for bits in (0, 5, 7, 8, 15, 16, 31, 32, 62) for step in (-1, 0, 1)]


class Draw(Random):
    def size(self):
        return self.choice([self.choice(EDGES), self.getrandbits(self.randint(1, 62))])

    def price(self):
        # Compiled code signals an error with -113, and has to tell the two apart.
        return self.choice([self.size(), -self.size(), -113])

    def unbounded(self):
        return self.choice([self.size(), (1 << 63) - 1, 1 << 63, (1 << 64) - 1])

    def word(self, choices):
        return self.choice(get_args(choices))

    def flag(self):
        return self.random() < 0.5

    def order(self):
        option = Option(date(2026, 7, 17), "C", 500_000, "XYZ")
        series = Series(OptionClass(ClassSettings("XYZ")), self.size(), option)
        legs = ((series.symbol, -2),) * self.randint(2, MAX_LEGS)  # some need a two-byte length
        written = Written(series, self.choice([series.symbol, legs]), self.choice([1, -1]), "")
        account, sign = Account(Participant("ann", ())), self.choice([1, -1])
        order = Order(account, self.unbounded(), written, sign, self.price(), self.size())
        order.ref, order.aon, order.on_floor = self.size(), self.flag(), self.flag()
        order.tif, order.origin = self.word(TimeInForce), self.word(Origin)
        order.set_capacity(self.word(Capacity))
        return order

    def trade(self, series):
        time, source = self.unbounded(), self.word(Source)
        return Trade(time, self.size(), series, self.size(), self.price(), source, self.flag())

    def complex_trade(self, series):
        """Its last leg is the stock. Sixteen legs, or prints, need a longer array header."""
        legs = [*[series] * self.randint(1, MAX_LEGS - 1), series.option_class.stock]
        ratios = tuple((each.symbol, self.choice([100, -200])) for each in legs)
        strategy = Strategy(Definition(self.size(), ratios, ""), legs)
        prints = [((self.size(), self.price()),) * self.choice([1, 2, 15, 16]) for _ in legs]
        terms = self.size(), self.price(), prints, self.word(Source), self.flag()
        return ComplexTrade(self.unbounded(), self.size(), strategy, *terms)


def accepted(draw, out, order):
    time, number, limit = draw.unbounded(), draw.unbounded(), draw.choice([None, draw.price()])
    out.accepted(time, number, order, limit)
    terms = order.written.instrument, SIDES[order.sign * order.written.flip], order.open, limit
    kind = order.tif, order.capacity, order.aon, order.on_floor
    return reports.Accepted(time, number, order.id, order.ref, *terms, *kind)


def cancelled(draw, out, order):
    time, number, cause = draw.unbounded(), draw.unbounded(), draw.word(CancelCause)
    out.cancelled(time, number, order, cause)
    return reports.Cancelled(time, number, order.id, order.open, cause, order.origin)


def filled(draw, out, order):
    trade = draw.trade(order.written.market)
    out.filled(trade, order)
    names = order.id, order.origin, trade.match_id, trade.series.symbol
    terms = SIDES[order.sign], trade.quantity, trade.price, order.open
    return reports.Filled(trade.time, *names, *terms, trade.source, trade.late)


def complex_filled(draw, out, order):
    trade, written = draw.complex_trade(order.written.market), order.written
    legs = [
        (symbol, SIDES[order.sign if ratio > 0 else -order.sign], prints)
        for (symbol, ratio), prints in zip(trade.strategy.legs, trade.prints, strict=True)
    ]
    written.positions = draw.sample(range(len(legs)), len(legs))
    out.complex_filled(trade, order)
    names = order.id, order.origin, trade.match_id, tuple(legs[leg] for leg in written.positions)
    terms = SIDES[order.sign * written.flip], trade.units, trade.net * written.flip, order.open
    return reports.ComplexFilled(trade.time, *names, *terms, trade.source, trade.late)


def complex_traded(draw, out, order):
    out.complex_traded(trade := draw.complex_trade(order.written.market))
    terms = trade.units, trade.net, trade.source, trade.late
    return feed.ComplexTraded(trade.time, trade.match_id, trade.strategy.id, *terms)


def done(draw, out, order):
    out.add(report := reports.Done(draw.size(), draw.size()))
    return report


def level_changed(draw, out, order):
    out.level_changed(series := draw.size(), order.sign, order.price, order.open)
    return feed.LevelChanged(series, SIDES[order.sign], order.price, order.open)


def legging_changed(draw, out, order):
    out.legging_changed(series := draw.size(), order.sign, order.price, order.open)
    return feed.LeggingChanged(series, SIDES[order.sign], order.price, order.open)


def order_added(draw, out, order):
    out.order_added(order)
    terms = SIDES[order.sign], order.price, order.open, order.customer, order.aon
    return feed.OrderAdded(order.ref, order.written.market.id, *terms)


def order_changed(draw, out, order):
    out.order_changed(order.ref, order.open)
    return feed.OrderChanged(order.ref, order.open)


def traded(draw, out, order):
    out.traded(trade := draw.trade(order.written.market))
    terms = trade.quantity, trade.price, trade.source, trade.late
    return feed.Traded(trade.time, trade.match_id, trade.series.id, *terms)


@pytest.mark.parametrize(
    ("writers", "decode"),
    [
        ([accepted, cancelled, filled, complex_filled, done], decode_report),
        (
            [level_changed, legging_changed, order_added, order_changed, traded, complex_traded],
            decode_event,
        ),
    ],
)
def test_the_bytes_are_msgspecs(writers, decode):
    draw = Draw(1)
    for _ in range(200):
        out = Messages()
        expected = [each(draw, out, draw.order()) for each in draw.choices(writers, k=10)]
        assert out.frames() == sequenced(expected)
        assert out.structs(decode) == expected
        assert out.count == len(expected)
