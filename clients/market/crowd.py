"""The floor's bots: a broker that facilitates now and then, and makers that answer it."""

import asyncio
from contextlib import suppress
from random import Random

from spreadbook.protocol.notation import format_instrument, parse_instrument
from spreadbook.protocol.prices import to_decimal
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.settings import SECOND

from ..api.subscriber import Subscriber
from ..api.trader import Trader
from .model import ImaginedMarket


async def facilitate_now_and_then(
    broker: Trader, feed: Subscriber, market: ImaginedMarket, random: Random
) -> None:
    tick = to_decimal(market.settings.net_tick)
    while market.strategies:
        strategy = format_instrument(random.choice(market.strategies))
        with suppress(Refusal):  # the market may move away while the crowd has its time
            request = await broker.request_market(random.choice((50, 100, 200)), strategy)
            await asyncio.sleep(market.settings.crowd_time / SECOND + 0.05)
            book, crowd = feed.depth(strategy), request.crowd
            if crowd.bid and crowd.offer:
                low = max(level.price for level in (crowd.bid, *book.bids[:1]))
                high = min(level.price for level in (crowd.offer, *book.offers[:1]))
                middle = round((low + high) / 2 / tick) * tick
                await request.facilitate("buy" if random.random() < 0.5 else "sell", middle)
        await asyncio.sleep(random.uniform(2, 6))


async def stand_in_crowd(
    maker: Trader, feed: Subscriber, market: ImaginedMarket, random: Random
) -> None:
    async for request in feed.request_changes():
        instrument = parse_instrument(request.instrument)
        legs = ((instrument, 1),) if isinstance(instrument, str) else instrument
        if not market.knows(legs):
            continue
        bid, offer = (to_decimal(price) for price in market.net_quote(legs))
        size = max(request.quantity * random.randint(2, 6) // 10, 1)
        with suppress(Refusal):
            if request.price is None:
                has_bid = bid > 0 or len(legs) > 1
                await maker.respond(request.ref, (size, bid) if has_bid else None, (size, offer))
            elif bid <= request.price <= offer:
                await maker.join(request.ref, size)
