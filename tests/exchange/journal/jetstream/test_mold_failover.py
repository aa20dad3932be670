"""MoldUDP64 from a cluster: one sender at a time, in one session and one sequence."""

import asyncio

import pytest

from spreadbook import Subscriber
from spreadbook.protocol.mold import Header
from support.mold import relaying, turn_on
from support.servers import A, until

pytestmark = pytest.mark.slow


async def test_the_follower_is_silent_until_it_leads(pair):
    async with relaying() as relay:
        turn_on(pair.first, relay.address)
        await pair.start()
        login = pair.addresses(1), "viewer", pair.first.password("viewer")
        async with Subscriber(*login, mold=relay.mold) as market, pair.trader("ann") as ann:
            await ann.buy(1, A, "1.00")
            await until(lambda: market.depth(A).bids)
            await asyncio.to_thread(pair.first.stop)
            await ann.buy(2, A, "1.00")
            await until(lambda: market.depth(A).bids[0].size == 3)
            await until(lambda: Header.decode(relay.heard[-1]).first == market.sequence + 1)
    headers, due = [Header.decode(packet) for packet in relay.heard], 1
    assert len({header.session for header in headers}) == 1
    for header in headers:
        assert header.first == due
        due += header.messages
