import multiprocessing
import signal
import threading
from contextlib import contextmanager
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


@contextmanager
def interrupted():
    """Ctrl-C comes while the body waits."""
    arguments = threading.main_thread().ident, signal.SIGINT
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        threading.Timer(0.05, signal.pthread_kill, arguments).start()
        yield
    signal.signal(signal.SIGINT, before)


def test_a_wait_that_is_cut_short_loses_nothing(spreadbook):
    ann, bob, market = spreadbook.trader("ann"), spreadbook.trader("bob"), spreadbook.subscriber()
    order, patient, hasty = ann.buy(55, A, "1.00"), ann.fills(), ann.fills(timeout=0)
    with interrupted():
        next(patient)
    with interrupted():
        order.fill()
    for quantity in range(1, 11):
        assert list(hasty) == []
        bob.sell(quantity, A, "1.00")
        assert next(patient).quantity == order.fill().quantity == quantity
        ann.sync()
        assert [fill.quantity for fill in hasty] == [quantity]
    market.sync()
    assert market.leg_market(A).bid is None


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_is_told_to_make_its_own_client_and_leaves_the_parents_alone(spreadbook):
    ann = spreadbook.trader("ann")
    order, fills = ann.buy(1, A, "1.00"), ann.fills()

    def child():
        for call in ann.sync, order.fill, fills.__next__, lambda: order.status:
            with pytest.raises(ConnectionFailed, match="fork"):
                call()
        ann.close()

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(60)
    assert (process.exitcode, order.cancel()) == (0, 1)


@pytest.mark.parametrize(
    ("client", "blocking"), [(Trader, BlockingTrader), (Subscriber, BlockingSubscriber)]
)
def test_every_call_has_a_blocking_twin(client, blocking):
    calls = {name for name, each in vars(client).items() if isfunction(each) and name[0] != "_"}
    assert calls <= set(vars(blocking))


def test_an_order_that_ctrl_c_interrupts_offline_is_never_sent(venue):
    venue.start()
    with BlockingTrader.from_folder(venue.folder, "ann") as ann:
        venue.kill()
        with interrupted():
            ann.buy(7, A, "1.00")
        venue.start()
        ann.buy(1, A, "1.00")
        assert [order.quantity for order in ann.orders.values()] == [1]
