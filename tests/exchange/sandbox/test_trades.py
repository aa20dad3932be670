"""What holds of all a sandbox's trades, whether it is still or live."""

import csv
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from spreadbook import Sandbox
from support.markets import RULES, call


def trade_at_random(box):
    """Ann's fills, after the same calls each time."""
    ann, xyz, random, orders = box.trader(), box.market(), Random(1), []
    for _ in range(6):
        for _ in range(3):
            low, high = sorted(random.sample(range(26, 33), 2))
            vertical = f"+{call(low)} -{call(high)}"
            side, quantity = random.choice(("buy", "sell")), random.randint(1, 80)
            orders.append(ann.order(side, quantity, vertical, xyz.mid(vertical), stp="newest"))
        xyz.move(spot=f"{random.uniform(-3, 3):+.1f}%")
        box.advance("5h")
    return [fill for order in orders for fill in order.fills]


@pytest.mark.slow
@pytest.mark.parametrize("rules", RULES)
def test_the_same_calls_give_the_same_trades_and_all_are_in_the_journal(rules):
    with Sandbox(rules=rules) as box, Sandbox(rules=rules) as again:
        fills, repeated = trade_at_random(box), trade_at_random(again)
        command = [sys.executable, "-m", "spreadbook", "journal", "trades", box.folder]
        written = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert len(fills) > 5
    assert [(x.match_id, x.legs) for x in fills] == [(x.match_id, x.legs) for x in repeated]
    journaled, reported = Counter(), Counter()
    for row in csv.DictReader(written.splitlines()):
        assert "ann" in (row["buyer"], row["seller"])
        journaled[row["symbol"], Decimal(row["price"])] += int(row["quantity"])
    for leg in (leg for fill in fills for leg in fill.legs):
        reported[leg.symbol, leg.price] += leg.quantity
    assert journaled == reported


def payoffs(strategy):
    """At each whole spot up to 200. The first and last stand for any beyond the strikes."""
    totals = [0] * 201
    for leg in strategy.split():
        ratio, _, symbol = leg[1:].rpartition("*")
        units, strike = int(leg[0] + (ratio or "1")), int(symbol[-8:]) / 1000
        for spot in range(201):
            totals[spot] += units * max(spot - strike if symbol[-9] == "C" else strike - spot, 0)
    return totals


@pytest.mark.slow
@pytest.mark.parametrize("rules", RULES)
def test_a_live_market_trades_only_at_what_strategies_can_be_worth(rules):
    with Sandbox(rules=rules, width="0.80", price_check="1.00", legging_orders="off") as box:
        ann, started = box.trader(), box.now
        # Wide quotes let these rest, and whoever bought one would be paid to take a vertical.
        gifts = [
            ann.sell(1, f"+{call(k, expiry)} -{call(k + 1, expiry)}", "-0.05", auction=False)
            for k in (27, 28)
            for expiry in ("260717", "261016")
        ]
        trades = box.subscriber().trades(timeout=10)
        box.live = True
        strategies = (trade for trade in trades if trade.is_complex)
        for _, trade in zip(range(8), strategies, strict=False):
            worth = payoffs(trade.instrument)
            assert min(0, *worth) <= trade.price <= max(0, *worth), trade
        box.live = False
        assert box.now > started
        assert not any(gift.fills for gift in gifts)
