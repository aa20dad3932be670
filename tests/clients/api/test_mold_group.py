"""A real multicast group. The test runs this file in a network namespace that has only loopback."""

import asyncio
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from support.mold import level, trade, turn_on
from support.servers import PROJECT, Venue

ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && "$@"', "sh"]


@pytest.mark.slow
def test_two_subscribers_hear_one_group(tmp_path):
    try:
        subprocess.run([*ISOLATED, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this machine cannot make a network namespace")
    path = os.pathsep.join([os.environ.get("PYTHONPATH", ""), str(PROJECT / "tests")])
    ran = subprocess.run(
        [*ISOLATED, sys.executable, __file__, tmp_path / "venue"],
        env=os.environ | {"PYTHONPATH": path.lstrip(os.pathsep)},
        capture_output=True,
        text=True,
        timeout=100,
    )
    if ran.stdout == "not isolated\n":
        pytest.skip("a new network namespace here has more than loopback")
    assert ran.returncode == 0, ran.stderr
    assert "both are level" in ran.stdout


async def listen_to_a_group(venue):
    turn_on(venue, ("239.74.0.1", 7500), networks=[])  # so that no re-request can do its work
    async with (
        venue.in_process(),
        venue.subscriber(mold=True) as one,
        venue.subscriber(mold="239.74.0.1:7500") as other,
    ):
        trades = one.trades(), other.trades()
        volume = await trade(venue, 5)
        for market, seen in zip((one, other), trades, strict=True):
            await level(venue, market)
            assert market.on_mold
            assert sum(each.quantity for each in seen.unread) == volume > 0
    print("both are level")


if __name__ == "__main__":
    if [name for _, name in socket.if_nameindex()] == ["lo"]:
        asyncio.run(listen_to_a_group(Venue(Path(sys.argv[1]))))
    else:
        print("not isolated")
