import json
import signal
import stat

import pytest

from spreadbook.clients.connection.folder import Folder
from support.servers import QUOTES, SPREAD, A, outside, spreadbook


def test_init_keeps_clear_passwords_only_in_an_owner_only_file(tmp_path):
    assert spreadbook("init", tmp_path, "--port", 7900).returncode == 0
    passwords, config = Folder(tmp_path).passwords(), (tmp_path / "spreadbook.toml").read_text()
    assert stat.S_IMODE((tmp_path / "credentials.toml").stat().st_mode) == 0o600
    assert len(set(passwords.values())) == len(passwords) > 5
    assert not [password for password in passwords.values() if password in config]
    assert Folder(tmp_path).address() == "127.0.0.1:7900"

    again = spreadbook("init", tmp_path)
    assert (again.returncode, Folder(tmp_path).passwords()) == (1, passwords)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
async def test_a_restart_brings_the_books_back(venue, how):
    venue.start()
    async with venue.trader("mm1") as maker, venue.trader("ann") as ann:
        await maker.quote(QUOTES)
        for _ in range(50):
            await ann.buy(1, SPREAD, "1.00")
    assert venue.stop(how) == (-9 if how == signal.SIGKILL else 0)
    assert len(venue.log().splitlines()) < 10  # never a line per order
    venue.start()
    async with venue.subscriber() as market:
        assert str(market.leg_market(A)) == "10@2.20 | 10@2.40"
        assert str(market.depth(SPREAD).bids[0]) == "50@1.00"


@pytest.mark.parametrize(
    ("chain", "series"),
    [(None, 126), ("cboe_spy_2025-05-16.csv", 3160), ("yfinance_aapl_2025-09-28.csv", 2122)],
)
@pytest.mark.slow
def test_the_demo_trades_both_ways_and_its_feed_matches_the_engine(chain, series):
    arguments = ["--chain", outside(f"data/{chain}")] if chain else []
    result = json.loads(spreadbook("demo", "--seconds", 4, "--json", *arguments).stdout)
    assert (result["series"], result["feed_matches_engine"]) == (series, True)
    assert result["legged_trades"] > 0
    assert result["complex_trades"] > 0
    assert ("(compiled)" in spreadbook("--version").stdout) == result["compiled"]
