"""Works a call spread: it bids the middle, and pays up a nickel at a time until it is filled.

python spread_trader.py FOLDER
"""

import sys
import time
from decimal import Decimal

from spreadbook import BlockingSubscriber, BlockingTrader

SPREAD = "+XYZ260717C00030000 -XYZ260717C00035000"
NICKEL = Decimal("0.05")


def leg_market(market):
    """The legs' bid and offer as they are now, once there are both."""
    market.sync()
    while not ((legs := market.leg_market(SPREAD)).bid and legs.offer):
        time.sleep(0.1)
    return legs


with (
    BlockingSubscriber.from_folder(sys.argv[1]) as market,
    BlockingTrader.from_folder(sys.argv[1], "ann") as trader,
):
    legs = leg_market(market)
    print(f"the legs make it {legs}")

    price = (legs.bid.price + legs.offer.price) / 2 // NICKEL * NICKEL
    while not (fills := trader.buy(1, SPREAD, price, tif="ioc").done()):
        print(f"nobody sells at {price}")
        # The market moves, so look again, and never bid more than the legs now ask.
        price = min(price + NICKEL, leg_market(market).offer.price)
    print(fills[0])
