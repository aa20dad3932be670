import csv
import json
import subprocess

import pytest

from support.servers import COMMAND, spreadbook, until


def journal_bytes(venue):
    return sum(path.stat().st_size for path in venue.folder.glob("journal/*.journal"))


@pytest.mark.slow
async def test_nothing_is_lost_or_doubled_through_kills_under_load(venue):
    venue.set("snapshot-every", 3_000)
    venue.set("segment-bytes", 300_000)
    venue.start()
    command = [COMMAND, "load", venue.folder, "--seconds", "100", "--rate", "2000", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as load:
        try:
            for _ in range(3):
                goal = journal_bytes(venue) + 300_000
                await until(lambda goal=goal: journal_bytes(venue) > goal)
                venue.kill()
                venue.start()
        finally:
            load.terminate()  # it stops sending, and waits for its answers
        result = json.load(load.stdout)
    assert (load.returncode, result["lost"], result["duplicated"]) == (0, 0, 0)
    assert result["sent"] == result["answered"] > 10 * result["rejected"]
    assert result["reconnects"] >= 3
    assert 0 < result["latency_ms"]["p50"] <= result["latency_ms"]["max"]

    assert spreadbook("journal", "verify", venue.folder).returncode == 0
    trades = list(csv.DictReader(spreadbook("journal", "trades", venue.folder).stdout.splitlines()))
    assert sum(int(row["quantity"]) for row in trades) == result["contracts_bought"]
    assert {row["source"] for row in trades} >= {"book", "legs"}


def test_flags_stand_in_for_the_folder(venue):
    venue.start()
    flags = "--port", venue.port, "--user", "mm1", "--seconds", 0.2, "--json"
    result = spreadbook("load", *flags, "--password", venue.password("mm1"))
    assert json.loads(result.stdout)["answered"] > 0
    refused = spreadbook("load", *flags, "--password", "wrong")
    assert (refused.returncode, "check the name and password" in refused.stderr) == (1, True)
    assert "user add" in spreadbook("load", venue.folder, "--connections", 33).stderr
