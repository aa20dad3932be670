"""A sandbox in a folder that the user named carries on from where it was."""

import json
import os
import shutil
import signal
from decimal import Decimal
from pathlib import Path

import pytest
from golden.make_sandbox import CALL, HIGH_CALL, PUT

from spreadbook import Sandbox, SandboxError
from spreadbook.exchange.sandbox.folders import free_port
from support.sandboxes import are_gone, descendants, eventually, quantities, running

GOLDEN = Path(__file__).parents[2] / "golden" / "sandbox"


@pytest.fixture
def golden(tmp_path):
    return shutil.copytree(GOLDEN, tmp_path / "kept")


def test_the_golden_folder_opens_as_its_script_left_it(golden):
    with Sandbox(folder=golden, port=free_port()) as box:
        ann, xyz = box.trader("ann"), box.market()
        assert (f"{box.now:%F %R}", xyz.spot) == ("2026-07-02 10:00", 32)
        assert (quantities(ann), ann.cash) == ({CALL: 2}, -480)
        assert [order.instrument for order in box.orders("ann")] == [PUT]
        assert (xyz.quote(HIGH_CALL).offer.price, xyz.quote(CALL).bid.size) == (Decimal("0.65"), 7)
        assert list(box.history()) == []  # no chain was given, and the made-up one is not its own
        ann.cancel_all()
        box.advance(to="2026-07-20")
        assert (quantities(ann), ann.cash) == ({"XYZ": 200}, -480 - 200 * 30)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda state: b"", "is damaged"),
        (lambda state: json.dumps(state).encode()[:200], "is damaged"),
        (lambda state: b"\xff\x00\x81", "is damaged"),
        (lambda state: json.dumps(state | {"now": "noon"}).encode(), "is damaged"),
        (lambda state: json.dumps(state | {"now": 10**30}).encode(), "is damaged"),
        (lambda state: json.dumps(state | {"passwords": {}}).encode(), "lacks sim-"),
        (lambda state: b'{"version": 2}', "a later release wrote"),
    ],
)
def test_a_damaged_state_is_named_and_left_as_it_is(golden, damage, cause):
    path = golden / "sandbox.json"
    path.write_bytes(damaged := damage(json.loads(path.read_text())))
    with pytest.raises(SandboxError, match=cause) as failure:
        Sandbox(folder=golden, port=free_port())
    assert str(path) in str(failure.value)
    assert path.read_bytes() == damaged


@pytest.mark.slow
def test_the_market_outlasts_a_stop_and_trouble_does_not(tmp_path):
    with Sandbox(folder=tmp_path) as box:
        box.advance("3d")
        box.market().move(spot="-3%", volatility="+5")
        before = box.now, box.market().chain()
        box.delay("ann", "1h")
        box.crash()
    assert not (tmp_path / "control.json").exists()
    with Sandbox(folder=tmp_path) as box:
        assert (box.now, box.market().chain()) == before
        assert box.trader("ann").buy(1, box.market().find("call"), "5").status == "filled"


ADVANCES = """
import sys
box = Sandbox(folder=sys.argv[1])
ann, xyz = box.trader("ann"), box.market()
xyz.move(spot="+1%")
ann.buy(3, xyz.find("call", strike=xyz.spot - 2), "5")
print(xyz.spot)
box.advance("3000d")
"""


@pytest.mark.slow
def test_after_a_kill_of_everything_in_the_middle_of_an_advance(tmp_path):
    kept = tmp_path / "kept"
    with running(ADVANCES, tmp_path, kept) as program:
        spot = Decimal(program.stdout.readline())
        eventually(lambda: any(b"2026-09-01" in x.read_bytes() for x in kept.glob("journal/*")))
        processes = [*descendants(program.pid), program.pid]
        for ending in signal.SIGSTOP, signal.SIGKILL:  # so that none sees another go
            for process in processes:
                os.kill(process, ending)
        eventually(lambda: are_gone(processes))
    with Sandbox(folder=kept) as box, Sandbox() as unharmed:
        assert f"{box.now:%F}" >= "2026-09-01"
        assert (box.market().spot, quantities(box.trader("ann"))) == (spot, {"XYZ": 300})
        unharmed.market().move(spot="+1%")
        unharmed.advance(to=box.now)
        quotes = [[row[:6] for row in each.market().chain()] for each in (box, unharmed)]
        assert quotes[0] == quotes[1]
