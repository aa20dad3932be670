"""A trader of strategies. It rests orders, trades with others', and sometimes pays the legs."""

import asyncio
from contextlib import suppress
from decimal import Decimal
from random import Random

from spreadbook.protocol.notation import format_instrument
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.terms import Side

from ..api.subscriber import Subscriber
from ..api.trader import Trader
from .model import ImaginedMarket

_MAX_RESTING = 20


async def trade_strategies(
    trader: Trader, feed: Subscriber, market: ImaginedMarket, random: Random
) -> None:
    strategies = [format_instrument(legs) for legs in market.strategies]
    tick = to_decimal(market.settings.net_tick)
    while strategies:
        await asyncio.sleep(random.expovariate(10))
        with suppress(Refusal):  # the market moves: an order may fill while we cancel it
            if len(trader.orders) > _MAX_RESTING:
                await trader.cancel(min(trader.orders))
            choice = random.random()
            if choice < 0.2:
                await _pay_the_legs(trader, feed, random.choice(strategies), random)
            elif choice < 0.45 and (busy := feed.strategies()):
                await _meet_an_order(trader, feed, random.choice(busy), random)
            else:
                await _rest_inside(trader, feed, random.choice(strategies), tick, random)


async def _pay_the_legs(trader: Trader, feed: Subscriber, strategy: str, random: Random) -> None:
    legs, side = feed.leg_market(strategy), _any_side(random)
    if touch := legs.offer if side == "buy" else legs.bid:
        await trader.order(side, random.randint(1, 5), strategy, touch.price, tif="ioc")


async def _meet_an_order(trader: Trader, feed: Subscriber, strategy: str, random: Random) -> None:
    """Only within the leg market, since a bot should not pay more than the legs ask."""
    book, legs, size = feed.depth(strategy), feed.leg_market(strategy), random.randint(1, 10)
    if book.bids and legs.bid and book.bids[0].price > legs.bid.price:
        await trader.sell(size, strategy, book.bids[0].price, tif="ioc")
    elif book.offers and legs.offer and book.offers[0].price < legs.offer.price:
        await trader.buy(size, strategy, book.offers[0].price, tif="ioc")


async def _rest_inside(
    trader: Trader, feed: Subscriber, strategy: str, tick: Decimal, random: Random
) -> None:
    legs, side = feed.leg_market(strategy), _any_side(random)
    if legs.bid and legs.offer:
        inward = random.randint(1, max(int((legs.offer.price - legs.bid.price) / tick) // 2, 1))
        price = (
            legs.bid.price + inward * tick if side == "buy" else legs.offer.price - inward * tick
        )
        await trader.order(side, random.randint(1, 20), strategy, price, aon=random.random() < 0.1)


def _any_side(random: Random) -> Side:
    return "buy" if random.random() < 0.5 else "sell"
