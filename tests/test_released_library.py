"""A program on the first release's library keeps working against today's server."""

from spreadbook import BlockingSubscriber, BlockingTrader
from support.released import run_released
from support.servers import QUOTES, SPREAD, A

PROGRAM = f"""
import sys
import clients.trader  # only the release has it there
from clients import BlockingSubscriber, BlockingTrader

folder = sys.argv[1]
market = BlockingSubscriber.from_folder(folder)
with BlockingTrader.from_folder(folder, "mm1") as mm:
    trades = market.trades(timeout=10)
    assert mm.quote({QUOTES}) == {{}}
    with BlockingTrader.from_folder(folder, "ann") as ann:
        print(ann.buy(1, "{SPREAD}", "1.30").fill(timeout=10).price, next(trades).price)
"""


def test_it_trades_and_subscribes(venue, tmp_path):
    venue.start()
    # The spread costs the first leg's offer, 2.40, less the second's bid, 1.10.
    assert run_released(tmp_path / "released", PROGRAM, venue.folder) == "1.30 2.40\n"


MODERN_PROGRAM = f"""
import sys
import clients.trader
from clients import BlockingSubscriber, BlockingTrader

folder = sys.argv[1]
market = BlockingSubscriber.from_folder(folder)
trades = market.trades(timeout=10)
mm, ann, bob = (BlockingTrader.from_folder(folder, user) for user in ("mm1", "ann", "bob"))
assert mm.quote({QUOTES}) == {{}}
print(ann.buy(1, "{SPREAD}", "1.30").fill(timeout=10).price)  # at the end of its auction
spread = ann.buy(3, "{SPREAD}", "1.15")
while not market.strategies():  # it rests when its auction ends
    try:
        market.changed(timeout=0.1)
    except TimeoutError:
        pass
print(bob.sell(3, "{A}", "2.20").fill(timeout=10).price, spread.fill(timeout=10).price)
mm.sell(1, "+100*XYZ -{A}", "26.70")
print(*(leg.quantity for leg in ann.buy(1, "+100*XYZ -{A}", "26.70").fill(timeout=10).legs))
print(*sorted(next(trades).price for _ in range(7)))
print(market.leg_market("{SPREAD}"), market._inner._feed.reconnects)
"""


def test_it_meets_auctions_legging_orders_and_stock_in_a_modern_class(venue, tmp_path):
    venue.set("rules", "modern")
    venue.start()
    with BlockingTrader.from_folder(venue.folder, "ops") as ops:
        assert ops.set_away({"XYZ": ("28.98", "29.02")}) == {}
    with BlockingSubscriber.from_folder(venue.folder) as today:
        auctions = today.auctions(timeout=10)
        printed = run_released(tmp_path / "released", MODERN_PROGRAM, venue.folder)
        assert [next(auctions).quantity, next(auctions).quantity] == [1, 3]
    assert printed.splitlines() == [
        "1.30",
        "2.25 1.15",  # the legging bid: the spread's 1.15, and the second leg's bid of 1.10
        "100 1",
        "1.10 1.10 1.15 1.30 2.25 2.30 2.40",  # of the buy-write it sees only the call, at 2.30
        "10@0.95 | 6@1.30 0",
    ]
