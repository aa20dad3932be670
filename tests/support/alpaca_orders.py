"""Short ways to write alpaca-py's orders, and to read what comes back."""

from contextlib import contextmanager
from decimal import Decimal

import pytest
from alpaca.common.exceptions import APIError
from alpaca.trading.requests import LimitOrderRequest, MarketOrderRequest, OptionLegRequest


def single(symbol, quantity, price=None, **more):
    """A negative quantity sells."""
    return _request(price, symbol=symbol, qty=abs(quantity), side=_side(quantity), **more)


def mleg(ratios, quantity=1, price=None, **more):
    legs = [OptionLegRequest(symbol=s, ratio_qty=abs(n), side=_side(n)) for s, n in ratios.items()]
    return _request(price, order_class="mleg", qty=quantity, legs=legs, **more)


def held(client):
    return {position.symbol: int(position.qty) for position in client.get_all_positions()}


def buying_power(client):
    return Decimal(client.get_account().buying_power)


@contextmanager
def refused(status, code, words):
    with pytest.raises(APIError, match=words) as caught:
        yield
    assert (caught.value.status_code, caught.value.code) == (status, code)


def _side(quantity):
    return "buy" if quantity > 0 else "sell"


def _request(price, time_in_force="day", **terms):
    if price is None:
        return MarketOrderRequest(time_in_force=time_in_force, **terms)
    return LimitOrderRequest(time_in_force=time_in_force, limit_price=float(price), **terms)
