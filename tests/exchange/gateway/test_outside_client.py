"""A stranger's client: written from docs/protocol.md, with none of our code on its side."""

import msgpack
from nasdaq_protocols import soup

A, B = "XYZ260717C00030000", "XYZ260717C00035000"


async def connect(venue, user, port):
    address = "127.0.0.1", port
    return await soup.connect_async(
        address, user, venue.password(user), "", sequence=0, client_heartbeat_interval=0.5
    )


async def receive(session, wanted):
    while True:
        packet = await session.receive_msg()
        if isinstance(packet, soup.SequencedData | soup.UnSequencedData):
            message = msgpack.unpackb(packet.data)
            if message[0] == wanted:
                return message


async def test_nasdaq_protocols_and_msgpack_trade_a_spread(live):
    maker, buyer = await connect(live, "mm1", live.port), await connect(live, "ann", live.port)
    feed = await connect(live, "viewer", live.port + 1)
    feed.send_unseq_data(msgpack.packb([70, ["XYZ"]]))
    await receive(feed, 73)

    maker.send_unseq_data(
        msgpack.packb([4, 1, [[A, 10, 22000, 10, 24000], [B, 10, 11000, 10, 12500]]])
    )
    await receive(maker, 44)
    _, last_number, last_order_id, *_ = await receive(buyer, 60)
    order = [1, last_number + 1, last_order_id + 1, [[B, -1], [A, 1]], "buy", 3, 13000]
    buyer.send_unseq_data(msgpack.packb(order))

    (
        _,
        _,
        order_id,
        origin,
        match_id,
        legs,
        side,
        units,
        net,
        still_open,
        source,
        *_,
    ) = await receive(buyer, 51)
    assert (order_id, origin, side, units, net, still_open, source) == (
        1,
        "order",
        "buy",
        3,
        13000,
        0,
        "legs",
    )
    assert legs == [[B, "sell", [[3, 11000]]], [A, "buy", [[3, 24000]]]]
    assert (await receive(maker, 50))[3:9] == ["quote", match_id, A, "sell", 3, 24000]
    _, _, printed_match, _, quantity, price, *_ = await receive(feed, 83)
    assert (printed_match, quantity, price) == (match_id, 3, 13000)
    for session in maker, buyer, feed:
        await session.close()
