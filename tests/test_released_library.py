"""A program on the first release's library keeps working against today's server."""

from support.released import run_released
from support.servers import QUOTES, SPREAD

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
