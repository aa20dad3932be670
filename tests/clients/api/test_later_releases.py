"""A relay plays a later server, which has types, words and fields that this release has not."""

import msgpack
import pytest

from spreadbook import Subscriber, Trader
from spreadbook.protocol.codec import MALFORMED
from spreadbook.protocol.tolerant import read_event, read_report
from support.raw import frame
from support.relay import Relay
from support.servers import SPREAD, A, B


def editing(change):
    def edit(packet):
        if packet[2:3] != b"S":
            return packet
        return frame(b"S", msgpack.packb(change(msgpack.unpackb(packet[3:]))))

    return edit


async def test_a_trader_counts_what_it_skips_and_keeps_a_fill_with_a_new_word(live):
    def later(report):
        if report[0] == 50 and report[5] == B:
            return [199, {"new": "type"}]
        return ["auction" if each == "book" else each for each in report]

    async with (
        Relay(live.port) as relay,
        Trader(relay.address, "ann", live.password("ann")) as ann,
        live.trader("bob") as bob,
    ):
        relay.edit, fills = editing(later), ann.fills()
        for symbol in B, A:
            await bob.sell(1, symbol, "1.00")
            await ann.buy(1, symbol, "1.00")
        fill = await anext(fills)
        assert (fill.legs[0].symbol, fill.source) == (A, "auction")
        await relay.cut(ann)
        relay.up = True
        await ann.sync()
        assert not fills.unread  # a miscount would have asked for the last fill again


async def test_a_subscriber_skips_events_and_sees_no_gap(live):
    def later(event):
        if event[0] == 74:
            return [74, [*event[1], "an appended setting"]]
        if event[0] == 80:
            return ["both" if each == "buy" else each for each in event]
        return [199] if event[0] == 82 else event

    async with Relay(live.port + 1) as relay, live.trader("ann") as ann, live.trader("bob") as bob:
        relay.edit = editing(later)
        async with Subscriber(relay.address, "bob", live.password("bob")) as market:
            await (await ann.buy(1, SPREAD, "1.00")).cancel()
            await ann.buy(5, A, "1.00")
            await bob.sell(2, A, "1.00")
            await market.sync()
            assert (str(market.leg_market(A).bid), market._feed.reconnects) == ("3@1.00", 0)


def test_a_drop_copy_keeps_a_fill_with_a_new_word():
    fill = [50, 1, 2, "order", 3, A, "buy", 4, 5, 6, "auction", False]
    assert read_report(msgpack.packb([57, 1, "ann", fill])).fill.source == "auction"


@pytest.mark.parametrize("message", ["text", [], ["79"], [79], [79, "one", "buy", 1, 1]])
def test_a_malformed_message_is_not_taken_for_a_later_one(message):
    with pytest.raises(MALFORMED):
        read_event(msgpack.packb(message))
