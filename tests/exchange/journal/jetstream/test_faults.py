"""Faults under load, on a real three-node cluster."""

import asyncio
import signal

import pytest

from spreadbook.clients.connection.folder import Folder
from spreadbook.protocol.commands import Ping
from support.servers import until

pytestmark = pytest.mark.slow


async def logs(venue, event, times=1):
    await asyncio.to_thread(venue.wait_for, event, times)


async def stream_leader(pair):
    return await pair.nats.leader_of(Folder(pair.first.folder)._config["nats"]["stream"])


async def test_the_leader_is_killed_and_comes_back_to_follow(pair):
    await pair.start()
    async with pair.under_load():
        pair.first.kill()
        await logs(pair.second, "ready")
        await pair.follow(pair.first)


async def test_a_leader_that_is_paused_past_its_lease_acknowledges_nothing_more(pair):
    await pair.start()
    async with pair.under_load(), pair.first.trader("ann") as only_there:
        pair.first.process.send_signal(signal.SIGSTOP)
        await logs(pair.second, "ready")
        answer = only_there._session.ask(Ping(0))
        await pair.trading()
        pair.first.process.send_signal(signal.SIGCONT)
        await logs(pair.first, "following")
        assert not answer.done()
        answer.cancel()


async def test_one_nats_node_is_killed(pair, own_nats):
    await pair.start()
    async with pair.under_load():
        own_nats.kill(await stream_leader(pair))


async def test_the_leader_is_killed_while_a_nats_node_is_frozen(pair, own_nats):
    await pair.start()
    async with pair.under_load():
        frozen = (await stream_leader(pair) + 1) % 3
        own_nats.nodes[frozen].send_signal(signal.SIGSTOP)
        pair.first.kill()
        await logs(pair.second, "ready")
        await pair.trading()
        own_nats.nodes[frozen].send_signal(signal.SIGCONT)
        await pair.follow(pair.first)


async def test_without_a_quorum_nothing_is_acknowledged_until_it_returns(pair, own_nats):
    await pair.start()
    async with pair.under_load(), pair.trader("ann") as ann:
        spared = await stream_leader(pair)  # which will go on believing that it leads
        for node in {0, 1, 2} - {spared}:
            own_nats.kill(node)
        answer = asyncio.ensure_future(ann.sync())
        await until(lambda: not ann.connected)
        assert not answer.done()
        for node in {0, 1, 2} - {spared}:
            own_nats.start(node)
        await answer


async def test_a_leader_that_is_cut_off_sends_its_clients_to_the_other(pair):
    flowing = asyncio.Event()
    flowing.set()

    async def pump(reader, writer):
        while data := await reader.read(1 << 16):
            await flowing.wait()
            writer.write(data)
        writer.close()

    async def relay(reader, writer):
        far = await asyncio.open_connection("127.0.0.1", pair.nats.ports[0])
        await asyncio.gather(pump(reader, far[1]), pump(far[0], writer), return_exceptions=True)

    async with await asyncio.start_server(relay, "127.0.0.1", 0) as line:
        await pair.lead("--nats", f"nats://127.0.0.1:{line.sockets[0].getsockname()[1]}")
        await pair.follow()
        async with pair.under_load():
            flowing.clear()
            await logs(pair.second, "ready")
            await pair.trading()
            flowing.set()  # and what it had sent arrives, too late
            await logs(pair.first, "following")
        pair.first.kill()
