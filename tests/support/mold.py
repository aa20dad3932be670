"""MoldUDP64 on loopback: a relay that mistreats packets, and trading for it to carry."""

import asyncio
import random
import socket
from contextlib import asynccontextmanager

from spreadbook.clients.connection.books import Books
from spreadbook.exchange.engine.snapshot.display import display

from .servers import A, B, until

LOOPBACK = "127.0.0.1"


def free_address():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()


def turn_on(venue, address, **settings):
    venue.edit("# [mold]", "[mold]")
    venue.set("destination", "{}:{}".format(*address))
    for key, value in settings.items():
        venue.set(key.replace("_", "-"), value)


class Relay(asyncio.DatagramProtocol):
    """Keeps what it hears, and passes on whichever packets `treat` gives for each."""

    def __init__(self):
        self.heard = []
        self.treat = lambda packet: [packet]
        self.onward = free_address()
        self.mold = "{}:{}".format(*self.onward)

    def connection_made(self, transport):
        self.transport = transport
        self.address = transport.get_extra_info("sockname")

    def datagram_received(self, packet, _):
        self.heard.append(packet)
        for each in self.treat(packet):
            self.transport.sendto(each, self.onward)


@asynccontextmanager
async def relaying():
    loop = asyncio.get_running_loop()
    transport, relay = await loop.create_datagram_endpoint(Relay, local_addr=(LOOPBACK, 0))
    try:
        yield relay
    finally:
        transport.abort()


async def trade(venue, rounds, seed=1):
    """Orders that often cross, now alone and now in bursts. Gives the contracts that traded."""
    draw, bought = random.Random(seed), []
    async with venue.trader("ann") as ann, venue.trader("bob") as bob:
        for _ in range(rounds):
            terms = [
                (draw.randint(1, 9), draw.choice([A, B]), f"2.{draw.randint(0, 9)}0")
                for _ in range(draw.choice([1, 1, 1, 60]))
            ]
            bought += await asyncio.gather(*(ann.buy(*each) for each in terms))
            await asyncio.gather(*(bob.sell(*each) for each in terms))
        await ann.buy(1, A, "0.05")  # whose answer follows her last fill
    return sum(fill.quantity for order in bought for fill in order.fills)


async def level(venue, market):
    """Wait, without a `sync`, until the subscriber has all, and check its books."""
    sequencer = venue.server.sequencer
    await sequencer.flush()
    await until(lambda: market.sequence == sequencer.durable_feed)
    books, core = Books(), sequencer.venue.engine.core
    for name in market.classes():
        for event in display(core, core.listings.classes[name]):
            books.apply(event)
    assert books.series
    assert market._books == books
