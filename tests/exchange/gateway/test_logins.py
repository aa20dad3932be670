"""How a login is matched, and what it does to the one that it displaces."""

from contextlib import AsyncExitStack

import pytest

from spreadbook import LoginRefused, Trader
from spreadbook.exchange.config.creating import participant_table
from spreadbook.protocol import guessing
from support.fix import FixClient
from support.raw import Raw, login, message
from support.servers import A, B

DONE = 44


async def answer(venue, user, password, feed=False, session=""):
    raw = await Raw.connect(venue.port + feed)
    raw.send(login(user, password, session=session))
    kind, _ = await raw.packet()
    raw.close()
    return kind


def open_orders(venue):
    orders = venue.server.sequencer.venue.engine.core.accounts["ann"].orders
    return [order.price for order in orders.values()]


async def buy(stack, venue, way, symbol, price):
    if way == "fix":
        fix = await stack.enter_async_context(FixClient(venue, "ann"))
        await fix.ask("D", f"11=a|55={symbol}|54=1|38=5|40=2|44={price}|60=NOW")
    else:
        await (await stack.enter_async_context(venue.trader("ann"))).buy(5, symbol, price)


@pytest.mark.parametrize(("old", "new"), [("fix", "soup"), ("soup", "fix"), ("soup", "soup")])
async def test_displacement_cancels_the_old_orders_and_none_of_the_new(venue, old, new):
    venue.grant("ann", 'cancel-on-disconnect = "all"')
    async with venue.in_process(), AsyncExitStack() as newer:
        async with AsyncExitStack() as older:
            await buy(older, venue, old, A, "1.00")
            await buy(newer, venue, new, B, "0.50")
            assert open_orders(venue) == [5_000]
        async with venue.trader("bob") as bob:
            assert (await (await bob.sell(5, B, "0.50")).fill()).quantity == 5


async def test_a_refused_login_displaces_nobody(venue):
    venue.grant("ann", 'cancel-on-disconnect = "all"')
    async with venue.in_process(), venue.trader("ann") as ann:
        await ann.buy(1, A, "1.00")
        assert await answer(venue, "ann", "wrong") == b"J"
        assert await answer(venue, "ann", venue.password("ann"), session="OTHER") == b"J"
        await ann.sync()
        assert open_orders(venue) == [10_000]


async def test_case_is_ignored_where_that_is_safe(venue):
    old = [participant_table(name, ["trader"], f"Old{name}") for name in ("Dan", "dan")]
    venue.edit("\n[classes.XYZ]", "".join(old) + "\n[classes.XYZ]")
    async with venue.in_process():
        for user, password, expected in [
            ("ANN", venue.password("ann").upper(), b"A"),
            ("Dan", "OldDan", b"A"),
            ("dan", "Olddan", b"A"),
            ("dan", "OldDan", b"J"),  # a stored hash cannot be folded
            ("DAN", "OldDan", b"J"),  # it could be either
        ]:
            assert await answer(venue, user, password) == expected, (user, password)


async def test_a_soupbintcp_3_client_can_be_spared_the_welcome(venue):
    venue.grant("ann", "welcome = false")
    async with venue.in_process():
        raw = await Raw.connect(venue.port)
        raw.send(login("ann", venue.password("ann")), message(5, 1))
        assert (await raw.packet())[0] == b"A"
        assert (await raw.report())[::2] == [DONE, 1]
        raw.close()


async def test_wrong_sign_ins_at_the_feed_do_not_delay_the_operator(live, monkeypatch):
    monkeypatch.setattr(guessing, "FIRST_DELAY_SECONDS", 3_600)
    monkeypatch.setattr(guessing, "LONGEST_DELAY_SECONDS", 3_600)
    for _ in range(guessing.FREE_FAILURES + 1):
        assert await answer(live, "ops", "guess", feed=True) == b"J"
    assert await answer(live, "ops", live.password("ops")) == b"A"
    with pytest.raises(LoginRefused):
        await Trader(f"127.0.0.1:{live.port}", "ops", "guess").__aenter__()
