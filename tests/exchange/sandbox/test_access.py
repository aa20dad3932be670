"""Who can reach a sandbox's controls, and what its operator can do beside them."""

import json
import socket

import pytest

from spreadbook import BlockingTrader, ConnectionFailed, LoginRefused, Sandbox, SandboxError
from spreadbook.clients.control.wire import Call, framed
from spreadbook.exchange.cli.main import main
from support.sandboxes import call_spread, quantities


def admin(box, *words):
    return main(["admin", str(box.folder), *words])


def buys_a_spread(box):
    spread = call_spread(box.market())
    offer = box.market().quote(spread).offer.price
    return box.trader("bob").buy(1, spread, offer).status == "filled"


def test_attached_controls_act_on_the_same_market_and_leave_it_running(box):
    with Sandbox.attach(str(box.folder)) as other:
        other.market().move(spot="31.25")
        other.crash()
        assert buys_a_spread(other)
    assert str(box.market().spot) == "31.25"


def test_an_ordinary_venue_has_no_controls(venue):
    for folder in venue.folder, venue.folder / "absent":
        with pytest.raises(ConnectionFailed, match="only a sandbox takes controls"):
            Sandbox.attach(folder)


def test_a_wrong_token_gets_nothing(box):
    path = box.folder / "control.json"
    address, halt = json.loads(path.read_text()), framed(Call("change_phase", ["halt", None]))
    assert path.stat().st_mode & 0o077 == 0
    for opening in framed("0" * 32), b"", b"GET / HTTP/1.1\r\n\r\n":
        with socket.create_connection(("127.0.0.1", address["port"]), timeout=30) as connection:
            connection.sendall(opening + halt)
            assert connection.recv(100) == b""
    assert not box.subscriber().halted()


def test_the_simulated_logins_are_out_of_users_reach(box):
    assert not [user for user in box.passwords if user.startswith("sim-")]
    with pytest.raises(LoginRefused):
        BlockingTrader(box.address, "sim-mm", box.passwords["mm1"])
    with pytest.raises(SandboxError, match="no participant"):
        box.disconnect("sim-mm")
    for user in "mm1", "fb", "ops":
        box.trader(user)
    box.halt()
    box.resume()
    assert buys_a_spread(box)


@pytest.mark.slow
def test_the_market_outlasts_an_operators_commands(box):
    xyz, ann = box.market(), box.trader("ann")
    before = xyz.chain()
    for words in ["halt", "XYZ"], ["resume", "XYZ"], ["cancel", "*"], ["kill", "cat"], ["snapshot"]:
        assert admin(box, *words) == 0
    box.crash()
    xyz.move(spot="+0")
    assert xyz.chain() == before
    assert admin(box, "kill", "sim-mm") == 0
    xyz.move(spot="+0")
    assert not any(row.ask for row in xyz.chain())
    assert admin(box, "restore", "sim-mm") == 0
    xyz.restore()
    assert xyz.chain() == before

    expiry, call = xyz.expiries[0], xyz.find("call", strike=xyz.spot - 2)
    ann.buy(1, call, xyz.quote(call).offer.price)
    assert admin(box, "close", str(expiry)) == 0
    assert expiry not in xyz.expiries
    assert buys_a_spread(box)
    box.advance(to=f"{expiry} 17:00")
    assert quantities(ann) == {"XYZ": 100}
    assert buys_a_spread(box)


def test_series_that_an_operator_lists_expire_and_are_quoted_after_a_close(box, tmp_path):
    today, later = "XYZ260529C00010000", "XYZ260717C00010000"
    (tmp_path / "more.csv").write_text(f"symbol\n{today}\n{later}\n")
    assert admin(box, "list", str(tmp_path / "more.csv")) == 0
    ann, bob = box.trader("ann"), box.trader("bob")
    ann.buy(1, today, "19")
    bob.sell(1, today, "19")
    box.advance("1d")
    assert (quantities(ann), quantities(bob)) == ({"XYZ": 100}, {"XYZ": -100})
    quote = box.market().quote(later)
    assert quote.bid.price < 29 - 10 < quote.offer.price
