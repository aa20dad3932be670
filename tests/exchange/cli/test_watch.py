import json
import signal
import subprocess

import pytest

from support.servers import COMMAND, QUOTES, SPREAD, A, B, C, spreadbook


@pytest.fixture
async def market(venue):
    venue.start()
    async with venue.trader("mm1") as maker, venue.trader("ann") as ann:
        await maker.quote(QUOTES | {C: ((1, "0.50"), None)})
        await ann.buy(7, SPREAD, "1.05")
    return venue


def watch(venue, *arguments):
    return spreadbook("watch", venue.folder, "--seconds", 0.1, *arguments)


@pytest.mark.slow
def test_it_shows_the_books_or_one_strategy_as_it_was_written(market):
    everything = watch(market).stdout
    assert "7@1.05" in everything
    assert "1@0.50" in everything
    sold = watch(market, f"-{A}", f"+{B}").stdout
    assert ("7@-1.05" in sold, "10@-1.30" in sold, "1@0.50" in sold) == (True, True, False)
    assert "10@2.20" in watch(market, "-XYZ260717C30").stdout
    assert "is not listed" in watch(market, "XYZ990717C00030000").stderr
    assert "not an option symbol" in watch(market, "nonsense").stderr


async def test_json_is_a_snapshot_and_then_each_event_of_the_strategy(market):
    command = [COMMAND, "watch", market.folder, "--json", SPREAD]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        events = map(json.loads, process.stdout)
        snapshot = [next(events) for _ in range(11)]
        async with market.trader("bob") as bob:
            await bob.sell(1, C, "0.50")
            await bob.sell(2, SPREAD, "1.05")
        trade = next(event for event in events if event["type"] == "ComplexTraded")
        process.send_signal(signal.SIGINT)
    assert process.returncode == 0
    assert {event.get("symbol") for event in snapshot} == {A, B, None}
    assert (snapshot[0]["type"], snapshot[-1]["type"]) == ("Reset", "Mark")
    assert (trade["legs"], trade["quantity"], trade["price"]) == (SPREAD, 2, "1.05")
