"""The broker's process: its flags, and what it does when the exchange or a sandbox restarts."""

import os
import signal
import socket
import subprocess

import pytest
from alpaca.common.exceptions import APIError
from alpaca.trading.requests import LimitOrderRequest

from spreadbook import Sandbox, SandboxError
from spreadbook.exchange.sandbox.folders import free_port
from support.alpaca import Alpaca
from support.sandboxes import descendants, eventually
from support.servers import COMMAND, serving, spreadbook

pytestmark = pytest.mark.slow


def bid(alpaca):
    request = LimitOrderRequest(
        symbol="XYZ261016C00040000", qty=1, side="buy", limit_price=0.05, time_in_force="gtc"
    )
    return alpaca.trading.submit_order(request)


def cash(alpaca):
    return float(alpaca.trading.get_account().cash)


def answers(alpaca):
    try:
        return alpaca.trading.get_account()
    except (APIError, OSError):
        return None


def test_it_carries_on_through_a_stop_and_a_kill_of_the_exchange(venue):
    venue.start()
    url = f"http://127.0.0.1:{venue.port + 5}"
    with serving("broker", venue.folder, "--cash", "25,000", until=url):
        ann, orders = Alpaca(url, "ann", venue.password("ann")), set()
        for how in signal.SIGTERM, signal.SIGKILL:
            orders.add(bid(ann).id)
            venue.stop(how)
            venue.start()
            eventually(lambda: answers(ann))
            assert {order.id for order in ann.trading.get_orders()} == orders
        assert cash(ann) == 25_000


def test_it_serves_the_configs_tls(venue, monkeypatch):
    venue.secure()
    venue.start()
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(venue.folder / "ca.pem"))
    url = f"https://127.0.0.1:{venue.port + 7}"
    with serving("broker", venue.folder, "--port", venue.port + 7, until=url):
        assert cash(Alpaca(url, "ann", venue.password("ann"))) == 100_000


def test_a_taken_port_and_a_lost_feed_each_get_a_sentence(venue):
    venue.start()
    with socket.create_server(("127.0.0.1", venue.port + 5)):
        (sentence,) = spreadbook("broker", venue.folder).stderr.splitlines()
    assert f"cannot serve the broker API on 127.0.0.1 port {venue.port + 5}" in sentence
    command, pipe = [COMMAND, "broker", venue.folder], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as broker:
        try:
            broker.stdout.readline()
            venue.stop()
            (venue.folder / "journal").rename(venue.folder / "old")
            venue.start()
            (sentence,) = broker.communicate(timeout=30)[1].splitlines()
        finally:
            broker.kill()
    assert "another journal" in sentence
    assert broker.returncode == 1


def test_a_sandboxs_broker_is_shared_and_comes_back(tmp_path):
    with Sandbox(folder=tmp_path, cash=5_000) as box:
        with Sandbox.attach(tmp_path) as attached:
            ann = Alpaca.of(attached)
            order = bid(ann)
            assert box.broker_url == ann.url
        eventually(lambda: answers(ann))  # the box's own has taken over
        box.crash()
        assert [each.id for each in ann.trading.get_orders()] == [order.id]
    with Sandbox(folder=tmp_path) as box:
        assert cash(Alpaca.of(box, "bob")) == 5_000


def test_a_broker_of_ones_own_carries_on_with_a_kept_sandbox(tmp_path):
    with Sandbox(folder=tmp_path, cash=900) as box, serving("broker", tmp_path, until="http"):
        ann = Alpaca.of(box)  # which finds that one
        order = bid(ann)
        box.close()
        with pytest.raises(APIError) as refusal:
            ann.trading.get_account()
        assert refusal.value.status_code == 503
        with Sandbox(folder=tmp_path) as again:
            again.market().move(spot="-40%")  # which brings the offer down to the bid
            assert ann.trading.get_order_by_id(order.id).status == "filled"
            assert cash(ann) == 900 - 5


def test_the_sandbox_command_restarts_a_killed_broker(tmp_path):
    port = free_port()
    with serving("sandbox", tmp_path, "--still", "--port", port, "--cash", 700):
        with Sandbox.attach(tmp_path) as box:
            ann = Alpaca(f"http://127.0.0.1:{port + 5}", "ann", box.passwords["ann"])
        ours = ",".join(map(str, descendants(os.getpid())))
        rows = subprocess.check_output(["ps", "-ww", "-o", "pid=,args=", "-p", ours], text=True)
        (row,) = (row for row in rows.splitlines() if row.endswith(f"broker {tmp_path}"))
        os.kill(int(row.split()[0]), signal.SIGKILL)
        eventually(lambda: answers(ann))
        assert cash(ann) == 700


@pytest.mark.parametrize("amount", [-1, "lots", float("nan"), 1e30, "1.001", True])
def test_cash_is_an_amount_of_money(amount):
    with pytest.raises(SandboxError, match="cash is dollars"):
        Sandbox(cash=amount)
