"""`spreadbook sandbox` and `spreadbook bots`, as processes."""

import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

from spreadbook import BlockingSubscriber, BlockingTrader, Sandbox
from spreadbook.exchange.cli.main import main
from spreadbook.exchange.sandbox.folders import free_port
from spreadbook.exchange.sandbox.listed_chain import kept_chain
from support.servers import COMMAND, outside, serving, spreadbook

CALL = "XYZ260717C00030000"


@pytest.mark.slow
def test_a_kept_sandbox_takes_controls_and_carries_on(tmp_path):
    folder, port = tmp_path / "box", free_port()
    command = "sandbox", folder, "--still", "--symbol", "abc", "--spot", 80, "--start", "2026-03-02"
    with serving(*command, "--port", port) as said, Sandbox.attach(folder) as box:
        assert "is still, with ABC at 80.00, on 2026-03-02 10:00" in said
        assert f"http://127.0.0.1:{port + 4}/" in said
        call = box.market().find("call", days=30)
        box.trader("ann").buy(3, call, None)
        box.market().move(spot="+5%")
        box.advance("1d")
    assert spreadbook("backup", folder, tmp_path / "copy").returncode == 0
    for kept in folder, tmp_path / "copy":
        with serving("sandbox", kept, "--still") as said, Sandbox.attach(kept) as box:
            assert "ABC at 84.00, on 2026-03-03 10:00" in said
            assert box.trader("ann").positions()[call].quantity == 3


@pytest.mark.slow
def test_bots_price_a_chain_from_the_past_as_of_its_date_and_leave_nothing(tmp_path):
    chain = outside("data/cboe_spy_2025-05-16.csv")
    assert main(["init", str(tmp_path), "--chain", str(chain), "--port", str(free_port())]) == 0
    quote = next(q for q in kept_chain(tmp_path).quotes if q.option.symbol == "SPY250530C00595000")
    symbol, middle = quote.option.symbol, Decimal(quote.bid + quote.ask) / 20_000
    with subprocess.Popen([COMMAND, "serve", tmp_path], stderr=subprocess.PIPE) as server:
        try:
            assert b"ready" in server.stderr.readline()
            with serving("bots", tmp_path), BlockingTrader.from_folder(tmp_path, "ann") as ann:
                # By today's date it would have expired, and be worth next to nothing.
                assert abs(ann.buy(1, symbol, None).fill(10).price - middle) < 1
            with BlockingSubscriber.from_folder(tmp_path) as feed:
                assert (feed.leg_market(symbol).offer, feed.strategies()) == (None, [])
        finally:
            server.terminate()


def test_bots_take_a_spread_at_a_venue_of_ones_own(venue):
    venue.start()
    spread = f"+{CALL} -XYZ260717C00032000"
    with (
        serving("bots", venue.folder, "--seed", 1),
        BlockingTrader.from_folder(venue.folder, "ann") as ann,
        BlockingSubscriber.from_folder(venue.folder) as feed,
    ):
        inside_the_legs = feed.leg_market(spread).offer.price - Decimal("0.01")
        assert ann.buy(1, spread, inside_the_legs).fill(30).price <= inside_the_legs


def test_mistakes_get_one_sentence(venue, capsys):
    def complaint(*arguments):
        assert main(list(map(str, arguments))) == 1
        (line,) = capsys.readouterr().err.splitlines()
        return line

    assert "`spreadbook serve` is running" in complaint("bots", venue.folder)
    assert "name a new folder" in complaint("sandbox", venue.folder)
    assert "is not a price" in complaint("sandbox", "--spot", "cheap")


def test_the_first_format_of_a_kept_chain_is_read():
    chain = kept_chain(Path(__file__).parents[2] / "golden")
    assert chain.quoted_at.isoformat() == "2026-06-01T15:45:00-04:00"
    assert [(q.option.symbol, q.bid, q.ask) for q in chain.quotes] == [
        (CALL, 12_000, 13_000),
        ("XYZ260717P00030000", None, 500),
    ]
