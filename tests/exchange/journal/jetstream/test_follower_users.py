"""Participants that change while one server leads and another follows."""

import asyncio
import shutil

import pytest

from spreadbook import Subscriber
from spreadbook.exchange.cli.main import main
from support.servers import A

pytestmark = pytest.mark.slow


async def test_a_follower_takes_up_a_new_participant_and_keeps_it_when_it_leads(pair):
    await pair.start()
    assert main(["user", "add", str(pair.first.folder), "dan"]) == 0
    async with pair.trader("dan") as dan:
        await dan.buy(3, A, "1.00")
        for name in "spreadbook.toml", "credentials.toml":
            shutil.copy(pair.first.folder / name, pair.second.folder)
        async with Subscriber(pair.addresses(1)[1], "dan", pair.first.password("dan")) as market:
            assert "changed a participant" not in pair.second.log()
            pair.first.kill()
            await asyncio.to_thread(pair.second.wait_for, "ready")
            await dan.sync()
            assert [str(level) for level in market.depth(A).bids] == ["3@1.00"]
    await pair.journal("verify")
