"""A failover while an auction runs and a class queues."""

import asyncio

import pytest

from support import modern

pytestmark = pytest.mark.slow


async def test_the_new_leader_ends_the_auction_and_opens_the_class(pair):
    modern.use_modern_rules(pair.first)
    await pair.start()
    before = await modern.leave_things_running(pair.first)
    pair.first.kill()
    await asyncio.to_thread(pair.second.wait_for, "ready")
    assert await modern.books_of(pair.second) == before
    await modern.finish_what_was_left(pair.second)
    modern.check_trades(await pair.journal("trades"))
    await pair.journal("verify")
