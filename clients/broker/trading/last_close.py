"""An account as of the last close, from which the day's profit is counted."""

from copy import copy
from typing import NamedTuple

from ...api.positions import Holding
from ..data.market import Market
from ..days import CLOSE, at, last_closed
from .account import Account
from .views import AtClose


class LastClose(NamedTuple):
    equity: int | None
    positions: dict[str, AtClose]  # those whose close price is known


async def last_close_of(account: Account, market: Market) -> LastClose:
    """Only a sandbox has close prices, so elsewhere the equity is known only if it was all cash."""
    since = account.blotter.traded_since(at(last_closed(account.now), CLOSE))
    equity = account.cash - since.received
    # A copy, since a fill may arrive while the prices are fetched.
    now = {symbol: copy(each) for symbol, each in account.blotter.positions.holdings.items()}
    prices = await market.close_prices({s for s in now if now[s].quantity or s in since.holdings})
    is_known, positions = True, {}
    for symbol, holding in now.items():
        change = since.holdings.get(symbol) or Holding(symbol)
        overnight = holding.quantity - change.quantity
        if (price := prices.get(symbol)) is None:
            is_known = is_known and not overnight
        else:
            equity += overnight * holding.multiplier * price
            positions[symbol] = AtClose(price, _basis(holding, change, price))
    return LastClose(equity if is_known else None, positions)


def _basis(holding: Holding, change: Holding, price: int) -> int:
    overnight = holding.quantity - change.quantity
    if overnight * holding.quantity <= 0:
        return holding.cost
    if abs(holding.quantity) <= abs(overnight):
        return holding.quantity * holding.multiplier * price
    return overnight * holding.multiplier * price + change.cost
