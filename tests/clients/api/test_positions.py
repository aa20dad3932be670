"""Positions and cash: the arithmetic against exact fractions, and the library against a server."""

import asyncio
import decimal
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from spreadbook import Adjustment, BlockingTrader, Position
from spreadbook.clients.api.positions import Positions
from spreadbook.protocol import reports
from spreadbook.protocol.codec import encode
from spreadbook.protocol.commands import Adjust
from spreadbook.protocol.prices import DOLLAR, parse_price
from spreadbook.protocol.tolerant import read_report
from support.released import run_released
from support.servers import QUOTES, SPREAD, A, B, until

EXPIRY = reports.Adjustment("expiry", ((A, -1, 0), ("XYZ", 100, 30 * DOLLAR)), "july")


def position(quantity, average_price, realized):
    return Position(quantity, Decimal(average_price), Decimal(realized))


def fill(quantity, price, symbol=A):
    side = "buy" if quantity > 0 else "sell"
    return reports.Filled(1, 1, "order", 1, symbol, side, abs(quantity), price, 0, "book", False)


def after(*trades):
    positions = Positions()
    for quantity, price in trades:
        positions.receive(fill(quantity, parse_price(price)))
    return positions


@pytest.mark.parametrize(
    ("trades", "expected", "cash"),
    [
        ([(2, "2.00"), (2, "2.20"), (-1, "2.50")], position(3, "2.10", 40), -590),  # the manual's
        ([(-2, "2.00"), (1, "1.50")], position(-1, "2.00", 50), 250),
        ([(1, "2.00"), (-3, "2.50")], position(-2, "2.50", 50), 550),  # through nothing, to a short
        ([(1, "1.00"), (2, "1.10"), (-1, "1.20"), (-2, "1.20")], position(0, 0, 40), 40),
        ([(1, "1.00"), (-1, "0.50"), (1, "3.00")], position(1, "3.00", -50), -350),
    ],
)
def test_average_cost(trades, expected, cash):
    positions = after(*trades)
    assert (positions.by_symbol(), positions.cash) == ({A: expected}, cash)


def test_neither_a_sale_nor_the_decimal_context_changes_the_average():
    with decimal.localcontext(prec=2):
        held = after((1, "1.00"), (2, "1.10"), (-1, "1.20")).by_symbol()[A]
    # 3.20 / 3 a share, and 120 - 320 / 3 dollars.
    assert held == position(2, "1.066666666666666666666666667", "13.3333")


@pytest.mark.parametrize(("symbol", "shares"), [(A, 100), ("XYZ", 1)])
def test_a_long_run_of_trades_agrees_with_fractions_and_closes_exactly(symbol, shares):
    chance, positions = random.Random(1), Positions()
    held, average, realized = 0, Fraction(0), Fraction(0)
    for _ in range(500):
        quantity, price = chance.choice([-7, -3, -1, 1, 3, 7]), chance.randrange(1, 5 * DOLLAR)
        positions.receive(fill(quantity, price, symbol))
        step, dollars = (1 if quantity > 0 else -1), Fraction(price, DOLLAR)
        for _ in range(abs(quantity)):
            if held * step >= 0:
                average = (average * abs(held) + dollars) / (abs(held) + 1)
            else:
                realized += (average - dollars) * step * shares
            held += step
        now = positions.by_symbol()[symbol]
        assert now.quantity == held
        assert abs(Fraction(now.realized) - realized) <= Fraction(1, DOLLAR)
        assert not held or abs(Fraction(now.average_price) - average) < Fraction(1, 10**9)
    positions.receive(fill(-held, DOLLAR, symbol))
    assert Fraction(positions.cash) == realized + (1 - average) * held * shares
    assert positions.by_symbol() == {symbol: position(0, 0, positions.cash)}


def test_a_drop_copy_is_no_position():
    positions = Positions()
    positions.receive(reports.Copied(1, "bob", fill(1, DOLLAR)))
    assert (positions.by_symbol(), positions.cash) == ({}, 0)


def test_an_adjustment_of_a_later_release_may_have_more_fields():
    later = encode([44, 1, 0, [EXPIRY.cause, EXPIRY.changes, EXPIRY.reference, "more"]])
    assert read_report(later) == reports.Done(1, 0, EXPIRY)


async def test_orders_quotes_and_adjustments_count_and_a_replay_finds_the_same(live):
    async with live.trader("mm1") as maker, live.trader("ann") as ann:
        await maker.quote(QUOTES)
        await (await ann.buy(2, SPREAD, "1.30")).done()  # the legs trade at 2.40 and 1.10
        updates = ann.updates()
        live.server.sequencer.submit_own(Adjust(0, "ann", EXPIRY))
        told = await anext(updates)
        changes = (A, -1, Decimal(0)), ("XYZ", 100, Decimal(30))
        assert told == Adjustment(told.time, "expiry", changes, "july")
        expected = {
            A: position(1, "2.40", -240),
            B: position(-2, "1.10", 0),
            "XYZ": position(100, 30, 0),
        }
        assert (ann.positions(), ann.cash) == (expected, -260 - 3000)
        await maker.sync()
        assert maker.positions() == {A: position(-2, "2.40", 0), B: position(2, "1.10", 0)}
        assert maker.cash == 260

    def log_in_again(replay):
        with BlockingTrader.from_folder(live.folder, "ann", replay=replay) as again:
            return again.positions(), again.cash

    assert await asyncio.to_thread(log_in_again, True) == (expected, -3260)
    assert await asyncio.to_thread(log_in_again, False) == ({}, 0)


async def test_a_stock_leg_is_held_in_shares_and_a_cross_nets_to_nothing(venue):
    venue.edit("# crowd-time", 'cross-time = "1ms"\n#')
    venue.modernize("1ms")
    async with (
        venue.in_process(),
        venue.trader("ops") as ops,
        venue.trader("mm1") as maker,
        venue.trader("ann") as ann,
    ):
        await maker.quote(QUOTES)
        await ops.set_away({"XYZ": ("28.98", "29.02")})
        await maker.sell(2, f"+100*XYZ -{A}", "26.70", auction=False)
        await (await ann.buy(2, f"+100*XYZ -{A}", "26.70", auction=False)).done()
        await (await ann.cross("buy", 5, B, "1.20")).done()
        await ann.sync()
        # The buy-write's net is the middle of its legs, so each trades at its own middle.
        assert ann.positions() == {
            "XYZ": position(200, 29, 0),
            A: position(-2, "2.30", 0),
            B: position(0, 0, 0),
        }
        assert ann.cash == -2 * 2670


RELEASED_PROGRAM = f"""
import sys
from clients import BlockingTrader

with BlockingTrader.from_folder(sys.argv[1], "ann", replay=True) as ann:
    updates = ann.updates(timeout=30)
    ann.buy(1, "{A}", "2.00")
    print(next(updates).price, ann.buy(1, "{A}", "1.00").status)
"""


async def test_the_released_library_passes_over_adjustments(live, tmp_path):
    live.server.sequencer.submit_own(Adjust(0, "ann", EXPIRY))  # which its replay meets
    program = tmp_path / "released", RELEASED_PROGRAM, live.folder
    async with live.trader("bob") as bob, live.subscriber() as market:
        running = asyncio.create_task(asyncio.to_thread(run_released, *program))
        await until(lambda: market.leg_market(A).bid or running.done())
        live.server.sequencer.submit_own(Adjust(0, "ann", EXPIRY))
        await bob.sell(1, A, "2.00")
        assert await running == "2.00 open\n"
