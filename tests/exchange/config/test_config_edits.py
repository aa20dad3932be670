"""An edit between runs applies from then on, or is refused. It never changes history."""

import pytest

from spreadbook import LoginRefused, Refusal, Trader
from spreadbook.exchange.config.creating import participant_table
from spreadbook.exchange.process.errors import UserError
from spreadbook.exchange.sequencing.venue import Venue
from support.journals import contents, records, snapshots
from support.servers import A, B

NEW = "XYZ270115C00030000"
TICK = 'tick = "0.01/0.05"'


@pytest.fixture(params=["from a snapshot", "by replay"])
async def used(venue, request):
    """A folder with a resting order, and rejections that the edits below would have prevented."""
    async with venue.in_process(), venue.trader("cat") as cat:
        await cat.buy(3, A, "1.01")
        for attempt in cat.buy(1, NEW, "1.00"), cat.buy(1, B, "3.01"):
            with pytest.raises(Refusal):
                await attempt
    if request.param == "by replay":
        for path in snapshots(venue.folder):
            path.unlink()
    return venue


async def test_additions_apply_from_then_on_and_history_stands(used):
    history = await records(used.folder)
    used.edit("series = [\n", f'series = [\n"{NEW}",\n')
    used.edit(TICK, 'tick = "0.01"')
    used.edit("\n[classes.XYZ]", participant_table("dan", ["trader"], "pw") + "\n[classes.XYZ]")
    async with used.in_process(), Trader(f"127.0.0.1:{used.port}", "dan", "pw") as dan:
        assert (await dan.buy(1, NEW, "3.01")).status == "open"
        assert (await (await dan.sell(3, A, "1.01")).fill()).quantity == 3
    now, venue = await records(used.folder), Venue()
    assert now[: len(history)] == history
    assert [venue.replay(record) for record in now] == now


async def test_a_start_with_no_edit_adds_no_command(used):
    history = await records(used.folder)
    async with used.in_process():
        assert await records(used.folder) == history


async def test_a_removed_participant_loses_its_login_and_orders_but_not_its_past(used):
    history = await records(used.folder)
    used.edit("[participants.cat]", "[participants.cy]")
    async with used.in_process(), used.subscriber() as market:
        assert market.depth(A).bids == []
        with pytest.raises(LoginRefused):
            await used.trader("cat").__aenter__()
    assert (await records(used.folder))[: len(history)] == history


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (f'"{B}",', "", rf"{B} is listed but gone from \[classes.XYZ\]"),
        (TICK, 'tick = "0.05"', "XYZ has resting orders off the new ticks"),
        ("# snapshot-every", "snapshot-evry", "'snapshot-evry'; did you mean snapshot-every"),
        ("# crowd-time", "crowd-tme", "'crowd-tme'; did you mean crowd-time"),
    ],
    ids=["a series removed", "a stranding tick", "a misspelt key", "a misspelt setting"],
)
async def test_a_refused_edit_gives_its_reason_and_changes_nothing(used, old, new, reason):
    config = used.config_file.read_text()
    used.edit(old, new)
    used.grant("ann", "max-open-orders = 5")  # sound, but it must not be applied alone
    before = contents(used.folder)
    with pytest.raises(UserError, match=reason):
        await used.in_process().__aenter__()
    assert contents(used.folder) == before
    used.config_file.write_text(config)
    async with used.in_process(), used.subscriber() as market:
        assert str(market.depth(A).bids[0]) == "3@1.01"
