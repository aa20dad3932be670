"""The limits on what a message may say, each at the limit and one past it."""

from itertools import count

import pytest

from spreadbook.protocol import limits
from spreadbook.protocol.limits import MAX_FRAME_BYTES, MAX_PRICE, MAX_QUANTITY
from support.raw import Raw, frame, message
from support.servers import A, B, C

NEW, CANCEL, REPLACE, QUOTE, PING, CROSS, REQUEST = 1, 2, 3, 4, 5, 10, 11
SET_CLASS, LIST_SERIES, CLOSE_DAY = 20, 21, 22
REJECTED, COMPLEX_FILLED, ENTRY_REJECTED = 41, 51, 52
# Either side of where mypyc's machine integers end, and the ends of what MessagePack holds.
EXTREMES = [2**62 - 1, 2**62, 2**63 - 1, 2**63, 2**64 - 1, -(2**62), -(2**62) - 1, -(2**63)]
SPREAD = [[A, 1], [B, -1]]


class Sender:
    """Numbers its commands. Each gives the reason why it was refused, or "ok"."""

    def __init__(self, raw):
        self.raw = raw
        self.numbers = count(1)

    def send(self, kind, *fields):
        self.number = next(self.numbers)
        new_id = [self.number] if kind in (NEW, CROSS, REQUEST) else []
        self.raw.send(message(kind, self.number, *new_id, *fields))

    async def ask(self, kind, *fields):
        self.send(kind, *fields)
        self.reports = [await self.raw.report()]
        while self.reports[-1][0] >= 50 or self.reports[-1][2] != self.number:
            self.reports.append(await self.raw.report())
        refusals = [each[-2] for each in self.reports if each[0] in (REJECTED, ENTRY_REJECTED)]
        return refusals[0] if refusals else "ok"

    async def buy(self, instrument, quantity=1, price=500):
        return await self.ask(NEW, instrument, "buy", quantity, price)


@pytest.fixture
def venue(venue):
    """Without participants' size limits, which lie below the protocol's."""
    venue.set("max-order-size", 0)
    return venue


@pytest.fixture
async def sender(venue):
    raws = []

    async def log_in(user):
        raws.append(await Raw.logged_in(venue, user))
        return Sender(raws[-1])

    yield log_in
    for raw in raws:
        raw.close()


async def new_class(ops, series):
    """Its tick is the smallest that there is."""
    symbols = [f"BIG300118C{strike:05d}000" for strike in range(1, series + 1)]
    assert await ops.ask(SET_CLASS, ["BIG", "arca-2008", [1, 1]]) == "ok"
    assert await ops.ask(LIST_SERIES, "BIG", symbols) == "ok"
    return symbols


async def test_frame_size(live, sender):
    ann = await sender("ann")
    padding = MAX_FRAME_BYTES - len(message(CLOSE_DAY, 1, "x" * 300)[2:]) + 300
    assert len(message(CLOSE_DAY, 1, "x" * padding)[2:]) == MAX_FRAME_BYTES
    assert await ann.ask(CLOSE_DAY, "x" * padding) == "not_permitted"
    ann.raw.send((MAX_FRAME_BYTES + 1).to_bytes(2))  # refused with no wait for the rest
    assert "1 to 32767 bytes, not 32768" in await ann.raw.last_words()


@pytest.mark.parametrize("depth", [1, 32_000])
@pytest.mark.parametrize("nest", [b"\x91", b"\x81"], ids=["arrays", "maps"])
async def test_nothing_nests_deeper_than_a_leg(live, sender, nest, depth):
    ann = await sender("ann")
    assert await ann.buy(SPREAD) == "ok"
    ann.raw.send(frame(b"U", b"\x97\x01\x02\x02\x92\x92" + nest * depth + b"\x01"))
    assert "malformed message: Expected `str`" in await ann.raw.last_words()


async def test_price(live, sender):
    first, second = await new_class(await sender("ops"), 2)
    maker, spread = await sender("mm1"), [[first, 1], [second, -1]]
    for price in 1, MAX_PRICE:
        assert await maker.buy(first, price=price) == "ok"
    resting = maker.number
    for price in -MAX_PRICE, MAX_PRICE:
        assert await maker.buy(spread, price=price) == "ok"
    for price in 0, MAX_PRICE + 1, *EXTREMES:
        assert await maker.buy(first, price=price) == "bad_price"
        assert await maker.ask(REPLACE, resting, 1, price) == "bad_price"
        assert await maker.ask(QUOTE, [[second, 1, price, 0, None]]) == "bad_price"
        assert await maker.ask(CROSS, second, "buy", 1, price) == "bad_price"
    for price in -MAX_PRICE - 1, MAX_PRICE + 1, *EXTREMES:
        assert await maker.buy(spread, price=price) == "bad_price"


async def test_quantity(live, sender):
    maker, broker = await sender("mm1"), await sender("fb")
    assert await maker.buy(A) == "ok"
    refused = dict.fromkeys([0, MAX_QUANTITY + 1, *EXTREMES], "bad_quantity")
    for quantity, outcome in ({1: "ok", MAX_QUANTITY: "ok"} | refused).items():
        assert await maker.buy(SPREAD, quantity) == outcome
        assert await maker.ask(REPLACE, 1, quantity, 500) == outcome
        assert await maker.ask(QUOTE, [[B, quantity, 500, 0, None]]) == outcome
        assert await maker.ask(CROSS, C, "buy", quantity, 500) == outcome
        assert await broker.ask(REQUEST, A, quantity) == outcome


