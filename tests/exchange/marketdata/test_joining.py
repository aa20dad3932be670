"""Subscribers whose snapshots take many turns, while the books change under them."""

import asyncio
from itertools import count, islice

from spreadbook.clients.connection.books import Books
from spreadbook.exchange.engine.snapshot.display import display
from spreadbook.exchange.marketdata import joining
from spreadbook.protocol.codec import decode_event, encode
from spreadbook.protocol.commands import Cancel, NewOrder, Replace
from spreadbook.protocol.feed import Mark, Reset, Subscribe, Sync, Synced
from spreadbook.protocol.framing import UNSEQUENCED, packet
from support.raw import Raw
from support.servers import A, B

RESTING = 300


def commands():
    """The first ones rest, in three long queues. Then those change, from all over each queue."""
    numbers = count(1)
    for order in range(1, RESTING + 1):
        instrument = ((A, 1), (B, -1)) if order % 4 else A
        yield NewOrder(next(numbers), order, instrument, "buy", 9, 1_000 * (1 + order % 2))
    for step in range(1, RESTING):
        order = step * 7 % RESTING
        if step % 3:
            yield Replace(next(numbers), order, 5, 1_000 * (1 + step % 2))
        else:
            yield Cancel(next(numbers), order)


async def read_to_synced(raw):
    events = []
    while not isinstance(event := decode_event((await raw.packet())[1]), Synced):
        events.append(event)
    return events


async def test_each_has_the_books_and_no_gap(venue, monkeypatch):
    monkeypatch.setattr(joining, "_PART_EVENTS", 2)
    monkeypatch.setattr(joining, "_TURN_BYTES", 1)
    monkeypatch.setattr(joining, "_CATCH_UP_BYTES", 200)
    async with venue.in_process() as server:
        feeds = [await Raw.logged_in(venue, "bob", feed=True) for _ in range(3)]
        sequencer, flow = server.sequencer, map(encode, commands())
        sequencer.submit("ann", list(islice(flow, RESTING)))
        for step, command in enumerate(flow):
            if step in (0, 20, 21):
                subscribe = packet(UNSEQUENCED, encode(Subscribe(extended=True)))
                feeds[step % 19].send(subscribe, packet(UNSEQUENCED, encode(Sync())))
            sequencer.submit("ann", [command])
            await (asyncio.sleep(0) if step % 10 else sequencer.flush())
        core, expected = sequencer.venue.engine.core, Books()
        assert not core.tape.rejects
        for event in display(core, core.listings.classes["XYZ"]):
            expected.apply(event)
        for feed in feeds:
            feed.send(packet(UNSEQUENCED, encode(Sync())))
            snapshot = await read_to_synced(feed)
            later = await read_to_synced(feed) + await read_to_synced(feed)
            assert isinstance(snapshot[0], Reset)
            assert later
            books, seen = Books(), snapshot[-1].sequence
            for event in snapshot + later:
                if not isinstance(event, Mark):
                    books.apply(event)
            assert books == expected
            assert seen + len(later) == sequencer.durable_feed
            feed.close()
