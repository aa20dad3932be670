"""Works a call spread: it bids the middle, and pays up a nickel at a time until it is filled.

python spread_trader.py FOLDER
"""

import sys
from decimal import Decimal

from spreadbook import BlockingSubscriber, BlockingTrader

SPREAD = "+XYZ260717C00030000 -XYZ260717C00035000"
NICKEL = Decimal("0.05")

with (
    BlockingSubscriber.from_folder(sys.argv[1]) as market,
    BlockingTrader.from_folder(sys.argv[1], "ann") as trader,
):
    while not ((legs := market.leg_market(SPREAD)).bid and legs.offer):
        market.changed()
    print(f"the legs make it {legs}")

    price = (legs.bid.price + legs.offer.price) / 2 // NICKEL * NICKEL
    while not (fills := trader.buy(1, SPREAD, price, tif="ioc").done()):
        print(f"nobody sells at {price}")
        price += NICKEL
        if price > legs.offer.price:
            sys.exit("the market has moved away")
    print(fills[0])
