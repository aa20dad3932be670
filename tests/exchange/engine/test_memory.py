"""What the engine has finished with, it lets go of."""

import gc
import sys
from itertools import combinations

from spreadbook.protocol import commands as c
from spreadbook.protocol.feed import StrategyDefined, StrategyDropped
from spreadbook.protocol.reports import ComplexFilled, Done
from support.engines import Bare
from support.servers import A


def test_responses_that_did_not_trade_are_freed():
    """Each order refers to its account, so a leaked one shows in the account's count."""
    venue = Bare("fb", "mm")
    ticket = venue.send("fb", c.NewOrder(0, 1, A, "buy", 1, 10_000, floor=True))["fb"][0].ref
    counts = []
    for order_id in 2, 3, 4:
        [requested] = venue.send("fb", c.RequestMarket(0, order_id, A, 1))["fb"]
        venue.send("mm", c.Respond(0, requested.ref, 0, None, 1, 20_000))
        venue.wait(3)
        assert isinstance(venue.send("fb", c.Work(0, order_id, ticket))["fb"][0], Done)
        gc.collect()
        counts.append(sys.getrefcount(venue.engine.account("mm")))
    assert len(set(counts)) == 1


def test_unused_strategies_give_up_their_books_and_nobody_can_tell():
    symbols = [f"XYZ260717C{strike:05d}000" for strike in range(1, 81)]
    spreads = [((near, 1), (far, -1)) for near, far in combinations(symbols, 2)]
    venue = Bare("ann", "bob", symbols=symbols)
    venue.send("bob", c.NewOrder(0, 1, spreads[0], "sell", 1, 20_000))
    ticket = venue.send("bob", c.NewOrder(0, 2, spreads[1], "sell", 1, 20_000, floor=True))["bob"][
        0
    ].ref
    for order_id, legs in enumerate(spreads, 1):
        venue.send("ann", c.NewOrder(0, order_id, legs, "buy", 1, 10_000))
        venue.send("ann", c.Cancel(0, order_id))
    assert len(spreads) == 3_160
    assert len(venue.engine.core.listings.strategies) <= 2_001

    venue.send("bob", c.Release(0, ticket))
    venue.send("bob", c.NewOrder(0, 3, spreads[2], "sell", 1, 20_000))
    for order_id, legs in enumerate(spreads[:3], 10_000):
        told = venue.send("ann", c.NewOrder(0, order_id, legs, "buy", 1, 20_000))
        assert isinstance(told["bob"][0], ComplexFilled)
    venue.send("ann", c.CloseDay(0, "2026-07-01"))
    defined = [event.strategy for event in venue.feed if isinstance(event, StrategyDefined)]
    dropped = [event.strategy for event in venue.feed if isinstance(event, StrategyDropped)]
    assert (len(defined), dropped) == (len(spreads), defined)
