"""What clients see when a real server is killed, and when a reconnect is itself cut short."""

import asyncio
from collections import Counter

import pytest

from spreadbook.clients.connection.session import Session
from spreadbook.protocol.codec import decode_command, encode
from spreadbook.protocol.commands import Ping
from spreadbook.protocol.login import encode_accepted
from spreadbook.protocol.reports import Welcome
from support.raw import Raw, frame, login, message
from support.servers import QUOTES, SPREAD, A, until


async def restart(venue):
    venue.kill()
    await asyncio.to_thread(venue.start)


async def test_queue_order_and_what_a_quote_has_left_survive_a_kill(venue):
    venue.start()
    quote = message(4, 1, [[A, 10, 20_000, 10, 24_000]])
    maker = await Raw.logged_in(venue, "mm2")
    maker.send(quote)
    await maker.report()
    maker.close()
    async with venue.trader("ann") as ann, venue.trader("bob") as bob, venue.trader("cat") as cat:
        await cat.buy(4, A, "2.40")
        queue = [await trader.buy(2, SPREAD, "1.00") for trader in (ann, bob, ann, bob)]
        await queue[0].replace(3, "1.00")  # to the back
        await queue[1].replace(1, "1.00")  # keeps its place
        await restart(venue)

        maker = await Raw.logged_in(venue, "mm2")
        maker.send(quote, message(5, 2))
        assert (await maker.report())[::2] == [44, 2]  # only the ping is answered
        maker.close()
        async with venue.subscriber() as market:
            assert str(market.leg_market(A)) == "10@2.00 | 6@2.40"
        await cat.sell(8, SPREAD, "1.00")
        matches = [(await order.fill()).match_id for order in queue]
    assert matches[1] < matches[2] < matches[3] < matches[0]


async def test_traders_and_subscribers_ride_out_kills_under_load(venue):
    venue.set("segment-bytes", 20_000)
    venue.start()
    placed, enough = Counter(), asyncio.Event()

    async def trade(trader, side):
        while not enough.is_set():
            await trader.order(side, 1, SPREAD, "1.10")
            placed[side] += 1
            await asyncio.sleep(0.005)

    async with (
        venue.trader("ann") as ann,
        venue.trader("bob") as bob,
        venue.trader("mm1") as maker,
        venue.subscriber() as market,
    ):
        await maker.quote(QUOTES)
        streams = {"buy": ann.fills(), "sell": bob.fills()}
        load = asyncio.gather(*(trade(*each) for each in [(ann, "buy"), (bob, "sell")] * 8))
        for kills_left in 2, 1, 0:
            target = min(placed["buy"], placed["sell"]) + 50
            await until(lambda target=target: min(placed["buy"], placed["sell"]) > target)
            if kills_left:
                await restart(venue)
        enough.set()
        await load
        await maker.quote({A: ((7, "2.20"), (7, "2.40"))})
        await asyncio.gather(ann.sync(), bob.sync())
        await until(lambda: str(market.leg_market(A)) == "7@2.20 | 7@2.40")
        resting = abs(placed["buy"] - placed["sell"])
        assert len(market.orders(SPREAD)) == len(ann.orders) + len(bob.orders) == resting
    bought, sold = [[fill.match_id async for fill in stream] for stream in streams.values()]
    assert bought == sold == sorted(set(bought))
    assert len(bought) == min(placed.values())


async def test_a_late_login_on_an_abandoned_connection_does_not_end_its_successor(live):
    abandoned = await Raw.connect(live.port)
    await until(lambda: live.server.gateway.connections.open)
    async with live.trader("ann") as ann:
        abandoned.send(login("ann", live.password("ann")))
        assert await abandoned.last_words() == "ann has logged in again"
        assert (await ann.buy(1, A, "1.00")).status == "open"


@pytest.fixture
async def scripted():
    """An address, and a queue of the connections to it, for a test that plays the server."""
    arrivals = asyncio.Queue()

    async def arrive(reader, writer):
        raw = Raw()
        raw.reader, raw.writer = reader, writer
        await raw.packet()  # the login
        raw.send(encode_accepted("SESSION", 1))
        arrivals.put_nowait(raw)

    async with await asyncio.start_server(arrive, "127.0.0.1", 0) as server:
        yield f"127.0.0.1:{server.sockets[0].getsockname()[1]}", arrivals


async def test_a_new_command_never_overtakes_those_to_be_resent(scripted):
    """If it did, the server would drop the older ones as numbers that it had already passed."""
    address, arrivals = scripted
    accepted = asyncio.Semaphore(0)

    class Watched(Session):
        def accepted(self, sequence):
            super().accepted(sequence)
            accepted.release()

    async def next_number(peer):
        while (packet := await peer.packet())[0] != b"U":
            pass
        return decode_command(packet[1]).number

    def welcome(last_report):
        return frame(b"U", encode(Welcome(0, 0, last_report, [])))

    session = Watched(address, "ann", "any", lambda _: None)
    connecting = asyncio.create_task(session.connect())
    (first := await arrivals.get()).send(welcome(0))
    await connecting
    session.send(Ping(0))
    first.close()
    (second := await arrivals.get()).send(welcome(1))
    assert await next_number(second) == 1
    second.close()  # before the session has caught up
    third = await arrivals.get()
    for _ in range(3):
        await accepted.acquire()
    session.send(Ping(0))
    await asyncio.sleep(0)
    third.send(welcome(0))
    assert [await next_number(third), await next_number(third)] == [1, 2]
    await session.close()
    third.close()