async def test_the_largest_price_quantity_and_ratios_trade_together(live, sender):
    first, second = await new_class(await sender("ops"), 2)
    ann, bob = await sender("ann"), await sender("bob")
    legs = [[first, 1000], [second, -999]]
    assert await ann.ask(NEW, legs, "sell", MAX_QUANTITY, MAX_PRICE) == "ok"
    assert await bob.buy(legs, MAX_QUANTITY, MAX_PRICE) == "ok"
    fill = await bob.raw.report()
    (bought, paid), (sold, received) = (prints[0] for _, _, prints in fill[5])
    assert bought * paid - sold * received == MAX_QUANTITY * MAX_PRICE


async def test_the_longest_fill_fits_in_a_frame(live, sender):
    """One unit at the largest ratios, with every contract at a price of its own."""
    symbols = await new_class(await sender("ops"), limits.FEW_LEGS)
    ann, bob = await sender("ann"), await sender("bob")
    legs = list(zip(symbols, [1000, -1000, 1000, -999], strict=True))
    for symbol, ratio in legs:
        for step in range(abs(ratio)):
            ann.send(NEW, symbol, "sell" if ratio > 0 else "buy", 1, MAX_PRICE - step)
    assert await ann.ask(PING) == "ok"
    assert await bob.buy(legs, 1, MAX_PRICE) == "ok"
    fill = await bob.raw.report()
    assert fill[0] == COMPLEX_FILLED
    assert [len(prints) for _, _, prints in fill[5]] == [1000, 1000, 1000, 999]


async def test_legs_and_ratios(live, sender):
    symbols, ann = await new_class(await sender("ops"), 17), await sender("ann")
    for ratios, outcome in [
        ([1] * 16, "ok"),
        ([1] * 17, "too_many_legs"),
        ([1, 1], "ok"),
        ([1], "bad_legs"),
        ([1, -3], "ok"),
        ([333, -1000], "bad_ratio"),
        ([999, 999, 999, -1000], "ok"),
        ([999, 999, 999, -1001], "bad_ratio"),
        ([99, 99, 99, 99, -100], "ok"),
        ([99, 99, 99, 99, -101], "bad_ratio"),
        ([1, 0], "bad_ratio"),
        *(([huge, abs(huge) - 1], "bad_ratio") for huge in EXTREMES),
    ]:
        assert await ann.buy(list(zip(symbols, ratios, strict=False))) == outcome, ratios


async def test_quote_entries(live, sender):
    maker, entry = await sender("mm1"), [A, 1, 500, 1, 1000]
    assert await maker.ask(QUOTE, [entry] * limits.MAX_QUOTE_ENTRIES) == "ok"
    assert await maker.ask(QUOTE, [entry] * (limits.MAX_QUOTE_ENTRIES + 1)) == "too_many_entries"


async def test_open_orders(venue, sender):
    venue.grant("fb", "max-open-orders = 2")
    async with venue.in_process():
        broker, bob = await sender("fb"), await sender("bob")
        assert [await broker.buy(A) for _ in range(3)] == ["ok", "ok", "too_many_orders"]
        assert await broker.ask(CROSS, B, "buy", 1, 500) == "too_many_orders"
        assert await bob.buy(A) == "ok"
        assert await broker.ask(CANCEL, 1) == "ok"
        assert [await broker.buy(A) for _ in range(2)] == ["ok", "too_many_orders"]
        requests = [await broker.ask(REQUEST, A, 1) for _ in range(3)]
        assert requests == ["ok", "ok", "too_many_orders"]


async def test_new_strategies(venue, sender):
    venue.grant("ann", "max-new-strategies = 2")
    first, second, third, fourth = ([[A, 2], [B, ratio]] for ratio in (1, -1, 3, -3))
    async with venue.in_process():
        ann, bob, ops = await sender("ann"), await sender("bob"), await sender("ops")
        assert [await ann.buy(legs) for legs in (first, second, first)] == ["ok"] * 3
        assert await ann.buy(third) == "too_many_strategies"
        assert await bob.buy(third) == "ok"
        assert await ann.buy(third) == "ok"  # it is not new any more
        assert await ann.buy(fourth) == "too_many_strategies"
        assert await ops.ask(CLOSE_DAY, "2026-01-02") == "ok"
        assert await ann.buy(fourth) == "ok"


async def test_classes(live, sender):
    ops = await sender("ops")
    for number in range(limits.MAX_CLASSES - 2):
        ops.send(SET_CLASS, [f"C{number:05d}"])
    assert await ops.ask(SET_CLASS, ["LAST"]) == "ok"
    assert await ops.ask(SET_CLASS, ["BEYOND"]) == "bad_setting"
    assert await ops.ask(SET_CLASS, ["LAST", "pcx-2005"]) == "ok"
    assert len((await sender("ann")).raw.welcome[4]) == limits.MAX_CLASSES


async def test_the_highest_number_and_order_id_survive_a_restart(venue, sender):
    highest = 2**64 - 1
    async with venue.in_process():
        raw = (await sender("ann")).raw
        raw.send(message(NEW, highest, highest, A, "buy", 1, 500))
        assert (await raw.report())[2:4] == [highest, highest]
    async with venue.in_process():
        assert (await sender("ann")).raw.welcome[1:3] == [highest, highest]
