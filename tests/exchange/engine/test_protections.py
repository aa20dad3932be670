"""What needs a server. The rules themselves are in the scenarios."""

import signal

import pytest

from spreadbook import QuotesPulled, Refusal
from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.process.errors import UserError
from support.raw import Raw, message
from support.servers import QUOTES, SPREAD, A, B, until


async def test_init_turns_on_what_a_venue_would(live):
    async with live.trader("mm1") as maker, live.trader("ann") as ann:
        await maker.quote(QUOTES)
        with pytest.raises(
            Refusal, match=r"pay a debit of 1\.30; have debit and credit been mixed"
        ):
            await ann.sell(1, SPREAD, "-1.30")
        with pytest.raises(Refusal, match=r"more than 5\.00 through the market"):
            await ann.buy(1, A, "24.00")
        with pytest.raises(Refusal, match="size_limit"):
            await ann.buy(1_000_001, A, "1.00")
        await ann.buy(1_000_000, A, "1.00")
    async with live.subscriber() as market:  # but not cancel on disconnect
        assert len(market.depth(A).bids) == 2


async def test_a_maker_is_told_of_a_breach_and_resets(live):
    async with live.trader("mm1") as maker, live.trader("ann") as ann:
        updates = maker.updates()
        await maker.protect("XYZ", contracts=4, window="1h")
        await maker.quote(QUOTES)
        await ann.buy(2, SPREAD, "1.30")
        *_, last = [await anext(updates) for _ in range(3)]
        assert last == QuotesPulled("XYZ", "protection", None, None)
        assert {each.reason for each in (await maker.quote(QUOTES)).values()} == {"protection"}
        await maker.reset_protection("XYZ")
        assert await maker.quote(QUOTES) == {}
        await maker.cancel_all("XYZ", "sell")
        assert await anext(updates) == QuotesPulled("XYZ", "requested", "sell", None)
        await maker.kill()
        with pytest.raises(Refusal, match="blocked"):
            await maker.quote(QUOTES)


@pytest.mark.parametrize("ending", ["reset", "logout", "newer login", "crash", "stop"])
async def test_cancel_on_disconnect_is_for_those_who_chose_it(venue, ending):
    venue.grant("ann", 'cancel-on-disconnect = "day"')
    venue.start()
    async with venue.trader("bob") as bob:
        await bob.buy(4, A, "1.00")
    ann = await Raw.logged_in(venue, "ann")
    ann.send(message(1, 1, 1, A, "buy", 1, 10_000), message(1, 2, 2, A, "buy", 2, 10_000, "gtc"))
    assert [(await ann.report())[0] for _ in range(2)] == [40, 40]
    if ending == "reset":
        ann.writer.transport.abort()
    elif ending == "logout":
        ann.send(b"\0\1O")
    elif ending != "newer login":
        venue.stop(signal.SIGKILL if ending == "crash" else signal.SIGTERM)
        venue.start()
    newer = await Raw.logged_in(venue, "ann", 3) if ending == "newer login" else None
    async with venue.subscriber() as market:
        await until(lambda: market.depth(A).bids[0].size == 6)
    newer = newer or await Raw.logged_in(venue, "ann", 3)
    assert (await newer.report())[2:] == [0, 1, 1, "disconnect", "order"]
    ann.close()
    newer.close()


async def test_a_drop_copy_gets_its_firms_fills_even_late_and_cannot_trade(live):
    async with live.trader("mm1") as maker, live.trader("ann") as ann, live.trader("cat") as cat:
        await maker.quote(QUOTES)
        await cat.buy(1, A, "2.40")
        own = await (await ann.buy(2, SPREAD, "1.30")).fill()
    copy = live.trader("copy", replay=True)
    fills = copy.fills()
    async with copy, live.trader("bob") as bob:
        await bob.sell(3, B, "1.10")
        first, second = await anext(fills), await anext(fills)
        assert (first.participant, first.match_id, first.legs) == ("ann", own.match_id, own.legs)
        assert (second.participant, second.quantity) == ("bob", 3)
        with pytest.raises(Refusal, match="not_permitted"):
            await copy.buy(1, A, "1.00")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('copies = ["ann", "bob"]', 'copies = ["anne"]', "did you mean ann"),
        ("[participants.ann]", '[participants.ann]\ncopies = ["bob"]', "cannot trade"),
        ("[participants.ann]", '[participants.ann]\ncancel-on-disconnect = "x"', "cancel-on-disc"),
        ('collar = "5.00/50%"', 'collar = "5%%"', "not a collar"),
        ("# [close]", '[close]\nat = "4pm"\nzone = "UTC"', "not a time such as"),
        ("# [close]", '[close]\nat = "16:00"\nzone = "New York"', "not a time zone"),
    ],
)
def test_a_bad_setting_is_named(venue, old, new, cause):
    venue.edit(old, new)
    with pytest.raises(UserError, match=cause):
        load_config(venue.folder)
