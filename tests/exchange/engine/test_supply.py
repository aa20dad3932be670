"""The quick test of whether an AON order could fill, against giving each order its turn."""

from random import Random

from spreadbook.exchange.bench.rig import TICK, Rig, series
from spreadbook.exchange.engine.matching.allocation import in_turn, total
from spreadbook.exchange.engine.resting.readiness import Supply
from spreadbook.exchange.engine.state.book import BUY, SELL, Order


def test_it_agrees_with_walking_the_queue():
    random, symbols, answers = Random(3), series(2), set()
    rig = Rig(symbols)
    written = rig.engine.core.listings.resolve(((symbols[0], 1), (symbols[1], -1)))
    strategy = written.market
    for _ in range(100):
        sizes = [random.randint(2, 20) for _ in range(random.randint(0, 12))]
        queue = [Order(rig.trader, 0, written, SELL, TICK, size) for size in sizes]
        for resting in queue:
            resting.aon = random.random() < 0.9
            strategy.offers.add(resting)
        buyers = [Order(rig.trader, 0, written, BUY, TICK, size) for size in range(1, 100)]
        supply = Supply(strategy.buyers, buyers[0])
        for buyer in buyers:
            answers.add(fills := total(in_turn(queue, buyer.open)) == buyer.open)
            assert supply.may_fill(buyer) == fills
        strategy.offers.clear()
    assert answers == {True, False}
