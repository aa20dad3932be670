"""What a follower takes as evidence of a leader's death, and what it does not."""

import asyncio
import secrets
import signal
from contextlib import AsyncExitStack
from time import monotonic

import pytest

from spreadbook.exchange.config.sections import NatsSection
from spreadbook.exchange.journal.backends import stream_journal
from spreadbook.exchange.journal.jetstream.presence import Watch, answer_followers

pytestmark = pytest.mark.slow

GONE = "the leader's connection has closed"
SURE_SECONDS = 1.6  # in which NATS's nodes, which speak each second, have all been heard


@pytest.fixture
async def connect(tmp_path):
    stream = f"test-{secrets.token_hex(4)}"

    async def connected(url):
        journal = stream_journal(NatsSection([url], stream), tmp_path, None)
        stack.push_async_callback(journal.close)
        await journal.create()
        return journal

    async with AsyncExitStack() as stack:
        yield connected


async def watching(follower):
    watch = Watch(follower.cluster, "follower", patience=0.5)
    await watch.start()
    watch.heard("leader")
    return watch


async def finds_dead(watch, follower, seconds):
    started = monotonic()
    while (now := monotonic()) < started + seconds:
        await watch.ask()
        if watch.has_died((await follower.chain.ask_info()).cluster, now):
            return True
        await asyncio.sleep(0.05)
    return False


async def test_only_a_leader_that_has_answered_can_be_found_dead(connect, shared_nats):
    leader, follower = [await connect(url) for url in shared_nats.urls[:2]]
    watch = await watching(follower)
    assert not await finds_dead(watch, follower, SURE_SECONDS)  # as with the first release
    await answer_followers(leader.cluster, "leader")
    assert not await finds_dead(watch, follower, 1)
    await leader.close()
    assert await finds_dead(watch, follower, 30)
    watch.heard("leader")  # so it has only lost its permission to subscribe
    assert not await finds_dead(watch, follower, SURE_SECONDS)


async def test_a_leader_whose_node_is_lost_is_not_found_dead(own_nats, connect):
    first = await connect(own_nats.urls[0])
    spared = await own_nats.leader_of(first.chain.name)  # so that there is no election
    lost = (spared + 1) % 3
    leader, follower = await connect(own_nats.urls[lost]), await connect(own_nats.urls[spared])
    await answer_followers(leader.cluster, "leader")
    watch = await watching(follower)
    assert not await finds_dead(watch, follower, 1)
    own_nats.kill(lost)
    assert not await finds_dead(watch, follower, SURE_SECONDS)


@pytest.mark.parametrize(("fault", "is_early"), [(signal.SIGKILL, True), (signal.SIGSTOP, False)])
async def test_a_killed_leader_loses_its_lease_and_a_busy_one_keeps_it(pair, fault, is_early):
    pair.first.set("lease-seconds", 6 if is_early else 3)
    await pair.start()
    await asyncio.sleep(1)  # for the follower to have had an answer
    pair.first.process.send_signal(fault)
    await asyncio.to_thread(pair.second.wait_for, "ready")
    assert (GONE in pair.second.log()) == is_early
