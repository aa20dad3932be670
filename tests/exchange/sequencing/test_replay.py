"""`journal replay`. The maker quotes A at 2.20-2.40 and B at 1.10-1.25, so A less B costs 1.30."""

import asyncio
import json

import pytest

from spreadbook.exchange.cli.main import main
from spreadbook.protocol import commands as c
from spreadbook.protocol.settings import SECOND, parse_class
from support.fix import FixClient
from support.modern import books_of, send_as
from support.servers import PROJECT, QUOTES, SPREAD, A, B

GOLDEN = PROJECT / "tests/golden"


class Clock:
    now = 1_750_000_000 * SECOND

    def __call__(self):
        return self.now


@pytest.fixture
def journal(capsys):
    """Runs the command off this loop, and gives its status and its output or complaint."""

    async def run(*words):
        capsys.readouterr()
        status = await asyncio.to_thread(main, ["journal", *map(str, words)])
        printed = capsys.readouterr()
        return status, printed.err if status else printed.out

    return run


@pytest.fixture
def replay(journal):
    async def run(folder, *settings):
        flags = [word for each in settings for word in ("--set", each)]
        status, text = await journal("replay", folder, "--json", *flags)
        assert status == 0, text
        return json.loads(text)

    return run


def totals(result):
    """Contracts and cash in the journal, and then in the replay."""
    return {
        name: tuple(
            each[run][key] for run in ("journal", "replay") for key in ("contracts", "cash")
        )
        for name, each in result["participants"].items()
    }


async def two_offers_and_a_buyer(venue):
    async with venue.trader("bob") as bob, venue.trader("cat") as cat, venue.trader("ann") as ann:
        await bob.sell(10, A, "2.40")
        await cat.sell(30, A, "2.40")
        await ann.buy(8, A, "2.40")


# By time, bob sells all 8 at 240 dollars each. Pro rata, he sells a quarter and cat the rest.
PRO_RATA = {"bob": (8, "1920.00", 2, "480.00"), "cat": (0, "0.00", 6, "1440.00")}


async def test_it_shows_who_would_have_traded_and_changes_nothing(live, journal, replay):
    await two_offers_and_a_buyer(live)
    stored = {path: path.read_bytes() for path in live.folder.glob("journal/*.journal")}
    assert totals(await replay(live.folder, "rules=modern")) == PRO_RATA
    _, text = await journal("replay", live.folder, "--set", "rules=modern", "--class", "xyz")
    assert (
        "bob: contracts 8 -> 2, cash 1920.00 -> 480.00 (-1440.00)\n  order 1\n"
        f"    journal: sell 8 {A} at 2.40\n    replay:  sell 2 {A} at 2.40\n"
    ) in text
    assert "people would have acted otherwise" in text
    assert "no difference" in (await journal("replay", live.folder, "--set", "crowd-time=9s"))[1]
    assert {path: path.read_bytes() for path in live.folder.glob("journal/*.journal")} == stored


async def test_the_overrides_outlast_later_settings_and_keep_a_finer_tick(live, replay):
    await send_as(live, "ops", c.SetClass(0, parse_class("XYZ", {"tick": "0.01"})))
    async with live.trader("bob") as bob, live.trader("ann") as ann:
        await bob.sell(1, B, "3.01")  # This is off the 0.05 that `modern` has from 3.00 up.
        await ann.buy(1, B, "3.01")
    await two_offers_and_a_buyer(live)
    expected = PRO_RATA | {"bob": (9, "2221.00", 3, "781.00")}
    assert totals(await replay(live.folder, "rules=modern")) == expected


async def test_timers_that_the_journal_lacks_fire_when_due_and_at_its_end(venue, replay):
    clock = Clock()
    async with venue.in_process(clock), venue.trader("mm1") as maker, venue.trader("ann") as ann:
        await maker.quote(QUOTES)
        await ann.buy(3, SPREAD, "1.30")
        clock.now += SECOND
        await maker.quote({A: ((10, "2.20"), (10, "2.35"))})
        await ann.buy(1, SPREAD, "1.25")
    assert totals(await replay(venue.folder, "rules=modern")) == {}
    # A long auction sees the better offer: three spreads cost 5 dollars less each.
    slow = await replay(venue.folder, "rules=modern", "auction-time=2s")
    assert totals(slow) == {"ann": (8, "-515.00", 8, "-500.00"), "mm1": (8, "515.00", 8, "500.00")}


