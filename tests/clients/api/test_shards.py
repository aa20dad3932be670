"""Two servers, each with its own classes and passwords, as one market."""

import asyncio

import pytest

from spreadbook import Refusal, ShardedSubscriber, ShardedTrader
from support.servers import QUOTES, SPREAD, A, B, Venue, until

ABC, WEEKLY = "ABC260717C00030000", "ABCW260717C00030000"
MODERN = 'rules = "modern"\nauction-time = "600s"'


@pytest.fixture
async def shards(live, tmp_path):
    other = Venue(tmp_path / "other")
    text = other.config_file.read_text().partition("[classes.XYZ]")[0]
    other.config_file.write_text(f'{text}[classes.ABC]\n{MODERN}\nseries = ["{ABC}", "{WEEKLY}"]\n')
    async with other.in_process():
        yield live, other


async def test_each_call_goes_to_the_shard_of_its_class(shards):
    async with (
        ShardedTrader([each.trader("mm1") for each in shards]) as maker,
        ShardedTrader([each.trader("ann") for each in shards]) as ann,
        ShardedSubscriber([each.subscriber() for each in shards]) as market,
    ):
        fills, trades, changed = ann.fills(), market.trades(), asyncio.create_task(market.changed())
        offer, unlisted = (None, (5, "1.00")), "NO260717C00030000"
        refused = await maker.quote(QUOTES | dict.fromkeys([ABC, WEEKLY, unlisted], offer))
        assert {symbol: each.reason for symbol, each in refused.items()} == {
            unlisted: "unknown_series"
        }
        await changed
        await ann.buy(1, ABC, "1.00")
        await ann.buy(2, WEEKLY, "1.00")
        await ann.buy(3, SPREAD, "1.30")
        assert [(await anext(fills)).quantity for _ in range(3)] == [1, 2, 3]
        held = {symbol: each.quantity for symbol, each in ann.positions().items()}
        assert (held, ann.cash) == ({ABC: 1, WEEKLY: 2, A: 3, B: -3}, -100 - 200 - 390)
        assert {(await anext(trades)).instrument for _ in range(5)} >= {ABC, WEEKLY, SPREAD}
        await until(lambda: str(market.leg_market(WEEKLY)) == "- | 3@1.00")
        assert (market.name(SPREAD), len(market.series())) == ("spread", 128)

        for instrument in unlisted, f"+{A} -{ABC}":
            with pytest.raises(Refusal, match="unknown_series"):
                await ann.buy(1, instrument, "1.00")
        orders = [await ann.buy(1, each, "0.50") for each in (A, ABC)]
        await ann.cancel_all("ABC")
        assert [each.status for each in orders] == ["open", "cancelled"]
        await ann.cancel_all()
        assert ann.shard("XYZ").orders == {}


async def test_away_prices_and_responses_find_their_shard(shards):
    async with (
        ShardedTrader([each.trader("ops") for each in shards]) as ops,
        ShardedTrader([each.trader("mm1") for each in shards]) as maker,
        ShardedTrader([each.trader("ann") for each in shards]) as ann,
        ShardedSubscriber([each.subscriber() for each in shards]) as market,
    ):
        away = {A: ("2.25", None), WEEKLY: ("1.00", "1.20"), "ABC": ("24.98", "25.02")}
        assert list(await ops.set_away(away | {"NO": (None, None)})) == ["NO"]
        await market.sync()
        shown = [str(market.away(each)) for each in away]
        assert shown == ["2.25 | -", "1.00 | 1.20", "24.98 | 25.02"]
        assert (market.queuing(), market.opening(ABC), market.legging(ABC).bid) == ([], None, None)

        auctions, buy_write = market.auctions(), f"+100*ABC -{WEEKLY}"
        order = await ann.buy(2, buy_write, "23.95")
        auction = await anext(auctions)
        assert market.running_auctions() == [auction]
        with pytest.raises(TypeError, match="give the Auction"):
            await maker.respond(auction.ref, None, (2, "23.90"))
        await maker.respond(auction, None, (2, "23.90"))
        await ann.buy(1, buy_write, "23.95", auction=False)  # which ends the auction
        assert str((await order.fill()).price) == "23.90"
