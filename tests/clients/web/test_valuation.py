"""The spot, volatilities and greeks that the screen reads from the quotes."""

import pytest

from spreadbook import Sandbox
from spreadbook.clients.connection.feed import Feed
from spreadbook.clients.connection.folder import Folder
from spreadbook.clients.web.market import Market
from spreadbook.clients.web.valuation import Valuation
from support.servers import A, B


@pytest.mark.slow
async def test_the_quotes_give_back_the_model_that_made_them():
    with Sandbox() as box:
        simulated = box.market()
        box.advance("3d")
        market = Market(Feed.from_folder(Folder(box.folder)))
        async with market.feed:
            valuation = market.valuation
            assert valuation.spot(simulated.underlying) / 10_000 == pytest.approx(
                float(simulated.spot), abs=0.03
            )
            symbol = simulated.find("put", days=30, delta=0.4)
            [row] = (row for row in simulated.chain() if row.symbol == symbol)
            assert valuation.volatility(symbol) == pytest.approx(row.iv, abs=0.01)
            assert valuation.greeks(symbol)["delta"] == pytest.approx(row.delta, abs=0.01)
            assert valuation.greeks(symbol)["theta"] == pytest.approx(row.theta, rel=0.05)

            # The same quotes ten years on still give all that does not depend on the date.
            later = Valuation(market.books, market.chains)
            later.books_changed(valuation.now + 3_650 * 86_400 * 10**9)
            assert later.spot(simulated.underlying) == valuation.spot(simulated.underlying)
            assert later.volatility(symbol) is None
            undated = {"delta": row.delta, "gamma": row.gamma}
            assert later.greeks(symbol) == pytest.approx(undated, abs=0.005)


async def test_nothing_is_made_up_where_the_quotes_do_not_say(site):
    valuation = site.market.valuation  # two calls are quoted, and no put or stock
    assert (valuation.spot("XYZ"), valuation.volatility(A), valuation.greeks(B)) == (None, None, {})
    assert valuation.greeks("XYZ")["delta"] == 1
