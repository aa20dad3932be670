"""What a release has stored must open, whole, in every later one."""

import shutil

import pytest

from support.fix import FixClient
from support.servers import PROJECT, SPREAD, A, spreadbook

VERSIONS = sorted((PROJECT / "tests/golden").glob("v*"))


@pytest.mark.parametrize("snapshot", [True, False], ids=["snapshot", "records alone"])
@pytest.mark.parametrize("golden", VERSIONS, ids=lambda path: path.name)
async def test_a_stored_folder_opens_whole(venue, golden, snapshot):
    ignored = shutil.ignore_patterns("" if snapshot else "*.snapshot")
    shutil.copytree(golden, venue.folder, ignore=ignored, dirs_exist_ok=True)
    venue.set("port", venue.port)
    assert spreadbook("journal", "verify", venue.folder).returncode == 0

    async with (
        venue.in_process(),
        venue.subscriber() as market,
        venue.trader("fb", replay=True) as broker,
        venue.trader("ann", replay=True) as ann,
    ):
        assert str(market.leg_market(A)) == "10@2.20 | 7@2.40"
        assert [(o.side, o.open, o.customer) for o in market.orders(SPREAD)] == [("buy", 5, True)]
        assert ([*ann.orders], [o.open for o in broker.floor_orders.values()]) == ([2, 3], [2])
        bob = FixClient(venue, "bob")
        bob.number = 3
        async with bob:
            assert [each.of(11, 43) for each in await bob.ask("2", "7=2|16=2")] == ["kept Y"]
            assert [each.of(39, 151) for each in await bob.ask("H", "11=kept")] == ["0 1"]
    # The cross and the facilitation were running, and their time is long past.
    rows = spreadbook("journal", "trades", venue.folder).stdout.splitlines()[1:]
    assert [row.split(",")[3] for row in rows] == ["3", "3", "40", "20", "40", "4"]
