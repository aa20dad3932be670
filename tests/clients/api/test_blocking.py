from decimal import Decimal
from inspect import isfunction

import pytest

from spreadbook import (
    BlockingSubscriber,
    BlockingTrader,
    ConnectionFailed,
    LoginRefused,
    Refusal,
    Subscriber,
    Trader,
)
from support.servers import QUOTES, SPREAD, A


async def test_it_trades_without_await_even_inside_a_running_loop_as_in_a_notebook(spreadbook):
    ann, market = spreadbook.trader("ann"), spreadbook.subscriber()
    trades, fills = market.trades(timeout=30), ann.fills(timeout=0.05)
    order = ann.buy(12, SPREAD, "1.25")
    with pytest.raises(TimeoutError, match=r"within 0\.01 s"):
        order.fill(timeout=0.01)
    assert spreadbook.trader("mm1").quote(QUOTES) == {}
    order.replace(12, "1.30")
    assert (order.fill().quantity, order.open) == (10, 2)
    assert [fill.price for fill in fills] == [Decimal("1.30")]
    assert next(trades).instrument == A
    assert str(market.leg_market(A)) == "10@2.20 | -"
    assert ann.orders[order.id].cancel() == 2
    with pytest.raises(Refusal, match="bad_tick"):
        ann.buy(1, A, "1.005")
    with pytest.raises(LoginRefused):
        BlockingTrader(spreadbook.address, "ann", "wrong")
    ann.close()
    with pytest.raises(ConnectionFailed, match="closed"):
        ann.sync()


@pytest.mark.parametrize(
    ("client", "blocking"), [(Trader, BlockingTrader), (Subscriber, BlockingSubscriber)]
)
def test_every_call_has_a_blocking_twin(client, blocking):
    calls = {name for name, each in vars(client).items() if isfunction(each) and name[0] != "_"}
    assert calls <= set(vars(blocking))