async def test_responses_follow_their_auction_or_are_dropped(venue, replay):
    venue.modernize("1s")
    clock = Clock()
    async with venue.in_process(clock), venue.trader("mm1") as maker, venue.trader("ann") as ann:
        await maker.quote(QUOTES)
        await ann.buy(1, A, "0.51")  # With a tick of 0.05 it is refused, and later refs shift.
        await ann.buy(3, SPREAD, "1.30")
        (ref,) = (await books_of(venue)).auctions
        await maker.respond(ref, None, (1, "1.20"))
        async with FixClient(venue, "mm2", clock=lambda: clock.now // SECOND) as other:
            legs = f"555=2|600={A}|624=1|600={B}|624=2"
            await other.ask("AB", f"11=r|9370={ref}|54=2|38=2|40=2|44=1.25|60=NOW|{legs}")
    shifted = await replay(venue.folder, "tick=0.05", "leg-tick=0.01")
    assert (shifted["dropped"], totals(shifted)) == (0, {})
    # With no auction, all three are bought from the legs at 1.30.
    without = await replay(venue.folder, "auction-time=off")
    assert without["dropped"] == 2
    assert totals(without) == {
        "ann": (6, "-370.00", 6, "-390.00"),
        "mm1": (2, "120.00", 6, "390.00"),
        "mm2": (4, "250.00", 0, "0.00"),
    }
    assert without["participants"]["mm2"]["orders"][0]["answers"] == "ann:2"


async def test_a_fix_cancel_that_came_too_late_works_in_the_replay(live, replay):
    async with FixClient(live, "bob") as bob, live.trader("cat") as cat, live.trader("ann") as ann:
        await bob.ask("D", f"11=a|55={A}|54=2|38=10|40=2|44=2.40|60=NOW")
        await cat.sell(30, A, "2.40")
        await ann.buy(12, A, "2.40")  # Bob sells 10 by time, and 3 pro rata.
        await bob.ask("F", f"11=b|41=a|55={A}|54=2|60=NOW")
        await ann.buy(4, A, "2.40")
    result = await replay(live.folder, "rules=modern")
    assert totals(result) == {
        "bob": (10, "2400.00", 3, "720.00"),
        "cat": (6, "1440.00", 13, "3120.00"),
    }
    assert result["participants"]["bob"]["orders"][0]["client_id"] == "a"


async def test_a_ticket_follows_its_order(venue, replay):
    clock = Clock()
    async with (
        venue.in_process(clock),
        venue.trader("mm1") as maker,
        venue.trader("ann") as ann,
        venue.trader("fb") as broker,
    ):
        await maker.quote(QUOTES)
        await ann.buy(1, A, "0.55")  # With a tick of 0.10 it is refused, and later refs shift.
        await ann.buy(2, A, "2.40", floor=True)
        await broker.sync()
        (ticket,) = broker.floor_orders
        await send_as(venue, "fb", c.Release(0, ticket))
        await ann.sync()
    assert totals(await replay(venue.folder, "tick=0.10")) == {}
    # A tick of 0.07 refuses the order and the quotes, so there is no ticket.
    refused = await replay(venue.folder, "tick=0.07")
    assert (refused["dropped"], totals(refused)["ann"]) == (1, (2, "-480.00", 0, "0.00"))


async def test_a_pruned_journal_starts_from_its_oldest_snapshot(venue, journal, replay):
    venue.set("segment-bytes", 1)
    for user, size in ("bob", 10), ("cat", 30):
        async with venue.in_process(), venue.trader(user) as seller:
            await seller.sell(size, A, "2.40")
    async with venue.in_process(), venue.trader("ann") as ann:
        await ann.buy(8, A, "2.40")
    assert "removed records 1 to" in (await journal("prune", venue.folder))[1]
    assert totals(await replay(venue.folder, "rules=modern")) == PRO_RATA
    status, text = await journal("replay", venue.folder, "--set", "tick=0.25")
    assert (status, "XYZ has resting orders off the new ticks" in text) == (1, True)


async def test_the_first_releases_journal_replays_under_modern(replay):
    """Ann's spread waits in an auction, and so sells 3 B to her own cross at 1.15, not at 1.10."""
    result = await replay(GOLDEN / "v1", "rules=modern")
    assert totals(result)["mm1"] == (26, "4990.00", 23, "5320.00")


@pytest.mark.parametrize("name", ["v1", "modern", "killed-engine", "killed-fix"])
async def test_a_setting_that_changes_nothing_shows_no_difference(replay, name):
    result = await replay(GOLDEN / name, "maker-window=1s")
    assert (result["participants"], result["dropped"]) == ({}, 0)


async def test_other_classes_are_left_alone(journal):
    flags = "--set", "rules=pcx-2005", "--class"
    assert "no difference" in (await journal("replay", GOLDEN / "modern", *flags, "ABC"))[1]
    assert "response to ann:1" in (await journal("replay", GOLDEN / "modern", *flags, "XYZ"))[1]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("replay", "such as --set rules=modern"),
        ("replay --set rules=moderne", "did you mean modern?"),
        ("replay --set auction_time=1s", "did you mean auction-time?"),
        ("replay --set auction-time=soon", "is not a duration"),
        ("replay --set lmm=ann", "not a participant with the maker role"),
        ("replay --set rules=modern --class QQQ", "choose from XYZ"),
        ("verify --set rules=modern", "go with `journal replay`"),
    ],
)
async def test_bad_settings(journal, words, advice):
    action, *flags = words.split()
    status, text = await journal(action, GOLDEN / "v1", *flags)
    assert (status, advice in text) == (1, True), text
