"""A journal of the first release replays as it ran, though its inputs are now answered otherwise.

That release wrote tests/golden/killed-engine, and was killed. `ann` had bought an iron condor for
more than its width, and kept a customer's order after losing the role. `mm1` kept a response after
losing its role, and `fb` then worked an order against it.
"""

import shutil

import pytest

from spreadbook import Refusal
from support.servers import PROJECT, A, spreadbook

CONDOR = f"-XYZ260717P00020000 +XYZ260717P00025000 +{A} -XYZ260717C00035000"


async def test_its_books_are_as_they_were_and_new_orders_meet_the_new_rules(venue):
    shutil.copytree(PROJECT / "tests/golden/killed-engine", venue.folder, dirs_exist_ok=True)
    venue.set("port", venue.port)
    async with venue.in_process(), venue.subscriber() as market, venue.trader("ann") as ann:
        assert [str(level) for level in market.depth(CONDOR).bids] == ["1@6.00"]
        assert str(market.leg_market(A)) == "3@1.00 | -"
        with pytest.raises(Refusal, match="price_check"):
            await ann.buy(1, CONDOR, "6.00")
    assert spreadbook("journal", "verify", venue.folder).returncode == 0
    [trade] = spreadbook("journal", "trades", venue.folder).stdout.splitlines()[1:]
    assert trade.split(",")[2:6] == [A, "2", "2.00", "floor"]
